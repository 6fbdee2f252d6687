//! Aborts a body: its frame records the run's result, and a `Ruffian::Unwind` takes the stack there.

use std::cell::Cell;

use crate::dispatch::perform::Request;
use crate::host::lending::visible_frames;
use crate::model::Context;
use crate::model::frame::Frame;
use crate::vm::{Gc, Mark, Value, constant, id, managed};

/// What an aborted run gives, once its body has been unwound.
#[derive(Clone, Copy)]
pub enum Outcome {
    Value(Value),
    Error(Value),
    Rescue(Gc<Cell<Request>>),
}

managed!(Cell<Request>, c"ruffian/request");

#[derive(Clone, Copy)]
pub struct Abort {
    pub unwind: Value,
    pub outcome: Outcome,
}

/// Marks `frame` as aborted, and returns the exception to raise in `performer`.
///
/// An `ensure` may abort again on the way. The first outcome stands unless the later one is an
/// exception, which wins as it would in a plain `ensure`.
pub fn begin(performer: Gc<Context>, frame: Gc<Frame>, outcome: Outcome) -> Value {
    let abort = match frame.abort.get() {
        Some(earlier) if matches!(outcome, Outcome::Error(_)) => Abort { outcome, ..earlier },
        Some(earlier) => earlier,
        None => Abort {
            unwind: new_unwind(),
            outcome,
        },
    };
    frame.abort.set(Some(abort));
    if let Outcome::Error(error) = abort.outcome {
        show_cause(abort.unwind, error);
    }
    // While a clause of a handler further out is running, `frame` and those inside it are hidden.
    if is_around(frame, performer) {
        visible_frames(performer)
            .take_while(|inner| *inner != frame)
            .for_each(|inner| inner.doom.set(Some(abort.unwind)));
    }
    abort.unwind
}

pub fn is_around(frame: Gc<Frame>, performer: Gc<Context>) -> bool {
    visible_frames(performer).any(|visible| visible == frame)
}

/// Whether `error` is an unwinding that stops short of the handlers outside `frame`. Coming out of
/// a clause of `frame`, it is that of a body which was discarded while the clause was running.
pub fn stops_short(error: Value, frame: Gc<Frame>, performer: Gc<Context>) -> bool {
    let mut outside = visible_frames(performer)
        .skip_while(|inner| *inner != frame)
        .skip(1);
    is_unwind(error)
        && !outside.any(|outer| outer.abort.get().is_some_and(|abort| abort.unwind == error))
}

pub fn is_unwind(error: Value) -> bool {
    error.is_a(constant!(c"Ruffian::Unwind"))
}

fn new_unwind() -> Value {
    constant!(c"Ruffian::Unwind").allocate()
}

/// If an `ensure` raises meanwhile, the clause's exception is then among the causes.
fn show_cause(unwind: Value, error: Value) {
    let leads_back =
        std::iter::successors(Some(error), |error| error.ivar(id!(c"cause")).non_nil())
            .any(|cause| cause == unwind);
    if !leads_back && !unwind.is_frozen() {
        unwind.set_ivar(id!(c"cause"), error);
    }
}

impl Mark for Abort {
    fn mark(&self) {
        self.unwind.mark();
        match self.outcome {
            Outcome::Value(value) | Outcome::Error(value) => value.mark(),
            Outcome::Rescue(request) => request.mark(),
        }
    }
}
