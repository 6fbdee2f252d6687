//! In a forked child, the fiber that called `fork` is the root. It can no longer yield or return
//! to its caller. Every other fiber of that thread works on.

use crate::faults;
use crate::model::{Context, Guest};
use crate::vm::{self, Exit, Value, constant, id, process, protect};

/// Runs in the new fiber.
#[inline]
pub fn note_start(guest: &Guest) {
    guest.forks.set(process::forks());
    guest.stack.set(process::stack_address());
}

/// Whether the process forked on this guest's stack.
#[inline]
pub fn has_forked(context: &Context) -> bool {
    context.guest.as_ref().is_some_and(|guest| {
        guest.forks.get() != process::forks()
            && guest.stack.get().wrapping_sub(process::last_fork_stack()) < stack_size()
    })
}

#[cold]
fn stack_size() -> usize {
    let sizes = constant!(c"RubyVM").send(id!(c"const_get"), &[id!(c"DEFAULT_PARAMS").to_symbol()]);
    let size = sizes.send(id!(c"[]"), &[id!(c"fiber_machine_stack_size").to_symbol()]);
    size.to_usize().unwrap_or(0)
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
