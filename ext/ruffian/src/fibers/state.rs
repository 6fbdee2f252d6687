//! Tells a guest's `Ruffian::FiberState` when it starts, suspends, goes on and ends.

use crate::fibers::{jumps, waiters};
use crate::host::libraries;
use crate::model::{Context, Count, Job};
use crate::vm::{Gc, Value, constant, id};

static STATES: Count = Count::new();

/// Whether any fiber, in any thread, has one.
#[inline]
pub fn is_anywhere() -> bool {
    STATES.get() != 0
}

/// Made if there is none yet.
pub fn of(context: Gc<Context>) -> Value {
    context.state.get().unwrap_or_else(|| {
        keep(
            context,
            constant!(c"Ruffian::FiberState").send(id!(c"new"), &[]),
        )
    })
}

fn keep(context: Gc<Context>, state: Value) -> Value {
    context.state.set(Some(state));
    if context.guest.is_some() {
        context.has_state.start(&STATES);
    }
    state
}

/// Runs in a new body.
#[inline]
pub fn fork(body: Gc<Context>, caller: Gc<Context>) {
    if libraries::are_loaded() {
        let is_apart = body.guest().heir.get().is_none().into();
        let state =
            constant!(c"Ruffian::FiberState").send(id!(c"fork"), &[caller.fiber.get(), is_apart]);
        state.non_nil().map(|state| keep(body, state));
    }
}

/// Runs in a new member of the family of `head`.
#[inline]
pub fn share(head: Gc<Context>) {
    if libraries::are_loaded() {
        constant!(c"Ruffian::LibraryState").send(id!(c"share"), &[head.fiber.get()]);
    }
}

#[inline]
pub fn finish(context: Gc<Context>, hands_back: bool) {
    if let Some(state) = context.state.take() {
        context.has_state.stop();
        state.send(id!(c"finish"), &[hands_back.into()]);
    }
}

/// Runs in `performer`, before `body` is suspended.
pub fn leave(performer: Gc<Context>, body: Gc<Context>) -> Value {
    let job = Job(
        |context, _| {
            context
                .state
                .get()
                .map(|state| state.send(id!(c"leave"), &[]))
                .into()
        },
        [Value::NIL; 2],
    );
    suspended(performer, body).for_each(|context| tell(performer, context, job));
    Value::NIL
}

/// Runs in `performer`, once `body` has been resumed.
pub fn enter(performer: Gc<Context>, body: Gc<Context>) -> Value {
    let job = Job(
        |context, _| {
            context
                .state
                .get()
                .map(|state| state.send(id!(c"enter"), &[]))
                .into()
        },
        [Value::NIL; 2],
    );
    if performer == body {
        return job.0(body, job.1);
    }
    let contexts = Value::hidden_array();
    suspended(performer, body).for_each(|context| contexts.push(context.value()));
    contexts
        .items()
        .rev()
        .filter_map(Gc::downcast)
        .for_each(|context| tell(performer, context, job));
    Value::NIL
}

/// Runs in the driver, when a clause has ended and left `body` suspended.
pub fn park(performer: Gc<Context>, body: Gc<Context>) -> Value {
    for state in suspended(performer, body).filter_map(|context| context.state.get()) {
        state.send(id!(c"park"), &[]);
    }
    Value::NIL
}

/// Those with a state, innermost first.
fn suspended(performer: Gc<Context>, body: Gc<Context>) -> impl Iterator<Item = Gc<Context>> {
    let inside = performer
        .and_callers()
        .take_while(move |context| *context != body);
    inside
        .chain([body])
        .filter(|context| context.state.get().is_some())
}

fn tell(performer: Gc<Context>, context: Gc<Context>, job: Job) {
    if context == performer {
        job.0(context, job.1);
    } else if waiters::can_reach(performer, context) {
        jumps::run_on(performer, context, job);
    }
}
