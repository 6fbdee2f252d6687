//! Lets one thread at a time into a part of the VM that Ractors share unguarded.
//!
//! A plain mutex would not do: a thread that blocks on one holds up a collection, and so the holder.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::fiber;

const NOBODY: usize = 0;

/// The address of the thread that is inside.
pub struct Turnstile(AtomicUsize);

pub static FIBER_STACKS: Turnstile = Turnstile(AtomicUsize::new(NOBODY));
pub static BYTECODE_LISTINGS: Turnstile = Turnstile(AtomicUsize::new(NOBODY));

impl Turnstile {
    /// Waits for a turn, taking interrupts, so it may raise. Returns whether the caller must `leave`.
    #[must_use]
    pub fn enter(&self) -> bool {
        let thread = fiber::current_thread().address();
        loop {
            match self
                .0
                .compare_exchange(NOBODY, thread, Ordering::Acquire, Ordering::Relaxed)
            {
                Ok(_) => return true,
                // A signal handler or a finalizer is running in this thread's turn.
                Err(holder) if holder == thread => return false,
                Err(_) => fiber::pass(),
            }
        }
    }

    #[inline]
    pub fn leave(&self) {
        self.0.store(NOBODY, Ordering::Release);
    }
}

/// For the child of a fork, in which no other thread is left to leave.
pub(super) fn empty_all() {
    FIBER_STACKS.leave();
    BYTECODE_LISTINGS.leave();
}
