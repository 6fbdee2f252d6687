//! Counts, over all threads, of things that either end or are collected.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

pub struct Count(AtomicUsize);

impl Count {
    pub const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    #[inline]
    pub fn get(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

/// One thing's place in a count, from `start` until `stop` or its own end.
#[derive(Default)]
pub struct Counted(Cell<Option<&'static Count>>);

impl Counted {
    #[inline]
    pub fn start(&self, count: &'static Count) {
        if self.0.replace(Some(count)).is_none() {
            count.0.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// Returns whether it was counted.
    #[inline]
    pub fn stop(&self) -> bool {
        let count = self.0.take();
        count
            .inspect(|count| _ = count.0.fetch_sub(1, Ordering::Relaxed))
            .is_some()
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.stop();
    }
}
