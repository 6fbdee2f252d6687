//! The native parts of `Ruffian::Patches`: the wrappers that must add no Ruby frame, and what the
//! others need to know of fibers.

use crate::fibers::{jumps, state, waiters};
use crate::host::{inheritance, lending};
use crate::model::{Context, Job, Purpose, Thread, Wait};
use crate::vm::{self, Arguments, Class, Gc, Id, Value, constant, id};

pub fn define(module: Value, wrappers: Value) {
    Class::mixin(wrappers)
        .variadic(c"next", |it, arguments| {
            step(it, id!(c"__ruffian_next"), arguments)
        })
        .variadic(c"next_values", |it, arguments| {
            step(it, id!(c"__ruffian_next_values"), arguments)
        })
        .variadic(c"peek", |it, arguments| {
            step(it, id!(c"__ruffian_peek"), arguments)
        })
        .variadic(c"peek_values", |it, arguments| {
            step(it, id!(c"__ruffian_peek_values"), arguments)
        })
        .variadic(c"throw", |it, arguments| {
            let item = |index: usize| arguments.get(index).copied().into();
            jumps::throw(item(0), item(1), || {
                it.send(id!(c"__ruffian_throw"), arguments)
            })
        });
    module
        .function(c"relation_to", |[fiber]| {
            relation_to(fiber).map(Id::to_symbol).into()
        })
        .function(c"run_on", |[fiber, block]| run_on(fiber, block))
        .function(c"ask_waiters", |[block]| {
            ask_waiters(block).map(|waiter| waiter.fiber.get()).into()
        })
        .function(c"in_guest?", |[]| current_guest().is_some().into())
        .function(c"head", |[]| {
            let head = |context: Gc<Context>| {
                context
                    .head
                    .get()
                    .filter(|head| waiters::can_reach(context, *head))
            };
            Context::existing()
                .and_then(head)
                .map(|head| head.fiber.get())
                .into()
        })
        .function(c"holder_of", |[lock]| lock.ivar(id!(c"ruffian_holder")))
        .function(c"note_holder", |[lock, thread]| {
            let name = id!(c"ruffian_holder");
            if lock.ivar(name) != thread && !lock.is_frozen() {
                lock.set_ivar(name, thread);
            }
            Value::NIL
        })
        .function(c"guest_locks", |[]| current_guest().map(held_locks).into())
        .function(c"own_state", |[]| state::of(Context::current()))
        .function(c"body_state", |[]| {
            let body = Context::existing()
                .and_then(|context| context.and_callers().find(|it| it.is_for(Purpose::Body)));
            body.map(state::of).into()
        })
        .function(c"active_for", |[fiber]| {
            of_this_thread(fiber).map_or(fiber, |context| context.active().fiber.get())
        })
        .function(c"parked?", |[fiber]| parked_at(fiber).is_some().into())
        .function(c"k_of", |[fiber]| {
            parked_at(fiber)
                .and_then(|performer| performer.k.get())
                .map(|k| k.value())
                .into()
        })
        .function(c"defer_error", |[fiber, error]| {
            parked_at(fiber).inspect(|performer| performer.deferred_error.set(Some(error)));
            Value::NIL
        })
        .function(c"inherits?", |[block]| inheritance::is_wanted(block).into())
        .function(c"bequeath", |[fiber]| {
            inheritance::bequeath(fiber);
            fiber
        })
        .function(c"home_of", |[unwind]| {
            inheritance::home_of(unwind)
                .map(|home| home.fiber.get())
                .into()
        });
}

fn step(enumerator: Value, original: Id, arguments: &[Value]) -> Value {
    lending::during(enumerator, || enumerator.send(original, arguments))
}

#[inline]
fn current_guest() -> Option<Gc<Context>> {
    Context::existing().filter(|context| context.guest.is_some())
}

fn held_locks(context: Gc<Context>) -> Value {
    context.thread.held_locks.get().unwrap_or_else(|| {
        let locks = constant!(c"Ruffian::Patches::HeldLocks").send(id!(c"new"), &[]);
        context.thread.held_locks.set(Some(locks));
        locks
    })
}

fn of_this_thread(fiber: Value) -> Option<Gc<Context>> {
    let thread = Thread::existing()?;
    Context::of(fiber).filter(|context| context.thread.get() == thread)
}

/// The fiber at whose perform this one is suspended, if no clause for that is running.
fn parked_at(fiber: Value) -> Option<Gc<Context>> {
    of_this_thread(fiber)
        .map(|context| context.active())
        .filter(|active| active.k.get().is_some())
}

/// `kin` will wait for as long as this fiber's code runs, a `waiter` may not, and a `neighbour` is
/// any other of this thread.
fn relation_to(fiber: Value) -> Option<Id> {
    let (other, context) = (of_this_thread(fiber)?, Context::current());
    if waiters::find_holder(context, |waiter| waiter == other).is_none() {
        return Some(id!(c"neighbour"));
    }
    let outlives = other.head.get().is_none()
        || context.and_callers().all(|caller| caller != other)
        || context.is_for(Purpose::Spare);
    let is_kin =
        other.family() == context.family() && outlives && waiters::can_reach(context, other);
    Some(if is_kin { id!(c"kin") } else { id!(c"waiter") })
}

fn call(block: Value) -> Job {
    assert!(vm::is_proc(block), "a job needs a Proc");
    Job(
        |_, [block, _]| Arguments::positional(&[]).pass_to(block),
        [block, Value::NIL],
    )
}

/// Nil if the fiber is out of reach.
fn run_on(fiber: Value, block: Value) -> Value {
    let context = Context::current();
    let server = of_this_thread(fiber).filter(|server| waiters::can_reach(context, *server));
    server
        .map(|server| jumps::run_on(context, server, call(block)))
        .into()
}

fn ask_waiters(block: Value) -> Option<Gc<Context>> {
    let context = Context::existing().filter(|context| context.wait.get() == Wait::Running)?;
    let agrees = |waiter| {
        waiters::can_reach(context, waiter)
            && jumps::run_on(context, waiter, call(block)).is_truthy()
    };
    waiters::find_holder(context, agrees)
}
