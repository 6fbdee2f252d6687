//! Finds an effect's clause, and decides where it runs.

use std::ops::ControlFlow;

use ruffian_core::Found;

use crate::analysis::Habit;
use crate::dispatch::suspension::Step;
use crate::dispatch::{abort, escaping, in_place, restarts, scoped, shortcut, slot, trace};
use crate::host::lending::{self, visible_frames};
use crate::model::{Action, Context, Effect, Frame, Outcome, Request};
use crate::vm::{Arguments, Gc, Value, id};
use crate::{analysis, faults, patches};

/// Performs with the arguments of the running method, if there is a shortcut.
#[inline(always)]
pub fn quickly(effect: Gc<Effect>, items: &[Value]) -> ControlFlow<Value, Gc<Context>> {
    let performer = Context::performing(effect.value());
    shortcut::take(performer, effect, items)
        .map_or(ControlFlow::Continue(performer), ControlFlow::Break)
}

#[inline(always)]
pub fn in_full(effect: Gc<Effect>, items: &[Value], performer: Gc<Context>) -> Value {
    finish(performer, begin(performer, effect, items))
}

#[inline(never)]
fn begin(performer: Gc<Context>, effect: Gc<Effect>, items: &[Value]) -> Step {
    if effect.has_signature() {
        effect.check_arguments(items);
    }
    let arguments = |drops_block| Arguments::of_running_method(items, drops_block);
    match locate(performer, effect) {
        Some(found) => dispatch(performer, effect, found, arguments),
        None => Step::Done(unhandled(performer, effect, arguments(false))),
    }
}

#[inline(always)]
pub fn finish(performer: Gc<Context>, step: Step) -> Value {
    match step {
        Step::Done(value) => value,
        Step::Driver(driver) => escaping::wait(performer, driver),
        Step::NewClauses(waiter) | Step::Clauses(waiter) => {
            scoped::wait(performer, waiter, matches!(step, Step::NewClauses(_)))
        }
    }
}

/// `arguments` is told whether it may drop the block. The step must be passed to `finish` at once.
#[inline(always)]
pub fn dispatch(
    performer: Gc<Context>,
    effect: Gc<Effect>,
    found: Found<Gc<Frame>>,
    arguments: impl FnOnce(bool) -> Arguments,
) -> Step {
    let (frame, clause) = (found.frame, *found.clause());
    let arguments = arguments(clause.plan.has(Habit::IgnoresBlock) && !trace::is_on());
    // Each arm has its own, so that one which suspends is built where it will stay.
    let request = || Request::new(performer, effect, frame, clause, arguments);
    match clause.action {
        Action::Scoped if frame.body().is_none() => scoped::perform(observed(request())),
        Action::Enqueue if frame.abort.get().is_some() => go_on(&observed(request())),
        Action::Scoped | Action::Suspend | Action::Enqueue => {
            let observers = observed(request()).observers;
            escaping::perform(performer, effect, frame, || Request {
                observers,
                ..request()
            })
        }
        _ => without_continuation(&observed(request()), found),
    }
}

/// A body that is being unwound waits in no queue.
#[cold]
fn go_on(request: &Request) -> Step {
    if let Some(observers) = request.observers {
        trace::continued(
            observers,
            id!(c"resume"),
            request.effect.value(),
            Value::NIL,
        );
    }
    Step::Done(Value::NIL)
}

#[inline(always)]
fn observed(mut request: Request) -> Request {
    if trace::is_on() {
        request.observers = trace::performed(&Request { ..request });
    }
    request
}

#[inline(always)]
fn without_continuation(request: &Request, found: Found<Gc<Frame>>) -> Step {
    let is_at_home = request.frame.home.get() == Some(request.performer);
    let wants_home = match request.clause.action {
        Action::Rescue => abort::now(request, Outcome::Rescue(request.keep())),
        Action::Slot(operation) => return Step::Done(slot::operate(request, operation)),
        Action::PreferSuspend if !is_at_home && escaping::can_suspend(request) => {
            return escaping::perform(request.performer, request.effect, request.frame, || {
                *request
            });
        }
        Action::Answer | Action::Serve => {
            !(is_at_home && patches::THROWS.is_met()) && read_late(request)
        }
        _ => request.clause.plan.wants_home(),
    };
    if wants_home && !is_at_home {
        return Step::Done(in_place::run_at_home(request));
    }
    let stamp = request.performer.thread.chain.stamp(request.top);
    let value = in_place::run(request.performer, request);
    if request.observers.is_none() && request.clause.action != Action::PreferSuspend {
        shortcut::note(request, found, stamp);
    }
    Step::Done(value)
}

/// A block with no `k` is not read until it is called, which many never are. Returns `wants_home`.
fn read_late(request: &Request) -> bool {
    let plan = analysis::plan(request.clause.block);
    if plan.has(Habit::Throws) {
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
