//! Both ends of a suspension: the perform that waits, and the clause that gets its continuation.

use std::cell::Cell;

use crate::analysis::Kind;
use crate::dispatch::abort::{self, Outcome};
use crate::dispatch::body::{self, Job};
use crate::dispatch::in_place;
use crate::dispatch::perform::Request;
use crate::dispatch::trace;
use crate::faults;
use crate::fibers::switch;
use crate::fibers::switch::Message;
use crate::host::crossing;
use crate::model::Context;
use crate::model::SuspendedK;
use crate::model::frame::Role;
use crate::vm::{Exit, Gc, Id, Value, id, protect};

/// Clauses that resume and then go on pile up on one stack. After this many, they move to a new
/// fiber, which leaves each of them about ten of a fiber's 1,500 frames.
const CLAUSES_PER_FIBER: u32 = 128;

/// The fault that keeps a perform from suspending as far as its handler, if any.
#[inline]
pub fn obstacle(request: &Request) -> Option<Id> {
    if request.frame.role.get() == Role::Captured {
        return Some(id!(c"captured"));
    }
    let home = request.frame.home.get();
    for context in request.performer.and_drivers() {
        match &context.body {
            _ if Some(context) == home => return None,
            None => return Some(id!(c"beyond_enumerator")),
            Some(body) if body.birth.has_forked() => return Some(id!(c"beyond_fork")),
            Some(_) => {}
        }
    }
    Some(id!(c"handler_ended"))
}

/// Sends the perform to the fiber where its handler waits, and waits for the answer.
#[inline(always)]
pub fn suspend(request: &Request) -> Value {
    let performer = request.performer;
    let (None, Some(driver)) = (obstacle(request), performer.driver()) else {
        let fault = obstacle(request).unwrap_or_else(|| id!(c"handler_ended"));
        faults::raise(fault, &[request.effect.value()])
    };
    performer.request.set(Some(*request));
    match switch::send(performer, driver, Message::Perform(performer)) {
        Ok(Message::Resume(value)) => value,
        Ok(Message::Raise(error)) => crossing::raise_here(error),
        Ok(_) => unreachable!("a perform is answered by its driver"),
        Err(exit) => exit.carry_on(),
    }
}

pub enum Sequel {
    /// The clause's value is the result.
    Return(Value),
    /// The body must first be resumed by raising this.
    Unwind(Value),
}

/// Runs the clause for a body that has suspended.
#[inline]
pub fn run_clause(driver: Gc<Context>, body: Gc<Context>, request: &Request) -> Sequel {
    let k = SuspendedK::new(body, request);
    let nested = driver.nested_clauses.get();
    driver.nested_clauses.set(nested + 1);
    let result = protect(|| {
        if nested < CLAUSES_PER_FIBER || request.clause.plan.jumps {
            request
                .arguments
                .pass_after(k.value(), request.clause.block)
        } else {
            call_on_new_fiber(driver, k, request)
        }
    });
    driver.nested_clauses.set(nested);
    // Once a body is being unwound, nothing may leave it half done.
    let may_escape =
        request.clause.plan.kind() == Kind::Escaping && request.frame.abort.get().is_none();
    match result {
        Ok(value) if may_escape || k.body().is_none() => Sequel::Return(value),
        Err(exit) if k.body().is_none() => exit.carry_on(),
        Err(exit) if may_escape && !is_cut_short(request, exit) => exit.carry_on(),
        _ => abandon(driver, k, request, result),
    }
}

#[cold]
fn call_on_new_fiber(driver: Gc<Context>, k: SuspendedK, request: &Request) -> Value {
    let job = Job::Clause(k, Gc::hidden(|| Cell::new(*request)));
    body::start(driver, driver.thread.empty_table, job)
}

/// Whether a timeout or a kill ended the clause, which then had no chance to settle its `k`.
#[cold]
fn is_cut_short(request: &Request, exit: Exit) -> bool {
    match exit {
        Exit::Raise(error) => crossing::is_timeout(error),
        // Before timeout 0.3, a timeout is a `throw`.
        Exit::Jump(jump) => jump.is_kill() || (jump.is_throw() && !request.clause.plan.jumps),
    }
}

#[cold]
fn abandon(
    driver: Gc<Context>,
    k: SuspendedK,
    request: &Request,
    result: Result<Value, Exit>,
) -> Sequel {
    let outcome = match result {
        Ok(value) => Outcome::Value(value),
        Err(Exit::Jump(jump)) => jump.carry_on_after(|| discard(driver, k)),
        Err(Exit::Raise(error)) if crossing::belongs_to_body(error) => {
            k.take_body();
            return Sequel::Unwind(error);
        }
        Err(Exit::Raise(error)) => {
            crossing::insert_body_backtrace(error, request.performer, driver);
            Outcome::Error(error)
        }
    };
    k.take_body();
    trace::aborted(request, outcome);
    Sequel::Unwind(abort::begin(request.performer, request.frame, outcome))
}

fn discard(driver: Gc<Context>, k: SuspendedK) -> Value {
    k.take_body().map_or(Value::NIL, |(body, performer)| {
        body::unwind(driver, body, performer)
    })
}

/// Runs an in-place clause on its handler's own fiber, and returns the answer for the performer.
#[cold]
pub fn run_in_place_for(driver: Gc<Context>, request: &Request) -> Result<Message, Exit> {
    match protect(|| in_place::run(driver, request)) {
        Ok(value) => Ok(Message::Resume(value)),
        Err(Exit::Raise(error)) => Ok(Message::Raise(error)),
        Err(jump) => Err(jump),
    }
}
