//! What exceptions and backtraces need where they cross between fibers. `lib/ruffian/internal/crossing.rb`
//! does the work.

use crate::dispatch::abort::is_unwind;
use crate::model::Context;
use crate::vm::{self, Gc, Id, Value, constant, id};

fn ask(question: Id, details: &[Value]) -> Value {
    constant!(c"Ruffian::Crossing").send(question, details)
}

/// Raises an exception that may have come from another fiber, where a `throw` could not land.
pub fn raise_here(error: Value) -> ! {
    if is_unwind(error) {
        vm::reraise(error);
    }
    if error.is_a(constant!(c"UncaughtThrowError")) {
        ask(id!(c"throw_again"), &[error]);
    }
    vm::raise(error)
}

/// Adds the current stack to the backtrace of an exception that has left a body's fiber.
pub fn append_callers(error: Value) {
    if !is_unwind(error) {
        ask(id!(c"append_callers"), &[error]);
    }
}

/// Adds the stacks between a clause that ran on `context` and the `run` at `home`, since the
/// clause's exception will skip them.
pub fn append_drivers(error: Value, context: Gc<Context>, home: Option<Gc<Context>>) {
    if home != Some(context) && !is_unwind(error) {
        let fibers = Value::array(&[]);
        let inside = context
            .and_drivers()
            .take_while(|inner| Some(*inner) != home);
        inside
            .filter_map(|inner| inner.driver())
            .for_each(|driver| fibers.push(driver.fiber));
        ask(id!(c"append_fibers"), &[error, fibers]);
    }
}

/// Adds the body's stack to the backtrace of an exception from a clause that ran on `driver`.
pub fn insert_body_backtrace(error: Value, performer: Gc<Context>, driver: Gc<Context>) {
    if !is_unwind(error) {
        let inside = performer.and_drivers().take_while(|inner| *inner != driver);
        ask(id!(c"insert_body"), &[error, backtrace_of(inside)]);
    }
}

/// The stack of a fiber that is at a perform, and those of its drivers.
pub fn perform_backtrace(performer: Gc<Context>) -> Value {
    backtrace_of(performer.and_drivers())
}

fn backtrace_of(contexts: impl Iterator<Item = Gc<Context>>) -> Value {
    let fibers = Value::array(&[]);
    contexts.for_each(|context| fibers.push(context.fiber));
    ask(id!(c"perform_backtrace"), &[fibers])
}

/// Whether an exception that arrived in a clause is really meant for the code around the perform.
pub fn belongs_to_body(error: Value) -> bool {
    !is_unwind(error) && ask(id!(c"timeout_in_flight?"), &[error]).is_truthy()
}

pub fn is_timeout(error: Value) -> bool {
    ask(id!(c"timeout?"), &[error]).is_truthy()
}
