//! Remembers plans under the `object_id` of their bytecode, which no other object ever gets.
//!
//! A plan cannot hang on the bytecode itself, since Ruby 4.0 freezes that. The table has a fixed
//! size, so code that is made without end only pushes out older plans. Ractors share it unlocked:
//! an entry is one word, and a lost one is worked out again.

use std::sync::atomic::{AtomicU64, Ordering};

use super::Plan;

const BUCKET_BITS: u32 = 12;
const WAYS: usize = 8;
const PLAN_BITS: u32 = u16::BITS;
const EMPTY: u64 = 0;
/// Spreads ids, which count up in even steps, over the buckets.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

static BUCKETS: [[AtomicU64; WAYS]; 1 << BUCKET_BITS] =
    [const { [const { AtomicU64::new(EMPTY) }; WAYS] }; 1 << BUCKET_BITS];

/// One block literal, used as a proc or as a lambda.
#[derive(Clone, Copy)]
pub struct Key(u64);

impl Key {
    /// `None` for an id that does not fit in an entry.
    pub fn new(object_id: usize, is_lambda: bool) -> Option<Self> {
        let id = object_id as u64;
        (1..1 << (u64::BITS - PLAN_BITS - 1))
            .contains(&id)
            .then(|| Self(id << 1 | u64::from(is_lambda)))
    }

    pub fn recall(self) -> Option<Plan> {
        self.bucket()
            .iter()
            .map(|slot| slot.load(Ordering::Relaxed))
            .find(|entry| entry >> PLAN_BITS == self.0)
            .map(|entry| Plan::from_bits(entry as u16))
    }

    /// Puts the plan first in its bucket, and drops the oldest there if it is full.
    pub fn remember(self, plan: Plan) {
        let mut entry = self.0 << PLAN_BITS | u64::from(plan.to_bits());
        for slot in self.bucket() {
            entry = slot.swap(entry, Ordering::Relaxed);
        }
    }

    fn bucket(self) -> &'static [AtomicU64; WAYS] {
        &BUCKETS[(self.0.wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - BUCKET_BITS)) as usize]
    }
}
