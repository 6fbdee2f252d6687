//! Finds an effect's clause, and decides where it runs.

use ruffian_core::Found;

use crate::dispatch::{abort, escaping, in_place, restarts, scoped, shortcut, slot, trace};
use crate::host::lending::{self, visible_frames};
use crate::model::{Action, Context, Effect, Frame, Outcome, Request};
use crate::vm::{Arguments, Gc, Value, id};
use crate::{analysis, faults, patches};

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
    let arguments = Arguments::of_running_method(items);
    match locate(performer, effect) {
        Some(found) => dispatch(performer, effect, found, arguments),
        None => unhandled(performer, effect, arguments),
    }
}

#[inline(always)]
pub fn dispatch(
    performer: Gc<Context>,
    effect: Gc<Effect>,
    found: Found<Gc<Frame>>,
    arguments: Arguments,
) -> Value {
    let mut request = Request::new(performer, effect, found, arguments);
    if trace::is_on() {
        request.observers = trace::performed(&request);
    }
    match request.clause.action {
        Action::Suspend => escaping::perform(&request),
        Action::Scoped if request.frame.body().is_some() => escaping::perform(&request),
        Action::Scoped => scoped::perform(&request),
        _ => without_continuation(&request, found),
    }
}

/// Kept apart, so that its locals are not on the stack of each suspended fiber.
#[inline(never)]
fn without_continuation(request: &Request, found: Found<Gc<Frame>>) -> Value {
    let is_at_home = request.frame.home.get() == Some(request.performer);
    let wants_home = match request.clause.action {
        Action::Rescue => abort::now(request, Outcome::Rescue(request.keep())),
        Action::Slot(operation) => return slot::operate(request, operation),
        Action::PreferSuspend if !is_at_home && escaping::can_suspend(request) => {
            return escaping::perform(request);
        }
        Action::Answer | Action::Serve => {
            !(is_at_home && patches::THROWS.is_met()) && read_late(request)
        }
        _ => request.clause.plan.wants_home(),
    };
    if wants_home && !is_at_home {
        return in_place::run_at_home(request);
    }
    if request.observers.is_none() && request.clause.action != Action::PreferSuspend {
        shortcut::note(request, found);
    }
    in_place::run(request.performer, request)
}

/// A block with no `k` is not read until it is called, which many never are. Returns `wants_home`.
fn read_late(request: &Request) -> bool {
    let plan = analysis::plan(request.clause.block);
    if plan.throws {
        patches::THROWS.meet();
    }
    plan.wants_home()
}

pub fn is_handled(effect: Gc<Effect>) -> bool {
    locate(Context::performing(effect.value()), effect).is_some()
}

#[inline(always)]
pub fn locate(context: Gc<Context>, effect: Gc<Effect>) -> Option<Found<Gc<Frame>>> {
    match context.thread.chain.find(context.top.get(), effect.core()) {
        Ok(found) => Some(found),
        Err(_) if context.thread.loans.len() == 0 => None,
        Err(outermost) => lending::borrow(&context.thread, outermost, effect),
    }
}

#[cold]
fn unhandled(performer: Gc<Context>, effect: Gc<Effect>, arguments: Arguments) -> Value {
    let observers = trace::is_on()
        .then(|| trace::unhandled(performer, effect, arguments))
        .flatten();
    let Some(default) = effect.fallback() else {
        let top = performer.top.get();
        let details = [
            effect.value(),
            arguments.to_array(),
            trace::handlers(visible_frames(top)),
            restarts::names(performer, top),
        ];
        faults::raise(id!(c"unhandled"), &details)
    };
    let value = arguments.pass_to(default.block_here());
    effect.check_result(value);
    if let Some(observers) = observers {
        trace::continued(observers, id!(c"default"), effect.value(), value);
    }
    value
}
