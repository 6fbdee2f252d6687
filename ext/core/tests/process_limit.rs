//! Alone in its process, because it takes every stack that there is.

use std::iter;

use ruffian_core::{Error, Limits, Runtime};

#[test]
fn running_out_of_stacks_is_an_error_until_some_are_freed() {
    let runtime = Runtime::<()>::new(Limits {
        handlers: usize::MAX,
        ..Limits::default()
    });
    let start = || runtime.start(|cx| cx.pause());
    let mut suspended: Vec<_> = iter::from_fn(|| start().ok()).collect();
    assert!(matches!(
        start(),
        Err(Error::TooManyStacks { .. } | Error::NoStack(_))
    ));
    suspended.pop();
    assert!(start().is_ok());
}
