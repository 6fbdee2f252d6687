//! Alone in its process, because it takes every mapping that there is.

use std::iter;

use ruffian_core::mappings::{self, Claim, HighWater, PER_STACK};
use ruffian_core::{Error, Runtime};

#[test]
fn stacks_claims_and_pools_share_one_budget() {
    let (pool, limit) = (HighWater::new(), mappings::limit());
    for count in [10, 40, 20] {
        pool.reach(count).unwrap();
    }
    assert_eq!(mappings::in_use(), 40);
    assert!(pool.reach(limit).is_err(), "a pool leaves some for claims");

    let others = Claim::take(limit - 40 - 100 * PER_STACK).unwrap();
    let runtime = Runtime::<()>::default();
    let start = || runtime.start(|cx| cx.pause());
    let mut suspended: Vec<_> = iter::from_fn(|| start().ok()).collect();
    assert_eq!((suspended.len(), mappings::in_use()), (100, limit));
    assert!(matches!(start(), Err(Error::TooManyStacks { .. })));
    assert!(Claim::take(1).is_err() && pool.reach(41).is_err());
    assert_eq!(pool.reach(40), Ok(()));

    suspended.pop();
    assert!(start().is_ok());
    drop(others);
    assert_eq!(pool.reach(41), Ok(()));
}
