//! The life of a fiber that Ruffian makes: it is made for one job, and delivers its ending to
//! whichever fiber is its caller by then.

use crate::faults;
use crate::fibers::switch::{self, Stopped};
use crate::fibers::{budget, fork, jumps, stack_pool, state, wipe};
use crate::host::locals;
use crate::model::{Context, Ending, Frame, Guest, Job, Mail, Message, Purpose, Wait};
use crate::patches;
use crate::vm::{self, Exit, Gc, Jump, Value, constant, fiber, id, protect};

/// A guest that will start when `caller` sends it `Message::Start`. It is of the family of `host`,
/// unless it is for a body.
#[inline]
pub fn new(
    caller: Gc<Context>,
    host: Gc<Context>,
    purpose: Purpose,
    frame: Option<Gc<Frame>>,
    job: Job,
) -> Gc<Context> {
    patches::THROWS.meet();
    patches::FIBERS.meet();
    let depth = budget::make_room(caller, purpose);
    // Scoped clauses are outside the body, and so outside any `rescue` around the perform.
    let error = frame
        .filter(|_| purpose == Purpose::Clauses)
        .map_or_else(vm::current_error, |frame| frame.value.get());
    // A scheduler is to treat the two alike.
    let fiber = fiber::new(entry_point(caller), is_blocking(caller));
    let head = (purpose != Purpose::Body).then(|| host.family());
    let context = Context::for_guest(fiber, head, caller, || {
        Guest::new(purpose, frame, job, depth)
    });
    context.wait.set(Wait::Yielded);
    let guest = context.guest();
    guest.callers_error.set(error);
    guest.forks.set(vm::process::forks());
    budget::take(guest);
    stack_pool::take_turn(guest);
    context
}

#[inline]
fn is_blocking(context: Gc<Context>) -> bool {
    let known = context
        .was_blocking
        .get()
        .filter(|_| fiber::BLOCKING_IS_FIXED);
    let is_blocking = known.unwrap_or_else(|| fiber::is_blocking(context.fiber.get()));
    context.was_blocking.set(Some(is_blocking));
    is_blocking
}

#[inline]
fn entry_point(caller: Gc<Context>) -> Value {
    let cell = &caller.thread.fiber_entry;
    cell.get().unwrap_or_else(|| {
        let entry = constant!(c"Ruffian::Crossing").send(id!(c"fiber_entry"), &[]);
        cell.set(Some(entry));
        entry
    })
}

/// The block for a thread's guests.
pub fn new_entry_point() -> Value {
    fiber::entry_point(enter)
}

/// What the caller makes of the mail that ended its wait for `context`. Calls no Ruby unless the
/// guest could not start.
#[inline]
pub fn settle(context: Gc<Context>, ending: Ending) -> Ending {
    let guest = context.guest();
    stack_pool::end_turn(guest);
    if guest.has_started.get() {
        ending
    } else {
        never_started(context, ending)
    }
}

#[cold]
fn never_started(context: Gc<Context>, ending: Ending) -> Ending {
    context.guest().job.set(None);
    context.guest().has_finished.set(true);
    budget::give_back(context.guest());
    match ending {
        Ending::Raised(error) if error.is_a(constant!(c"FiberError")) => {
            let fault = protect(|| faults::raise(id!(c"no_stack"), &[error]));
            Ending::of(&Context::current(), fault).unwrap_or_else(|jump| jump.carry_on())
        }
        _ => ending,
    }
}

/// Carries on with the jump that ended a wait, once `unwind` has dealt with any stranded guest.
#[cold]
pub fn stop(
    context: Gc<Context>,
    stopped: Stopped,
    unwind: impl FnOnce(Gc<Context>) -> Ending + Copy,
) -> ! {
    let Some(stranded) = stopped.stranded else {
        stopped.jump.carry_on()
    };
    stopped
        .jump
        .carry_on_after(move || jumps::land_in_ensure(context, unwind(stranded)))
}

/// Unwinds a stranded guest of a fiber that awaits no perform.
#[cold]
pub fn unwind_stranded(context: Gc<Context>, stranded: Gc<Context>) -> Ending {
    let mail = Mail::new(context, stranded, Message::Deliver(Ending::Jumped));
    switch::ask(mail).unwrap_or_else(|stopped| stopped.jump.carry_on())
}

fn enter() -> Value {
    let context = Context::current();
    wipe::clear_stack(&context);
    live(context)
}

/// The whole life of a guest's fiber. Its frame must lie in the part of the stack that was cleared.
#[inline(never)]
fn live(context: Gc<Context>) -> Value {
    // `ObjectSpace` lets any code call this Proc, or resume a fiber that never got to start.
    let is_due = context
        .guest
        .as_ref()
        .is_some_and(|guest| !guest.has_started.get());
    let (true, Some(caller)) = (is_due, context.caller.get()) else {
        return Value::NIL;
    };
    context.guest().has_started.set(true);
    stack_pool::end_turn(context.guest());
    switch::accept_first_mail(context);
    fork::note_start(context.guest());
    let result = protect(|| {
        arrive(context, caller);
        let value = match context.guest().callers_error.replace(Value::NIL).non_nil() {
            Some(error) => constant!(c"Ruffian::Crossing").send(id!(c"work_in_rescue"), &[error]),
            None => work(context),
        };
        depart(context);
        value
    });
    leave(context, result)
}

/// Does the guest's job, unless that has begun.
#[inline(always)]
pub fn work(context: Gc<Context>) -> Value {
    let job = context.guest.as_ref().and_then(|guest| guest.job.take());
    job.map(|Job(work, details)| work(context, details)).into()
}

#[inline(never)]
fn arrive(context: Gc<Context>, caller: Gc<Context>) {
    let guest = context.guest();
    match context.head.get() {
        Some(head) => {
            locals::join(context);
            state::share(head);
        }
        None => {
            locals::fill(guest.first_locals.get());
            state::fork(context, caller);
        }
    }
}

/// It may be cut short by an interrupt, and is then run again.
#[inline(never)]
fn depart(context: Gc<Context>) -> Value {
    context.unlist();
    let guest = context.guest();
    let heir = guest.heir.get();
    let hands_back = heir.is_some() && heir == context.caller.get().map(|caller| caller.family());
    state::finish(context, hands_back);
    if context.head.get().is_some() {
        locals::publish(context);
    } else if hands_back {
        guest
            .last_locals
            .set(Some(locals::record(context, guest.first_locals.get())));
    }
    Value::NIL
}

#[cold]
fn depart_after(context: Gc<Context>, exit: Exit) -> Result<Ending, Jump> {
    context.unlist();
    let ending = Ending::of(&context, Err(exit))?;
    match protect(|| depart(context)) {
        Ok(_) => Ok(ending),
        interrupted => Ending::of(&context, interrupted),
    }
}

#[inline(never)]
fn leave(context: Gc<Context>, result: Result<Value, Exit>) -> Value {
    let ending = result.map_or_else(
        |exit| depart_after(context, exit),
        |value| Ok(Ending::Value(value)),
    );
    context.guest().has_finished.set(true);
    // A signal's handler can still run on this fiber.
    context.top.set(context.thread.nowhere);
    budget::give_back(context.guest());
    let last_mail = |caller, ending| Mail::leaving(context, caller, Message::Deliver(ending));
    match (ending, context.caller.get()) {
        // The VM takes a kill on to the fiber that resumed this one.
        (Err(jump), Some(caller)) if jump.is_kill() => jump.carry_on_after(|| {
            depart(context);
            switch::post_last_mail(last_mail(caller, Ending::Killed)).into()
        }),
        (Err(jump), None) => jump.carry_on(),
        (Ok(Ending::Value(value)), None) => value,
        (Ok(Ending::Raised(error)), None) => vm::reraise(error),
        (Ok(_), None) => Value::NIL,
        (Ok(Ending::Raised(error)), _) if fork::has_forked(&context) => {
            fork::end_child(Err(Exit::Raise(error)))
        }
        (_, _) if fork::has_forked(&context) => fork::end_child(Ok(Value::NIL)),
        (ending, Some(caller)) => {
            vm::set_current_error(Value::NIL);
            switch::finish(last_mail(caller, ending.unwrap_or(Ending::Jumped)))
        }
    }
}
