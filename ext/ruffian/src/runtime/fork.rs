//! In a forked child, the fiber that called `fork` is the root. It can no longer yield or return
//! to its driver. Every other fiber of that thread works on.

use super::Context;
use super::thread::Thread;
use crate::faults;
use crate::vm::{self, Exit, Gc, Value, fiber, id, protect};

/// Must run before `thread.running` changes, since that is the fiber that forked.
#[inline]
pub fn notice(thread: &Thread) {
    let generation = fiber::fork_generation();
    if thread.fork_generation.replace(generation) != generation {
        thread
            .running
            .get()
            .inspect(|context| context.has_forked.set(true));
    }
}

/// Whether a fork has cut `context` off from its driver.
#[inline]
pub fn has_cut_off(context: Gc<Context>) -> bool {
    notice(&context.thread);
    context.has_forked.get()
}

/// Ends a child whose root fiber has finished. The VM would end it too, but silently.
#[cold]
pub fn end_child(result: Result<Value, Exit>) -> ! {
    match result.and_then(|_| protect(|| faults::raise(id!(c"body_ended_in_fork"), &[]))) {
        Err(Exit::Raise(error)) => vm::exit_process(error),
        Err(exit) => exit.carry_on(),
        Ok(_) => unreachable!("a fault raises"),
    }
}
