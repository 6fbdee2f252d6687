//! Aborts a body: its frame records the run's result, and a `Ruffian::Unwind` takes the stack there.

use std::iter;

use ruffian_core::frames;

use crate::dispatch::trace;
use crate::faults;
use crate::host::interrupts::{is_unwind, new_unwind};
use crate::host::lending::visible_frames;
use crate::model::{Abort, Frame, Outcome, Request, Role};
use crate::vm::{self, Gc, Value, id};

/// Aborts the handler that took `request`, from the perform.
pub fn now(request: &Request, outcome: Outcome) -> ! {
    let is_open = |frame: &Gc<Frame>| frame.original().role.get() == Role::Run;
    let (target, fault) = match (request.frame.original().role.get(), outcome) {
        (Role::Captured, Outcome::Error(_)) => {
            (frames(request.frame).find(is_open), id!(c"handler_ended"))
        }
        (Role::Captured, _) => (None, id!(c"captured")),
        _ => (Some(request.frame).filter(is_open), id!(c"handler_ended")),
    };
    // A clause that was borrowed by an enumerator can outlast its loan.
    let Some(target) = target.filter(|target| is_around(*target, request.top)) else {
        faults::raise(fault, &[request.effect.value()])
    };
    trace::aborted(request, outcome);
    vm::reraise(begin(request.top, target, outcome))
}

/// Marks `frame` as aborted, and returns the exception to raise under `top`.
///
/// An `ensure` may abort again on the way. The first outcome stands unless the later one is an
/// exception, which wins as it would in a plain `ensure`.
#[inline]
pub fn begin(top: Gc<Frame>, frame: Gc<Frame>, outcome: Outcome) -> Value {
    let original = frame.original();
    let abort = match original.abort.get() {
        Some(earlier) if matches!(outcome, Outcome::Error(_)) => Abort { outcome, ..earlier },
        Some(earlier) => earlier,
        None => Abort {
            unwind: new_unwind(),
            outcome,
        },
    };
    original.abort.set(Some(abort));
    if let Outcome::Error(error) = abort.outcome {
        show_cause(abort.unwind, error);
    }
    // While a clause of a handler further out is running, `frame` and those inside it are hidden.
    if top != frame && is_around(frame, top) {
        visible_frames(top)
            .take_while(|inner| *inner != frame)
            .for_each(|inner| inner.outer_unwind.set(Some(abort.unwind)));
    }
    abort.unwind
}

#[inline]
fn is_around(frame: Gc<Frame>, top: Gc<Frame>) -> bool {
    visible_frames(top).any(|visible| visible == frame)
}

/// Whether `error` is an unwinding that stops short of the handlers outside the request's. Coming
/// out of its clause, it is that of a body which was discarded while the clause was running.
pub fn stops_short(error: Value, request: &Request) -> bool {
    let mut outside = visible_frames(request.top)
        .skip_while(|inner| *inner != request.frame)
        .skip(1);
    is_unwind(error) && !outside.any(|outer| outer.is_aborted_by(error))
}

/// If an `ensure` raises meanwhile, the clause's exception is then among the causes.
fn show_cause(unwind: Value, error: Value) {
    if !leads_to(error, unwind) && !unwind.is_frozen() {
        set_cause(unwind, error);
    }
}

/// As `raise` does. A cause with none of its own would take `error` for one if it were raised again.
pub fn set_cause(error: Value, cause: Value) {
    error.set_ivar(id!(c"cause"), cause);
    if !cause.is_frozen() && !cause.has_ivar(id!(c"cause")) {
        cause.set_ivar(id!(c"cause"), Value::NIL);
    }
}

/// Whether `other` is `error` or among its causes.
pub fn leads_to(error: Value, other: Value) -> bool {
    iter::successors(error.non_nil(), |error| error.ivar(id!(c"cause")).non_nil())
        .any(|cause| cause == other)
}
