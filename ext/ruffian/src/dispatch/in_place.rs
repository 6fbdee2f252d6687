//! Runs a clause on a stack that is not suspended, and turns its end into the perform's.

use std::cell::Cell;

use crate::analysis::{self, Habit, Plan};
use crate::dispatch::{abort, closing, trace};
use crate::faults;
use crate::fibers::{jumps, waiters};
use crate::host::{backtraces, interrupts};
use crate::model::{Action, Context, Ending, Job, OpenK, Outcome, Request, Role, Status};
use crate::vm::{self, Exit, Gc, Jump, Value, constant, id, protect};

/// Runs the clause on the stack of `context`, and returns or raises what the perform should.
#[inline(always)]
pub fn run(context: Gc<Context>, request: &Request) -> Value {
    if matches!(request.clause.action, Action::Answer | Action::Serve) {
        return answer_with(context, request, || {
            request.arguments.pass_to(request.clause.block)
        });
    }
    let k = OpenK::open(context, request);
    let result = outside_handler(context, request, || request.call_clause(k.value()));
    conclude(context, request, result, k, k.close(context, request))
}

/// A `return`, or a `break` in a block that it yields to, works only on the fiber that called `run`.
#[cold]
pub fn run_at_home(request: &Request) -> Value {
    let performer = request.performer;
    let origin = request.frame.home.get().map(|home| home.origin());
    let Some(home) = origin.filter(|home| waiters::can_reach(performer, *home)) else {
        return run(performer, request);
    };
    let job = |home, [request, _]: [Value; 2]| {
        run(
            home,
            &Gc::<Cell<Request>>::downcast(request)
                .expect("the job has a request")
                .get(),
        )
    };
    jumps::run_on(
        performer,
        home,
        Job(job, [request.keep().value(), Value::NIL]),
    )
}

/// Resumes with the value of `work`, which stands for the clause's block.
#[inline(always)]
pub fn answer_with(
    context: Gc<Context>,
    request: &Request,
    work: impl FnOnce() -> Value + Copy,
) -> Value {
    let answer = || {
        let value = work();
        request.effect.check_result(value);
        if request.observers.is_some() {
            trace::answered(request, id!(c"resume"), value);
        }
        value
    };
    outside_handler(context, request, answer).unwrap_or_else(|exit| failed(context, request, exit))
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
        (Ok(returned), (Status::Open, _)) => abort::now(request, Outcome::Value(returned)),
        (Ok(_), _) => resumed_out_of_turn(context, request),
        (Err(exit), _) => failed(context, request, exit),
    }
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
fn resumed_out_of_turn(context: Gc<Context>, request: &Request) -> Value {
    protect(|| faults::raise(id!(c"resumed_out_of_turn"), &[request.effect.value()]))
        .unwrap_or_else(|exit| failed(context, request, exit))
}

#[cold]
pub fn failed(context: Gc<Context>, request: &Request, exit: Exit) -> ! {
    match exit {
        Exit::Raise(error) if request.clause.action == Action::Serve => {
            if request.observers.is_some() && !interrupts::is_unwind(error) {
                trace::answered(request, id!(c"raise"), error);
            }
            exit.carry_on()
        }
        Exit::Raise(error)
            if abort::stops_short(error, request) || interrupts::belongs_to_body(error) =>
        {
            exit.carry_on()
        }
        Exit::Raise(error) => {
            if context == request.performer {
                backtraces::append_callers(error, context, request.frame.home.get());
            } else {
                backtraces::insert_body(error, request.performer, context);
            }
            abort::now(request, Outcome::Error(error))
        }
        Exit::Jump(jump) => jumped(context, request, jump),
    }
}

/// A clause's own `return` or `throw` is an abort. Any other jump only happened to pass through it.
fn jumped(context: Gc<Context>, request: &Request, jump: Jump) -> ! {
    if let Some(Ending::Threw(thrown)) = Ending::carried_by(&context, jump) {
        if request.clause.action == Action::Serve || interrupts::is_timeout_tag(thrown.tag) {
            jump.carry_on();
        }
        jump.cancel();
        if plan_of(request).has(Habit::Throws) && can_abort(request) {
            abort::now(request, Outcome::Throw(thrown));
        }
        jumps::throw_again(context, *thrown);
    }
    let Some(returning) = jump.as_return().filter(|_| can_abort(request)) else {
        jump.carry_on()
    };
    jump.carry_on_after(|| {
        if !plan_of(request).has(Habit::Returns) {
            return Value::NIL;
        }
        // A block that the clause called may be returning to a method inside the body.
        let returner =
            constant!(c"Ruffian::Crossing").send(id!(c"returner"), &[request.clause.block]);
        let sample = match protect(|| closing::convert(returner, returner)) {
            Err(Exit::Jump(sample)) => sample.as_return().unwrap_or_else(|| sample.carry_on()),
            Err(Exit::Raise(error)) if !error.is_a(constant!(c"LocalJumpError")) => {
                vm::reraise(error)
            }
            _ => return Value::NIL,
        };
        vm::set_current_error(Value::NIL);
        let value = returning.value_if_like(sample, returner);
        value.map_or(Value::NIL, |value| {
            abort::now(request, Outcome::Return(returner, value))
        })
    })
}

fn can_abort(request: &Request) -> bool {
    request.frame.original().role.get() == Role::Run
}

fn plan_of(request: &Request) -> Plan {
    match request.clause.action {
        Action::Answer | Action::Serve => analysis::plan(request.clause.block),
        _ => request.clause.plan,
    }
}
