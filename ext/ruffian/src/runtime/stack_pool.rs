//! Keeps Ractors from using the VM's pool of fiber stacks at the same time.
//!
//! Ruby 3.1 and 3.3 have no lock on that pool: plain `Fiber.new { }.resume` in four Ractors crashes
//! the process. A fiber takes its stack at its first switch and gives it back at its last, so once
//! a second Ractor uses Ruffian, those two switches take turns. The collector also gives stacks
//! back, while it sweeps, so a turn begins by finishing any sweep.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::vm::{collector, fiber, process};

/// The thread whose turn it is, or zero.
static HOLDER: AtomicUsize = AtomicUsize::new(0);

/// One fiber's claim on the pool.
#[derive(Default)]
pub struct Turn(Cell<bool>);

impl Turn {
    /// Call this last before the switch. Waiting takes interrupts, so it may raise.
    #[inline]
    pub fn take(&self) {
        if process::has_many_ractors() {
            self.wait();
        }
    }

    #[cold]
    fn wait(&self) {
        let thread = fiber::current_thread().address();
        loop {
            match HOLDER.compare_exchange(0, thread, Ordering::Acquire, Ordering::Relaxed) {
                Ok(_) => break self.0.set(true),
                // A signal handler or a finalizer is running in this thread's turn.
                Err(holder) if holder == thread => break,
                Err(_) => fiber::pass(),
            }
        }
        collector::finish_sweeping();
    }

    #[inline]
    pub fn end(&self) {
        if self.0.replace(false) {
            HOLDER.store(0, Ordering::Release);
        }
    }
}
