//! How some code ended, in a form that can go to another fiber.

use crate::model::Context;
use crate::vm::{self, Exit, Gc, Jump, Mark, Value, managed};

/// An `ensure` can start a throw while another is under way, or end one unseen by raising.
const MOST_LEAVING: usize = 32;

/// It is two words, and so travels in registers.
#[derive(Clone, Copy)]
pub enum Ending {
    Value(Value),
    /// An exception on its way, to be passed on untouched.
    Raised(Value),
    /// An exception that has yet to be raised, and so to get its backtrace.
    ToRaise(Value),
    Threw(Gc<Thrown>),
    /// A `return`, `break` or kill is waiting on another fiber until this one has been unwound.
    Jumped,
    /// The sender's fiber has been killed, alone or with its thread.
    Killed,
}

#[derive(Clone, Copy)]
pub struct Thrown {
    pub tag: Value,
    pub value: Value,
}

managed!(Thrown, c"ruffian/thrown");

/// A throw that was started on a fiber. The VM does not say what a throw under way carries.
#[derive(Clone, Copy)]
pub struct Throw<Load> {
    pub identity: Value,
    pub load: Load,
}

managed!(Throw<Ending>, c"ruffian/throw");

impl Ending {
    pub fn threw(thrown: Thrown) -> Self {
        Self::Threw(Gc::hidden(|| thrown))
    }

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
    fn of_jump(context: &Context, jump: Jump) -> Result<Self, Jump> {
        let ending = Self::carried_by(context, jump).ok_or(jump)?;
        let leaving = context.leaving_throws.get();
        if let Some(place) =
            leaving_throws(context).position(|throw| throw.identity == jump.identity())
        {
            (place..leaving.len())
                .rev()
                .for_each(|index| leaving.delete_at(index));
        }
        context.local_throw.set(
            context
                .local_throw
                .get()
                .filter(|throw| throw.identity != jump.identity()),
        );
        jump.cancel();
        Ok(ending)
    }

    /// What a throw carries, if it was noted. The throw is left as it is.
    pub fn carried_by(context: &Context, jump: Jump) -> Option<Self> {
        let leaving = leaving_throws(context).find(|throw| throw.identity == jump.identity());
        leaving.map(|throw| throw.load).or_else(|| {
            let local = context.local_throw.get()?;
            (local.identity == jump.identity()).then(|| Self::threw(local.load))
        })
    }

    /// Unwinds the current fiber by a throw that only Ruffian will stop.
    pub fn leave_by_throw(self, context: &Context) -> ! {
        let leaving = context
            .leaving_throws
            .get()
            .non_nil()
            .unwrap_or_else(Value::hidden_array);
        context.leaving_throws.set(leaving);
        if leaving.len() == MOST_LEAVING {
            leaving.delete_at(0);
        }
        let jump = vm::launch_throw(Value::hidden_array());
        leaving.push(
            Gc::hidden(|| Throw {
                identity: jump.identity(),
                load: self,
            })
            .value(),
        );
        jump.carry_on()
    }
}

fn leaving_throws(context: &Context) -> impl Iterator<Item = Throw<Ending>> {
    context
        .leaving_throws
        .get()
        .items()
        .filter_map(Gc::<Throw<Ending>>::downcast)
        .map(|throw| *throw)
}

impl Mark for Ending {
    fn mark(&self) {
        match self {
            Self::Value(value) | Self::Raised(value) | Self::ToRaise(value) => value.mark(),
            Self::Threw(thrown) => thrown.mark(),
            Self::Jumped | Self::Killed => {}
        }
    }
}

impl Mark for Thrown {
    fn mark(&self) {
        self.tag.mark();
        self.value.mark();
    }
}

impl<Load: Mark> Mark for Throw<Load> {
    fn mark(&self) {
        self.identity.mark();
        self.load.mark();
    }
}
