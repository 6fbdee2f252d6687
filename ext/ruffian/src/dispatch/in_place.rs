//! Runs a clause on a stack that is not suspended, and turns its end into the perform's.

use ruffian_core::frames;

use crate::dispatch::abort::{self, Outcome};
use crate::dispatch::perform::Request;
use crate::dispatch::trace;
use crate::faults;
use crate::host::crossing;
use crate::model::Action;
use crate::model::Context;
use crate::model::OpenK;
use crate::model::Status;
use crate::model::frame::{Frame, Role};
use crate::vm::{self, Exit, Gc, Value, id, protect};

/// Runs the clause on the stack of `context`, and returns or raises what the perform should.
#[inline(always)]
pub fn run(context: Gc<Context>, request: &Request) -> Value {
    if request.clause.action == Action::Answer {
        return outside_handler(context, request, || answer(request))
            .unwrap_or_else(|exit| failed(context, request, exit));
    }
    let k = OpenK::open(context, request);
    let result = outside_handler(context, request, || {
        request
            .arguments
            .pass_after(k.value(), request.clause.block)
    });
    conclude(context, request, result, k, k.close(context, request))
}

/// Acts on what an in-place clause told its `k`. As `k[...]` returns `k`, so must the block.
#[inline(always)]
pub fn conclude(
    context: Gc<Context>,
    request: &Request,
    result: Result<Value, Exit>,
    k: Gc<OpenK>,
    told: (Status, Value),
) -> Value {
    match (result, told) {
        (Ok(returned), (Status::Resumed, value)) if returned == k.value() => value,
        (Ok(returned), (Status::Raised, error)) if returned == k.value() => vm::raise(error),
        (Ok(returned), (Status::Open, _)) => abort_with(request, Outcome::Value(returned)),
        (Ok(_), _) => failed(context, request, Exit::Raise(resumed_out_of_turn(request))),
        (Err(exit), _) => failed(context, request, exit),
    }
}

#[inline]
fn answer(request: &Request) -> Value {
    let value = request.arguments.pass_to(request.clause.block);
    request.effect.check_result(value);
    if request.observers.is_some() {
        trace::answered(request, value);
    }
    value
}

#[inline(always)]
fn outside_handler(
    context: Gc<Context>,
    request: &Request,
    work: impl FnOnce() -> Value + Copy,
) -> Result<Value, Exit> {
    let outside = request
        .frame
        .link
        .parent()
        .unwrap_or_else(|| context.thread.nowhere);
    let top = context.top.replace(outside);
    let result = protect(work);
    context.top.set(top);
    result
}

#[cold]
fn resumed_out_of_turn(request: &Request) -> Value {
    faults::build(id!(c"resumed_out_of_turn"), &[request.effect.value()])
}

#[cold]
pub fn failed(context: Gc<Context>, request: &Request, exit: Exit) -> ! {
    match exit {
        Exit::Raise(error) if abort::stops_short(error, request.frame, request.performer) => {
            exit.carry_on()
        }
        Exit::Raise(error) if !crossing::belongs_to_body(error) => {
            if context == request.performer {
                crossing::append_drivers(error, context, request.frame.home.get());
            } else {
                crossing::insert_body_backtrace(error, request.performer, context);
            }
            abort_with(request, Outcome::Error(error))
        }
        _ => exit.carry_on(),
    }
}

pub fn abort_with(request: &Request, outcome: Outcome) -> ! {
    let is_open = |frame: &Gc<Frame>| frame.role.get() == Role::Run;
    let (target, fault) = match (request.frame.role.get(), outcome) {
        (Role::Captured, Outcome::Error(_)) => {
            (frames(request.frame).find(is_open), id!(c"handler_ended"))
        }
        (Role::Captured, _) => (None, id!(c"captured")),
        _ => (Some(request.frame).filter(is_open), id!(c"handler_ended")),
    };
    // A clause that was borrowed by an enumerator can outlast its loan.
    let Some(target) = target.filter(|target| abort::is_around(*target, request.performer)) else {
        faults::raise(fault, &[request.effect.value()])
    };
    trace::aborted(request, outcome);
    vm::reraise(abort::begin(request.performer, target, outcome))
}
