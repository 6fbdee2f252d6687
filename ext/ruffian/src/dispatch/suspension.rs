//! What scoped and escaping clauses have in common: a perform that waits on one fiber, and a clause
//! that gets its `k` on another.

use std::cell::Cell;

use crate::dispatch::{abort, restarts, trace};
use crate::fibers::switch::{self, Stopped};
use crate::fibers::{jumps, room};
use crate::host::interrupts;
use crate::model::{Context, Ending, Job, Mail, Outcome, Request, SuspendedK};
use crate::vm::{self, Exit, Gc, Value, protect};

/// Sends the perform to the fiber that will run its clause, and waits to be resumed.
#[inline(always)]
pub fn wait(request: &Request, mail: Mail) -> Result<Ending, Stopped> {
    let performer = request.performer;
    // An errand or a signal handler may perform on a fiber that is already at a perform.
    let outer = performer
        .request
        .get()
        .map(|outer| set_aside(performer, outer));
    performer.request.set(Some(*request));
    let result = switch::ask(mail);
    if let Some(k) = performer.k.get() {
        // Something other than its `k` has woken it.
        k.use_up();
        performer.thread.chain.forget();
    }
    performer.request.set(None);
    if let Some((request, k)) = outer {
        performer.request.set(Some(request.get()));
        performer.k.set(k);
    }
    result
}

#[cold]
fn set_aside(performer: Gc<Context>, request: Request) -> (Gc<Cell<Request>>, Option<SuspendedK>) {
    (request.keep(), performer.k.take())
}

/// Runs the clause for the fiber that waits at a perform.
#[inline(always)]
pub fn call_clause(
    context: Gc<Context>,
    performer: Gc<Context>,
) -> (SuspendedK, Result<Value, Exit>) {
    let k = SuspendedK::new(performer);
    let clause = performer.request().clause;
    let job = |_, [k, _]: [Value; 2]| {
        let performer = SuspendedK::downcast(k).and_then(SuspendedK::performer);
        performer
            .map(|performer| performer.request().call_clause(k))
            .into()
    };
    (
        k,
        room::pile_on(
            context,
            clause.block,
            clause.plan.returns,
            Job(job, [k.value(), Value::NIL]),
            || performer.request().call_clause(k.value()),
        ),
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
            Some(Ending::Threw(tag, _)) if interrupts::is_timeout_tag(tag) => result,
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
