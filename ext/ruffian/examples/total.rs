//! An extension whose Rust code performs an effect that Ruby handles. `total.rb` is its Ruby half.

use std::cell::Cell;

use magnus::prelude::*;
use magnus::{Error, Ruby, function, method};
use ruffian_core::{Context, Effect, Progress, Question, Runtime};

/// Direct style: no callback, and no state machine.
fn total(cx: &Context<Option<i64>>, next: &Effect) -> ruffian_core::Result<i64> {
    let mut sum = 0_i64;
    while let Some(number) = cx.perform(next, None)? {
        sum = sum.saturating_add(number);
    }
    Ok(sum)
}

/// Owns the suspended computation, so that Ruby's collector frees it with a forgotten `k`.
#[magnus::wrap(class = "Total::Run", free_immediately)]
#[derive(Default)]
struct Run(Cell<Option<Question<Option<i64>, i64>>>);

// SAFETY: the conditions on `Progress` hold. The computation has a runtime of its own, shares
// only integers with its host, uses no thread-local, and has no destructor that performs.
unsafe impl Send for Run {}

impl Run {
    /// Starts the computation or answers it. Gives its result, or nil if it has performed again.
    fn advance(ruby: &Ruby, run: &Self, answer: Option<i64>) -> Result<Option<i64>, Error> {
        let progress = match run.0.take() {
            Some(question) => question.resume(answer),
            None => Runtime::default().start(|cx| total(cx, &Effect::new(None))),
        };
        match progress {
            Ok(Progress::Done(sum)) => return Ok(Some(sum)),
            Ok(Progress::Performed(question, _)) => run.0.set(Some(question)),
            Ok(Progress::Paused(_)) => unreachable!("`total` never pauses"),
            Err(error) => {
                return Err(Error::new(
                    ruby.exception_runtime_error(),
                    error.to_string(),
                ));
            }
        }
        Ok(None)
    }

    fn free(&self) {
        self.0.set(None);
    }
}

#[magnus::init(name = "total")]
fn init(ruby: &Ruby) -> Result<(), Error> {
    let class = ruby
        .define_module("Total")?
        .define_class("Run", ruby.class_object())?;
    class.define_singleton_method("new", function!(Run::default, 0))?;
    class.define_method("advance", method!(Run::advance, 1))?;
    class.define_method("free", method!(Run::free, 0))
}
