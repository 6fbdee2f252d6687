//! Lets one party at a time into a part of the VM that Ractors share unguarded.
//!
//! A plain mutex would not do: a thread that blocks on one holds up a collection, and so the holder.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::{Value, ensure, fiber};

const NOBODY: usize = usize::MAX;
/// A pass takes microseconds. After this long, the holder is in a signal handler or a finalizer,
/// which may be waiting for us.
const PATIENCE: Duration = Duration::from_secs(2);

/// A number for the thread or the Ractor that is inside.
pub struct Turnstile(AtomicUsize);

pub static FIBER_STACKS: Turnstile = Turnstile(AtomicUsize::new(NOBODY));
pub static BYTECODE_LISTINGS: Turnstile = Turnstile(AtomicUsize::new(NOBODY));
pub static PATCHES: Turnstile = Turnstile(AtomicUsize::new(NOBODY));

impl Turnstile {
    /// Waits for a turn, taking interrupts, so it may raise. Returns whether the caller must `leave`.
    #[must_use]
    pub fn enter(&self, party: usize) -> bool {
        let mut since = None;
        loop {
            match self
                .0
                .compare_exchange(NOBODY, party, Ordering::Acquire, Ordering::Relaxed)
            {
                Ok(_) => return true,
                Err(holder) if holder == party => return false,
                Err(holder) => match since {
                    Some((earlier, time)) if earlier == holder => {
                        if Instant::now() > time + PATIENCE {
                            return false;
                        }
                    }
                    _ => since = Some((holder, Instant::now())),
                },
            }
            fiber::pass();
        }
    }

    #[inline]
    pub fn leave(&self) {
        self.0.store(NOBODY, Ordering::Release);
    }

    /// Runs `work` in a turn.
    pub fn pass(&self, party: usize, work: impl FnOnce() -> Value + Copy) -> Value {
        if !self.enter(party) {
            return work();
        }
        ensure(work, || {
            self.leave();
            Value::NIL
        })
    }
}

/// For the child of a fork, in which no other thread is left to leave.
pub(super) fn empty_all() {
    FIBER_STACKS.leave();
    BYTECODE_LISTINGS.leave();
    PATCHES.leave();
}
