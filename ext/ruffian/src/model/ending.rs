//! How some code ended, in a form that can go to another fiber.

use std::cell::Cell;

use crate::model::Context;
use crate::vm::{self, Exit, Jump, Mark, Value};

#[derive(Clone, Copy)]
pub enum Ending {
    Value(Value),
    /// An exception on its way, to be passed on untouched.
    Raised(Value),
    /// An exception that has yet to be raised, and so to get its backtrace.
    ToRaise(Value),
    /// A tag and a value.
    Threw(Value, Value),
    /// A `return`, `break` or kill is waiting on another fiber until this one has been unwound.
    Jumped,
    /// The sender's fiber has been killed, alone or with its thread.
    Killed,
}

/// A throw that was started on a fiber. The VM does not say what a throw under way carries.
#[derive(Clone, Copy)]
pub struct Throw {
    pub identity: Value,
    pub ending: Ending,
}

impl Ending {
    /// Takes an exit off the current fiber. The error is a jump that cannot leave it.
    #[inline]
    pub fn of(context: &Context, result: Result<Value, Exit>) -> Result<Self, Jump> {
        match result {
            Ok(value) => Ok(Self::Value(value)),
            Err(Exit::Raise(error)) => Ok(Self::Raised(error)),
            Err(Exit::Jump(jump)) => Self::of_jump(context, jump),
        }
    }

    #[cold]
    pub fn of_jump(context: &Context, jump: Jump) -> Result<Self, Jump> {
        for note in [&context.leaving_throw, &context.local_throw] {
            if let Some(throw) = note.get().filter(|throw| throw.identity == jump.identity()) {
                note.set(None);
                jump.cancel();
                return Ok(throw.ending);
            }
        }
        Err(jump)
    }

    /// What a throw carries, if it was noted. The throw is left as it is.
    pub fn carried_by(context: &Context, jump: Jump) -> Option<Self> {
        let mut notes = [&context.leaving_throw, &context.local_throw]
            .into_iter()
            .filter_map(Cell::get);
        notes
            .find(|throw| throw.identity == jump.identity())
            .map(|throw| throw.ending)
    }

    /// Unwinds the current fiber by a throw that only Ruffian will stop.
    pub fn leave_by_throw(self, context: &Context) -> ! {
        let jump = vm::launch_throw(Value::hidden_array());
        let identity = jump.identity();
        context.leaving_throw.set(Some(Throw {
            identity,
            ending: self,
        }));
        jump.carry_on()
    }
}

impl Mark for Ending {
    fn mark(&self) {
        match self {
            Self::Value(value) | Self::Raised(value) | Self::ToRaise(value) => value.mark(),
            Self::Threw(tag, value) => [tag, value].into_iter().for_each(Mark::mark),
            Self::Jumped | Self::Killed => {}
        }
    }
}

impl Mark for Throw {
    fn mark(&self) {
        self.identity.mark();
        self.ending.mark();
    }
}
