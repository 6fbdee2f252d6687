//! Finds an effect's clause and runs it, on this stack if it can.

use std::cell::Cell;

use ruffian_core::{Found, Frame as _, frames};

use super::abort::{self, Outcome};
use super::frame::{Frame, Role};
use super::{
    Action, Clause, Context, OpenK, Status, crossing, lending, shortcut, suspension, trace,
    visible_frames,
};
use crate::analysis;
use crate::classes::Effect;
use crate::faults;
use crate::vm::{self, Arguments, Exit, Gc, Mark, Value, id, protect};

/// One perform, with the clause that takes it.
#[derive(Clone, Copy)]
pub struct Request {
    pub performer: Gc<Context>,
    pub effect: Gc<Effect>,
    pub arguments: Arguments,
    pub frame: Gc<Frame>,
    pub clause: Clause,
    /// The traces that were told of the perform.
    pub observers: Option<Value>,
}

/// Performs with the arguments of the running method.
#[inline(always)]
pub fn perform(effect: Gc<Effect>, items: &[Value]) -> Value {
    let performer = Context::performing(effect.value());
    shortcut::take(performer, effect, items)
        .unwrap_or_else(|| perform_in_full(performer, effect, items))
}

#[inline(never)]
fn perform_in_full(performer: Gc<Context>, effect: Gc<Effect>, items: &[Value]) -> Value {
    if effect.has_signature() {
        effect.check_arguments(items);
    }
    let Some(found) = locate(performer, effect) else {
        unhandled(performer, effect, items)
    };
    let mut request = Request::new(
        performer,
        effect,
        found,
        Arguments::of_running_method(items),
    );
    if trace::is_on() {
        request.observers = trace::performed(&request);
    }
    match request.clause.action {
        Action::Answer | Action::InPlace if !wants_another_fiber(&request) => {
            if request.observers.is_none() {
                shortcut::note(&request, found);
            }
            in_place(performer, &request)
        }
        Action::Suspend => suspension::suspend(&request),
        _ => elsewhere(&request),
    }
}

/// A `return`, `break` or `throw` finds its target only on the fiber that called `run`.
#[inline]
fn wants_another_fiber(request: &Request) -> bool {
    request.frame.home.get() != Some(request.performer)
        && match request.clause.action {
            // Most are only ever performed at home, so their blocks are not read until now.
            Action::Answer => analysis::plan(request.clause.block).wants_home(),
            _ => request.clause.plan.wants_home(),
        }
}

pub fn is_handled(effect: Gc<Effect>) -> bool {
    locate(Context::current(), effect).is_some()
}

#[inline(always)]
fn locate(context: Gc<Context>, effect: Gc<Effect>) -> Option<Found<Gc<Frame>>> {
    match context.thread.chain.find(context.top.get(), effect.core()) {
        Ok(found) => Some(found),
        Err(outermost) => lending::borrow(&context.thread, outermost, effect),
    }
}

#[cold]
fn unhandled(performer: Gc<Context>, effect: Gc<Effect>, items: &[Value]) -> ! {
    if trace::is_on() {
        trace::unhandled(performer, effect, items);
    }
    let handlers = Value::array(&[]);
    visible_frames(performer)
        .filter_map(|frame| frame.table.get().handler)
        .for_each(|handler| handlers.push(handler));
    faults::raise(
        id!(c"unhandled"),
        &[effect.value(), Value::array(items), handlers],
    )
}

#[inline(never)]
fn elsewhere(request: &Request) -> Value {
    let is_at_home = request.frame.home.get() == Some(request.performer);
    match request.clause.action {
        Action::Rescue => abort_with(request, Outcome::Rescue(Gc::hidden(|| Cell::new(*request)))),
        _ if !is_at_home && suspension::obstacle(request).is_none() => suspension::suspend(request),
        _ => in_place(request.performer, request),
    }
}

/// Runs the clause on the stack of `context`, and returns or raises what the perform should.
#[inline(always)]
pub(super) fn in_place(context: Gc<Context>, request: &Request) -> Value {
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
pub(super) fn conclude(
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
pub(super) fn failed(context: Gc<Context>, request: &Request, exit: Exit) -> ! {
    match exit {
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

fn abort_with(request: &Request, outcome: Outcome) -> ! {
    let is_open = |frame: &Gc<Frame>| frame.role.get() == Role::Run;
    let (target, fault) = match (request.frame.role.get(), outcome) {
        (Role::Captured, Outcome::Error(_)) => {
            (frames(request.frame).find(is_open), id!(c"handler_ended"))
        }
        (Role::Captured, _) => (None, id!(c"captured")),
        _ => (Some(request.frame).filter(is_open), id!(c"handler_ended")),
    };
    // A clause that was borrowed by an enumerator can outlast its loan.
    let is_around =
        |target: &Gc<Frame>| visible_frames(request.performer).any(|frame| frame == *target);
    let Some(target) = target.filter(is_around) else {
        faults::raise(fault, &[request.effect.value()])
    };
    trace::aborted(request, outcome);
    vm::reraise(abort::begin(request.performer, target, outcome))
}

impl Request {
    #[inline(always)]
    pub(super) fn new(
        performer: Gc<Context>,
        effect: Gc<Effect>,
        Found { frame, slot }: Found<Gc<Frame>>,
        arguments: Arguments,
    ) -> Self {
        Self {
            performer,
            effect,
            arguments,
            frame,
            clause: *frame.clauses().at(slot),
            observers: None,
        }
    }

    pub(super) fn run_rescue_block(&self) -> Value {
        self.arguments
            .pass_after(self.effect.value(), self.clause.block)
    }
}

impl Mark for Request {
    fn mark(&self) {
        self.performer.mark();
        self.effect.mark();
        self.arguments.mark();
        self.frame.mark();
        self.clause.mark();
        self.observers.mark();
    }
}
