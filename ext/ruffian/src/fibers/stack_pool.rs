//! Keeps Ractors from using the VM's pool of fiber stacks at the same time.
//!
//! Before 4.0, Ruby has no lock on that pool: plain `Fiber.new { }.resume` in four Ractors crashes
//! the process. A fiber takes its stack at its first switch and gives it back at its last, so once
//! a second Ractor uses Ruffian, those two switches take turns. The collector also gives stacks
//! back, while it sweeps, so a turn begins by finishing any sweep.

use crate::model::Guest;
use crate::vm::turnstile::FIBER_STACKS;
use crate::vm::{collector, is_ruby_from, process};

const VM_LOCKS_POOL: bool = is_ruby_from(4, 0);

/// Call this last before the switch. Waiting takes interrupts, so it may raise.
#[inline]
pub fn take_turn(guest: &Guest) {
    if !VM_LOCKS_POOL && process::has_many_ractors() {
        wait(guest);
    }
}

#[cold]
fn wait(guest: &Guest) {
    if FIBER_STACKS.enter(process::ractor()) {
        guest.has_turn.set(true);
    }
    collector::finish_sweeping();
}

#[inline]
pub fn end_turn(guest: &Guest) {
    if guest.has_turn.replace(false) {
        FIBER_STACKS.leave();
    }
}
