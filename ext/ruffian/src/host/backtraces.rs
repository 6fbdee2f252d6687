//! Joins the stacks of several fibers into one backtrace. `lib/ruffian/internal/crossing.rb` does the work.

use crate::host::interrupts::is_unwind;
use crate::model::Context;
use crate::vm::{Gc, Id, Value, constant, id};

fn ask(question: Id, details: &[Value]) -> Value {
    constant!(c"Ruffian::Crossing").send(question, details)
}

fn fibers(contexts: impl Iterator<Item = Gc<Context>>) -> Value {
    let fibers = Value::array(&[]);
    contexts.for_each(|context| fibers.push(context.fiber.get()));
    fibers
}

/// Adds the current stack, for an exception that has left a guest.
pub fn append_current(error: Value) {
    if !is_unwind(error) {
        ask(id!(c"append_callers"), &[error]);
    }
}

/// Adds the stacks between a clause that ran on `context` and the `run` at `home`, since the
/// clause's exception will skip them.
pub fn append_callers(error: Value, context: Gc<Context>, home: Option<Gc<Context>>) {
    if home != Some(context) && !is_unwind(error) {
        let inside = context
            .and_callers()
            .take_while(|inner| Some(*inner) != home);
        ask(
            id!(c"append_fibers"),
            &[error, fibers(inside.filter_map(|inner| inner.caller.get()))],
        );
    }
}

/// Adds the body's stack, for an exception from a clause that ran on `driver`.
pub fn insert_body(error: Value, performer: Gc<Context>, driver: Gc<Context>) {
    if !is_unwind(error) {
        let inside = performer.and_callers().take_while(|inner| *inner != driver);
        ask(
            id!(c"insert_body"),
            &[error, ask(id!(c"perform_backtrace"), &[fibers(inside)])],
        );
    }
}

/// The stack of a fiber that is at a perform, and those of its callers.
pub fn of_perform(performer: Gc<Context>) -> Value {
    ask(
        id!(c"perform_backtrace"),
        &[fibers(performer.and_callers())],
    )
}
