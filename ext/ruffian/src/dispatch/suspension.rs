//! What scoped and escaping clauses have in common: a perform that waits on one fiber, and a clause
//! that gets its `k` on another.

use crate::analysis::Habit;
use crate::dispatch::{abort, restarts, trace};
use crate::fibers::switch::{self, Stopped};
use crate::fibers::{jumps, room};
use crate::host::interrupts;
use crate::model::{Context, Ending, Job, Mail, Outcome, Request, SetAside, SuspendedK};
use crate::vm::{self, Exit, Gc, Value, protect};

/// What is left of a perform once its clause has been found. A fiber that waits has only the small
/// frame that takes this step on its stack, which every collection scans.
#[derive(Clone, Copy)]
pub enum Step {
    Done(Value),
    /// The driver that is to run an escaping clause.
    Driver(Gc<Context>),
    /// The new fiber of a run's scoped clauses.
    NewClauses(Gc<Context>),
    /// The fiber on which the last of them is waiting.
    Clauses(Gc<Context>),
}

/// Leaves the request with its performer, which must `wait` next.
#[inline(always)]
pub fn hold(performer: Gc<Context>, request: impl FnOnce() -> Request) {
    if performer.request.get().is_some() {
        set_aside(performer);
    }
    performer.request.set(Some(request()));
}

/// Sends the perform to the fiber that will run its clause, and waits to be resumed.
#[inline(always)]
pub fn wait(mail: Mail) -> Result<Ending, Stopped> {
    let performer = mail.sender;
    let result = switch::ask(mail);
    if performer.k.get().is_some() || performer.set_aside.get().is_some() {
        release_with_care(performer);
    } else {
        performer.request.set(None);
    }
    result
}

#[cold]
fn set_aside(performer: Gc<Context>) {
    let outer = Gc::hidden(|| SetAside {
        request: performer.request(),
        k: performer.k.take(),
        earlier: performer.set_aside.get(),
    });
    performer.set_aside.set(Some(outer));
}

#[cold]
fn release_with_care(performer: Gc<Context>) {
    if let Some(k) = performer.k.get() {
        // Something other than its `k` has woken it.
        k.use_up();
        performer.thread.chain.forget();
    }
    let outer = performer.set_aside.get();
    performer.request.set(outer.map(|outer| outer.request));
    performer.k.set(outer.and_then(|outer| outer.k));
    performer
        .set_aside
        .set(outer.and_then(|outer| outer.earlier));
}

/// Runs the clause for the fiber that waits at a perform.
#[inline(always)]
pub fn call_clause(
    context: Gc<Context>,
    performer: Gc<Context>,
) -> (SuspendedK, Result<Value, Exit>) {
    let k = SuspendedK::new(performer);
    let must_move = room::must_move(context, performer.request().clause.plan.has(Habit::Returns));
    let result = room::pile_on(context, move || {
        if must_move {
            call_elsewhere(context, k)
        } else {
            performer.request().call_clause(k.value())
        }
    });
    (k, result)
}

#[inline(never)]
fn call_elsewhere(context: Gc<Context>, k: SuspendedK) -> Value {
    let clause = k.performer().expect("k is new").request().clause;
    let job = |_, [k, _]: [Value; 2]| {
        let performer = SuspendedK::downcast(k).and_then(SuspendedK::performer);
        performer
            .map(|performer| performer.request().call_clause(k))
            .into()
    };
    room::elsewhere(
        context,
        clause.block,
        clause.plan.has(Habit::Returns),
        Job(job, [k.value(), Value::NIL]),
    )
}

/// What the perform gets when its clause has ended without resuming. `trace_back` mends the
/// backtrace of the clause's exception. The error is a jump, for which `k` must be discarded.
#[cold]
pub fn abandon(
    context: Gc<Context>,
    k: SuspendedK,
    result: Result<Value, Exit>,
    trace_back: impl FnOnce(Value) + Copy,
) -> Result<Ending, vm::Jump> {
    let request = k.performer().expect("the clause has not resumed").request();
    let unwinding = match result {
        Err(Exit::Jump(jump)) => match Ending::carried_by(&context, jump) {
            // Its `catch` may be in the body.
            Some(Ending::Threw(thrown)) if interrupts::is_timeout_tag(thrown.tag) => result,
            _ => return Err(jump),
        },
        // An interrupt that comes meanwhile goes to the body instead.
        _ => protect(|| {
            let outcome = match result {
                Err(Exit::Raise(error))
                    if !restarts::is_restart(error) && !interrupts::belongs_to_body(error) =>
                {
                    trace_back(error);
                    Outcome::Error(error)
                }
                _ => Outcome::Value(result.unwrap_or_else(|exit| exit.carry_on())),
            };
            trace::aborted(&request, outcome);
            vm::reraise(abort::begin(request.top, request.frame, outcome))
        }),
    };
    Ending::of(&context, unwinding).inspect(|_| k.use_up())
}

/// The ending with which `k.discard` resumes.
pub fn discarding(performer: Gc<Context>) -> Ending {
    let request = performer.request();
    Ending::Raised(abort::begin(
        request.top,
        request.frame,
        Outcome::Value(Value::NIL),
    ))
}

/// Turns what a protected call gave into an ending, or carries on with a jump that cannot be one.
#[inline(always)]
pub fn ending_of(context: Gc<Context>, result: Result<Value, Exit>) -> Ending {
    Ending::of(&context, result).unwrap_or_else(|jump| jump.carry_on())
}

/// The reverse of `ending_of`.
#[inline(always)]
pub fn result_of(context: Gc<Context>, ending: Ending) -> Result<Value, Exit> {
    match ending {
        Ending::Value(value) => Ok(value),
        Ending::Raised(error) => Err(Exit::Raise(error)),
        _ => protect(|| jumps::land(context, ending)),
    }
}
