//! Finds an effect's clause, and decides where it runs.

use std::cell::Cell;

use ruffian_core::{Found, Frame as _};

use crate::analysis;
use crate::dispatch::abort::Outcome;
use crate::dispatch::in_place;
use crate::dispatch::shortcut;
use crate::dispatch::suspension;
use crate::dispatch::trace;
use crate::faults;
use crate::host::lending;
use crate::host::lending::visible_frames;
use crate::model::Action;
use crate::model::Clause;
use crate::model::Context;
use crate::model::Effect;
use crate::model::frame::Frame;
use crate::vm::{Arguments, Gc, Mark, Value, id};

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
            in_place::run(performer, &request)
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
        Action::Rescue => {
            in_place::abort_with(request, Outcome::Rescue(Gc::hidden(|| Cell::new(*request))))
        }
        _ if !is_at_home && suspension::obstacle(request).is_none() => suspension::suspend(request),
        _ => in_place::run(request.performer, request),
    }
}

impl Request {
    #[inline(always)]
    pub fn new(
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

    pub fn run_rescue_block(&self) -> Value {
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
