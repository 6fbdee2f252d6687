//! An escaping clause can keep `k`, so the body runs on a fiber of its own.
//!
//! ```text
//!   driver:  run ═╗                    ╔═ clause ─ ... ─ k[v] ═╗            ╔═ to
//!   body:         ╚═ block ─ perform ══╝                       ╚═ goes on ══╝
//! ```
//!
//! The driver is the fiber that waits for the body, in `run` or in `k[v]`. A suspended body has
//! none, and its frame has no parent; its continuation owns it.

use crate::analysis::{Habit, Kind, Plan};
use crate::dispatch::closing::{self, Closed};
use crate::dispatch::restarts;
use crate::dispatch::suspension::{self, Step};
use crate::fibers::switch::{self, Stopped};
use crate::fibers::{fork, guest, jumps, room, state};
use crate::host::{backtraces, interrupts, locals};
use crate::model::{
    Action, Context, Effect, Ending, Frame, Job, Mail, Message, Purpose, Reach, Reply, Request,
    Role, SuspendedK, Table,
};
use crate::vm::{self, Arguments, Exit, Gc, Id, OrExit, Value, constant, id, process, protect};
use crate::{analysis, faults, patches};

/// Runs the current method's block under `table`.
#[inline(never)]
pub fn run(driver: Gc<Context>, table: Gc<Table>, task: Option<Value>) -> Value {
    patches::ESCAPING.meet();
    let job = Job(
        |_, [block, _]| Arguments::positional(&[]).pass_to(block),
        [vm::block().into(), Value::NIL],
    );
    let first_locals = locals::record(driver, Value::NIL);
    let frame = driver.thread.open_frame(table, Role::Run, driver);
    let body = guest::new(driver, driver, Purpose::Body, Some(frame), job);
    frame.guest.set(Some(body));
    body.top.set(frame);
    body.guest().first_locals.set(first_locals);
    body.guest()
        .heir
        .set(task.is_none().then(|| driver.family()));
    frame.value.set(task.into());
    let result = match wake(driver, body, body, Message::Start) {
        Ok(Reply::Deliver(ending)) => Ok(finished(driver, body, ending)),
        reply => protect(|| drive(driver, body, reply)),
    };
    body.guest().heir.set(None);
    body.retire();
    result.or_exit()
}

#[inline(always)]
pub fn perform(
    performer: Gc<Context>,
    effect: Gc<Effect>,
    frame: Gc<Frame>,
    request: impl FnOnce() -> Request,
) -> Step {
    let (None, Some(home)) = (obstacle(performer, frame), frame.home.get()) else {
        let fault = obstacle(performer, frame).unwrap_or_else(|| id!(c"handler_ended"));
        faults::raise(fault, &[effect.value()])
    };
    performer.thread.settle_newcomer();
    if state::is_anywhere() {
        return Step::Done(perform_with_states(request(), home));
    }
    suspension::hold(performer, request);
    Step::Driver(home)
}

#[inline(always)]
pub fn wait(performer: Gc<Context>, driver: Gc<Context>) -> Value {
    let ending = suspension::wait(Mail::leaving(performer, driver, Message::Perform));
    jumps::land(
        performer,
        ending.unwrap_or_else(|stopped| stopped.jump.carry_on()),
    )
}

#[inline(never)]
fn perform_with_states(request: Request, driver: Gc<Context>) -> Value {
    let (performer, body) = (
        request.performer,
        request.frame.guest.get().expect("the frame has a body"),
    );
    let suspend = || {
        state::leave(performer, body);
        suspension::hold(performer, || request);
        wait(performer, driver)
    };
    vm::ensure(suspend, || state::enter(performer, body))
}

pub fn can_suspend(request: &Request) -> bool {
    request.frame.body().is_some() && obstacle(request.performer, request.frame).is_none()
}

/// The fault that keeps a perform from suspending as far as its handler, if any.
#[inline(always)]
fn obstacle(performer: Gc<Context>, frame: Gc<Frame>) -> Option<Id> {
    let reach = Reach {
        stamp: performer.thread.chain.stamp(performer.top.get()),
        forks: process::forks(),
        frame,
    };
    if performer.reach.get() == Some(reach) && frame.home.get().is_some() {
        return None;
    }
    let obstacle = look_for_obstacle(performer, frame);
    performer.reach.set(obstacle.is_none().then_some(reach));
    obstacle
}

#[inline(never)]
fn look_for_obstacle(performer: Gc<Context>, frame: Gc<Frame>) -> Option<Id> {
    match frame.role.get() {
        Role::Captured => return Some(id!(c"captured")),
        Role::Inherited => return Some(id!(c"beyond_inherit")),
        _ => {}
    }
    for context in performer.and_callers() {
        if fork::has_forked(&context) {
            return Some(id!(c"beyond_fork"));
        } else if Some(context) == frame.guest.get() && context.caller.get().is_some() {
            return None;
        } else if context.guest.is_none() {
            return Some(if context.enumerator.get().is_some() {
                id!(c"beyond_enumerator")
            } else {
                id!(c"beyond_clause")
            });
        }
    }
    Some(id!(c"handler_ended"))
}

/// Uses up `k`, and returns what the rest of the run gives.
#[inline(always)]
pub fn resume(driver: Gc<Context>, k: SuspendedK, mut ending: Ending) -> Value {
    let performer = k.performer().expect("the caller has checked k");
    let body = performer
        .request()
        .frame
        .guest
        .get()
        .expect("a suspended frame has a body");
    if body.guest().is_watched.replace(false) {
        constant!(c"Ruffian::DroppedContinuations").send(id!(c"forget"), &[k.value()]);
    }
    if let (Some(error), Ending::Value(_)) = (performer.deferred_error.take(), ending) {
        ending = Ending::ToRaise(error);
    }
    k.use_up();
    performer.callee.set(None);
    drive(
        driver,
        body,
        wake(driver, body, performer, Message::Deliver(ending)),
    )
}

/// Wakes a fiber of `body`, and waits for a perform or the body's end.
#[inline(always)]
fn wake(
    driver: Gc<Context>,
    body: Gc<Context>,
    recipient: Gc<Context>,
    message: Message,
) -> Result<Reply, Stopped> {
    let frame = body.guest().frame();
    driver.thread.chain.reattach(frame, Some(driver.top.get()));
    frame.home.set(Some(driver));
    let callee = driver.call_on(body);
    let reply = switch::send(Mail::new(driver, recipient, message));
    driver.part_from(body, callee);
    frame.link.detach();
    frame.home.set(None);
    reply
}

/// Acts on the body's replies until the run has a result.
#[inline(always)]
fn drive(driver: Gc<Context>, body: Gc<Context>, mut reply: Result<Reply, Stopped>) -> Value {
    loop {
        let performer = match reply {
            Ok(Reply::Deliver(ending)) => return finished(driver, body, ending),
            Ok(Reply::Perform(performer)) => performer,
            Err(stopped) => stop(driver, body, stopped),
        };
        if performer.request().clause.action == Action::Enqueue {
            return enqueue(performer);
        }
        performer.callee.set(Some(driver));
        let serving = driver.serving.replace(Some(performer));
        let (k, result) = suspension::call_clause(driver, performer);
        driver.serving.set(serving);
        if k.performer().is_none() {
            return result.or_exit();
        }
        performer.callee.set(None);
        match unresumed(driver, k, result) {
            Some(ending) => reply = unwind(driver, body, performer, ending),
            None => return result.or_exit(),
        }
    }
}

/// No interrupt can land before `k` is where its scheduler will look.
#[inline(always)]
fn enqueue(performer: Gc<Context>) -> Value {
    let (k, request) = (SuspendedK::new(performer), performer.request());
    let task = request.frame.value.get();
    task.set_ivar(id!(c"@yielded"), k.value());
    request.clause.block.push(task);
    if state::is_anywhere() {
        park(k);
    }
    Value::NIL
}

#[cold]
fn unwind(
    driver: Gc<Context>,
    body: Gc<Context>,
    recipient: Gc<Context>,
    ending: Ending,
) -> Result<Reply, Stopped> {
    wake(driver, body, recipient, Message::Deliver(ending))
}

#[cold]
fn stop(driver: Gc<Context>, body: Gc<Context>, stopped: Stopped) -> ! {
    guest::stop(driver, stopped, |stranded| {
        match protect(|| drive(driver, body, unwind(driver, body, stranded, Ending::Jumped))) {
            Ok(_) => Ending::Jumped,
            result => suspension::ending_of(driver, result),
        }
    })
}

/// For a clause that has ended with `k` unused: how the body is to be unwound, if it is.
#[inline(always)]
fn unresumed(driver: Gc<Context>, k: SuspendedK, result: Result<Value, Exit>) -> Option<Ending> {
    let request = k.performer()?.request();
    // Once a body is being unwound, nothing may leave it half done.
    let may_escape = request.clause.kind() == Kind::Escaping && request.frame.abort.get().is_none();
    if !may_escape || result.is_err_and(|exit| is_cut_short(driver, request.clause.plan, exit)) {
        return Some(abandon(driver, k, result));
    }
    if state::is_anywhere() || (request.clause.declared.is_none() && process::is_verbose()) {
        match result {
            Err(Exit::Jump(jump)) => jump.carry_on_after(|| park(k)),
            _ => park(k),
        };
    }
    None
}

#[cold]
fn park(k: SuspendedK) -> Value {
    let Some(Request {
        performer,
        frame,
        clause,
        ..
    }) = k.performer().map(|performer| performer.request())
    else {
        return Value::NIL;
    };
    let body = frame.guest.get().expect("a suspended frame has a body");
    if clause.declared.is_none() && process::is_verbose() {
        body.guest().is_watched.set(true);
        constant!(c"Ruffian::DroppedContinuations")
            .send(id!(c"watch"), &[k.value(), clause.describe()]);
    }
    state::park(performer, body)
}

/// Whether an interrupt ended the clause, which then had no chance to settle its `k`.
#[cold]
fn is_cut_short(driver: Gc<Context>, plan: Plan, exit: Exit) -> bool {
    match exit {
        Exit::Raise(error) => restarts::is_hidden(error, driver) || interrupts::is_interrupt(error),
        Exit::Jump(jump) => match Ending::carried_by(&driver, jump) {
            Some(Ending::Threw(thrown)) => {
                interrupts::is_timeout_tag(thrown.tag) || !plan.has(Habit::Throws)
            }
            Some(_) => !plan.has(Habit::Returns),
            None => jump.is_kill() || (jump.is_throw() && !plan.has(Habit::Throws)),
        },
    }
}

#[cold]
fn abandon(driver: Gc<Context>, k: SuspendedK, result: Result<Value, Exit>) -> Ending {
    let performer = k.performer().expect("the clause has not resumed");
    suspension::abandon(driver, k, result, |error| {
        backtraces::insert_body(error, performer, driver)
    })
    .unwrap_or_else(|jump| {
        jump.carry_on_after(|| resume(driver, k, suspension::discarding(performer)))
    })
}

#[inline(never)]
fn finished(driver: Gc<Context>, body: Gc<Context>, ending: Ending) -> Value {
    let (ending, guest) = (guest::settle(body, ending), body.guest());
    if !guest.has_finished.get() {
        // The VM refused the switch.
        return jumps::land(driver, ending);
    }
    let closed = Closed::of(driver, guest.frame());
    let first_locals = guest.first_locals.replace(Value::NIL);
    if let Some(last_locals) = guest.last_locals.take() {
        locals::apply(first_locals, last_locals);
    }
    body.value().keep_alive();
    match ending {
        Ending::Value(value) if closed.is_plain() => return value,
        Ending::Raised(error) => backtraces::append_current(error),
        // The jump is this fiber's own, or that of one further out.
        Ending::Jumped if driver.guest.is_none() => return Value::NIL,
        _ => {}
    }
    match (
        closed.settle(driver, suspension::result_of(driver, ending)),
        closed.to_clause(),
    ) {
        (Ok(value), Some(clause)) => convert(driver, clause, value),
        (Ok(value) | Err(value), _) => value,
    }
}

/// A scheduler's `to` resumes the next task, so these pile up as clauses do.
fn convert(driver: Gc<Context>, clause: Value, value: Value) -> Value {
    let may_move = driver.is_for(Purpose::Spare) || room::is_near_full(driver);
    let returns = may_move && analysis::plan(clause).has(Habit::Returns);
    let job = Job(
        |_, [clause, value]| closing::convert(clause, value),
        [clause, value],
    );
    let must_move = room::must_move(driver, returns);
    room::pile_on(driver, || {
        if must_move {
            room::elsewhere(driver, clause, returns, job)
        } else {
            closing::convert(clause, value)
        }
    })
    .or_exit()
}
