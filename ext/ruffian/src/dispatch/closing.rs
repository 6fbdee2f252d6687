//! Closes a frame when its body has ended, and works out what the run gives.

use crate::dispatch::trace;
use crate::fibers::{jumps, waiters};
use crate::model::{Abort, Context, Frame, Job, Outcome, Table};
use crate::vm::{self, Arguments, Exit, Gc, Value, constant, id};

/// Closes the frame of a body that has just ended on this stack, and returns what its run gives.
#[inline(always)]
pub fn end_run(context: Gc<Context>, frame: Gc<Frame>, result: Result<Value, Exit>) -> Value {
    // Apart, a plain return copies nothing out of the frame.
    match result {
        Ok(value) if frame.abort.get().is_none() && frame.outer_unwind.get().is_none() => {
            Closed::of(context, frame).conclude(context, Ok(value))
        }
        _ => Closed::of(context, frame).conclude(context, result),
    }
}

/// What is left of a frame.
#[derive(Clone, Copy)]
pub struct Closed {
    table: Gc<Table>,
    abort: Option<Abort>,
    outer_unwind: Option<Value>,
}

impl Closed {
    /// Calls no Ruby.
    #[inline(always)]
    pub fn of(context: Gc<Context>, frame: Gc<Frame>) -> Self {
        let closed = Self {
            table: frame.own_table.get(),
            abort: frame.abort.take(),
            outer_unwind: frame.outer_unwind.take(),
        };
        context.thread.close_frame(frame);
        closed
    }

    #[inline(always)]
    pub fn conclude(self, context: Gc<Context>, result: Result<Value, Exit>) -> Value {
        match self.settle(context, result) {
            Ok(value) => self
                .to_clause()
                .map_or(value, |clause| convert(clause, value)),
            Err(instead) => instead,
        }
    }

    /// Whether the value of a body that has returned is the run's, with no Ruby to call.
    #[inline(always)]
    pub fn is_plain(self) -> bool {
        self.abort.is_none()
            && self.outer_unwind.is_none()
            && self.to_clause().is_none()
            && !trace::is_on()
    }

    pub fn to_clause(self) -> Option<Value> {
        self.table.clauses.value_clause
    }

    /// The value of a body that returned, before `to`. The error is the value of an abort.
    #[inline(always)]
    pub fn settle(self, context: Gc<Context>, result: Result<Value, Exit>) -> Result<Value, Value> {
        match result {
            Ok(value) if self.abort.is_none() && self.outer_unwind.is_none() => {
                if trace::is_on() {
                    trace::returned(context, self.table, value);
                }
                Ok(value)
            }
            Err(Exit::Jump(jump)) => jump.carry_on(),
            Err(Exit::Raise(error)) if self.abort.is_none_or(|abort| abort.unwind != error) => {
                vm::reraise(error)
            }
            _ => Err(self.aborted(context)),
        }
    }

    #[inline(never)]
    fn aborted(self, context: Gc<Context>) -> Value {
        let value = self
            .abort
            .map_or(Value::NIL, |abort| bring_about(context, abort.outcome));
        self.outer_unwind
            .map_or(value, |unwind| vm::reraise(unwind))
    }
}

#[inline]
pub fn convert(block: Value, value: Value) -> Value {
    Arguments::positional(&[value]).pass_to(block)
}

fn bring_about(context: Gc<Context>, outcome: Outcome) -> Value {
    match outcome {
        Outcome::Value(value) | Outcome::Halt(value) => value,
        Outcome::Error(error) => {
            // The clause may have run where it could not see the `catch`.
            if error.is_a(constant!(c"UncaughtThrowError")) {
                constant!(c"Ruffian::Crossing").send(id!(c"throw_again"), &[error]);
            }
            vm::reraise(error)
        }
        Outcome::Rescue(kept) => {
            let request = kept.get();
            context.thread.spare_request.set(Some(kept));
            request.call_clause(request.effect.value())
        }
        Outcome::Restart(restart, arguments) => {
            constant!(c"Ruffian::Restarts").send(id!(c"invoke"), &[restart, arguments])
        }
        Outcome::Throw(thrown) => jumps::throw_again(context, *thrown),
        // A spare has only lent its stack, so the return is made on the fiber for which it passes.
        Outcome::Return(returner, value) if waiters::can_reach(context, context.origin()) => {
            jumps::run_on(
                context,
                context.origin(),
                Job(
                    |_, [returner, value]| convert(returner, value),
                    [returner, value],
                ),
            )
        }
        Outcome::Return(returner, value) => convert(returner, value),
    }
}
