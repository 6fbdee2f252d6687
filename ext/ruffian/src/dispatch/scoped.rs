//! A scoped clause runs on a fiber of its own, and the body stays where it is.
//!
//! ```text
//!   home:     run ─ body ─ perform ═╗      ╔═ goes on ─ perform ═╗      ╔═ ends ═╗         ╔═ returns
//!   clauses:                        ╚═ k[v]╝                     ╚═ k[v]╝        ╚═ rest ─ rest
//! ```
//!
//! The first perform makes the fiber. A later clause runs on top of the `k[v]` that is waiting
//! there. When the body ends, the home gives its result to the innermost `k[v]`, and each clause's
//! value is that of the `k[v]` below it. The last is the run's.

use crate::dispatch::closing::{self, Closed};
use crate::dispatch::suspension::{self, Step};
use crate::faults;
use crate::fibers::{fork, guest, jumps, switch};
use crate::host::{backtraces, libraries, locals};
use crate::model::{
    Context, Effect, Ending, Frame, Job, Mail, Message, Purpose, Reply, Request, Role, SuspendedK,
    Table,
};
use crate::vm::{self, Exit, Gc, Jump, OrExit, Value, id, protect};

/// Runs the current method's block under `table`.
#[inline]
pub fn run(home: Gc<Context>, table: Gc<Table>) -> Value {
    let error = vm::current_error();
    let frame = home.thread.open_frame(table, Role::Run, home);
    frame.value.set(error);
    let outer = home.top.replace(frame);
    locals::start_sharing(home);
    let result = protect(vm::yield_to_block);
    if let Some(root) = frame.guest.get() {
        return finish(home, outer, root, result);
    }
    locals::stop_sharing(home);
    home.top.set(outer);
    closing::end_run(home, frame, result)
}

#[inline(always)]
pub fn perform(request: Request) -> Step {
    let Request {
        performer,
        frame,
        effect,
        ..
    } = request;
    let (Role::Run, Some(home)) = (frame.role.get(), frame.home.get()) else {
        refuse(frame, effect)
    };
    // A new fiber that takes on storage or a library's state must start from current fiber-locals.
    let starts_bare = || !locals::HAS_STORAGE && !libraries::are_loaded();
    let is_brief = request.is_brief() && (frame.guest.get().is_some() || starts_bare());
    let step = match frame.guest.get() {
        Some(root) => Step::Clauses(
            root.guest()
                .waiter
                .get()
                .unwrap_or_else(|| refuse(frame, effect)),
        ),
        None => {
            let job = Job(serve_first, [Value::NIL; 2]);
            Step::NewClauses(guest::new(
                performer,
                home,
                Purpose::Clauses,
                Some(frame),
                job,
            ))
        }
    };
    suspension::hold(performer, || request);
    performer.is_brief.set(is_brief);
    step
}

/// `waiter` is the fiber of the clauses, or a spare of that.
#[inline(always)]
pub fn wait(performer: Gc<Context>, waiter: Gc<Context>, is_new: bool) -> Value {
    let (root, message) = match performer.request().frame.guest.get() {
        Some(root) if !is_new => (root, Message::Perform),
        _ => (waiter, Message::Start),
    };
    let callee = performer.call_on(root);
    let idle_callee = waiter.callee.take();
    let result = suspension::wait(Mail::new(performer, waiter, message).on_behalf_of(performer));
    performer.is_brief.set(false);
    let result = result.map_err(|stopped| {
        stopped
            .stranded
            .map_or(stopped, |_| stop(performer, root, callee, stopped))
    });
    performer.part_from(root, callee);
    if root.guest().waiter.get() == Some(waiter) && waiter.callee.get().is_none() {
        waiter.callee.set(idle_callee);
    }
    match result {
        Ok(ending) => jumps::land(performer, guest::settle(root, ending)),
        Err(stopped) => stopped.jump.carry_on(),
    }
}

#[cold]
fn stop(
    performer: Gc<Context>,
    root: Gc<Context>,
    callee: Option<Gc<Context>>,
    stopped: switch::Stopped,
) -> ! {
    guest::stop(performer, stopped, |stranded| {
        let ending = guest::unwind_stranded(performer, stranded);
        performer.part_from(root, callee);
        ending
    })
}

#[cold]
fn refuse(frame: Gc<Frame>, effect: Gc<Effect>) -> ! {
    let fault = match frame.role.get() {
        Role::Captured => id!(c"captured"),
        Role::Inherited => id!(c"beyond_inherit"),
        Role::Run if frame.guest.get().is_some() => id!(c"clause_busy"),
        _ => id!(c"handler_ended"),
    };
    faults::raise(fault, &[effect.value()])
}

/// The job of the clauses' fiber.
fn serve_first(root: Gc<Context>, _: [Value; 2]) -> Value {
    let frame = root.guest().frame();
    let (Some(performer), Some(home)) = (root.caller.get(), frame.home.get()) else {
        return Value::NIL;
    };
    root.enlist(home);
    // It was made under the performer's handlers. To resume from there would put the frame inside itself.
    root.top.set(outside(root));
    serve(root, root, Reply::Perform(performer))
}

#[inline(always)]
fn outside(root: Gc<Context>) -> Gc<Frame> {
    root.guest()
        .frame()
        .link
        .parent()
        .unwrap_or(root.thread.nowhere)
}

/// Runs a clause for each perform, from the one in `reply`, until the body has ended. Returns or
/// raises what the rest of the run gives.
#[inline(always)]
fn serve(context: Gc<Context>, root: Gc<Context>, mut reply: Reply) -> Value {
    loop {
        let performer = match reply {
            Reply::Perform(performer) => performer,
            Reply::Deliver(ending) => return jumps::land(context, ending),
        };
        let top = context.top.replace(outside(root));
        let (k, result) = suspension::call_clause(context, performer);
        context.top.set(top);
        if k.performer().is_none() {
            return result.or_exit();
        }
        reply = abandon(context, root, k, result);
    }
}

#[cold]
fn abandon(
    context: Gc<Context>,
    root: Gc<Context>,
    k: SuspendedK,
    result: Result<Value, Exit>,
) -> Reply {
    let performer = k.performer().expect("the clause has not resumed");
    if root.guest().frame().guest.get() != Some(root) || root.caller.get() != Some(performer) {
        k.use_up();
        return Reply::Deliver(suspension::ending_of(context, result));
    }
    match suspension::abandon(context, k, result, |error| {
        backtraces::append_callers(error, context, None)
    }) {
        Ok(ending)
            if context
                .and_callers()
                .take_while(|inner| *inner != performer)
                .any(|it| fork::has_forked(&it)) =>
        {
            fork::end_child(suspension::result_of(context, ending))
        }
        Ok(ending) => hand_back(context, root, performer, ending),
        Err(jump) => jump.carry_on_after(|| {
            let ending = suspension::discarding(performer);
            jumps::land_in_ensure(
                context,
                suspension::ending_of(context, protect(|| resume(context, k, ending))),
            )
        }),
    }
}

/// Lets the performer go on, and waits for the next perform or the body's end.
#[inline(always)]
fn hand_back(
    context: Gc<Context>,
    root: Gc<Context>,
    performer: Gc<Context>,
    ending: Ending,
) -> Reply {
    let guest = root.guest();
    guest.waiter.set(Some(context));
    let callee = context.callee.replace(guest.home.get());
    let mail = Mail::leaving(context, performer, Message::Deliver(ending));
    let result = switch::send(mail.on_behalf_of(performer));
    guest.waiter.set(None);
    context.callee.set(callee);
    result.unwrap_or_else(|stopped| stopped.jump.carry_on())
}

/// Raises unless `context` may use the `k` of the clause for `performer`.
#[inline]
pub fn check_resumer(context: Gc<Context>, performer: Gc<Context>) {
    let Request { frame, effect, .. } = performer.request();
    let root = frame
        .guest
        .get()
        .filter(|root| root.caller.get() == Some(performer));
    let Some(root) = root else {
        faults::raise(id!(c"handler_ended"), &[effect.value()])
    };
    if context.origin() == root && root.guest().forks.get() == vm::process::forks() {
        return;
    }
    for inner in context.and_callers() {
        if fork::has_forked(&inner) {
            faults::raise(id!(c"beyond_fork"), &[effect.value()]);
        } else if inner == root {
            return;
        }
    }
    faults::raise(id!(c"resumed_elsewhere"), &[effect.value()])
}

/// Uses up `k`, and returns what the rest of the run gives.
#[inline(always)]
pub fn resume(context: Gc<Context>, k: SuspendedK, ending: Ending) -> Value {
    let performer = k.performer().expect("the caller has checked k");
    let frame = performer.request().frame;
    let root = frame.guest.get().expect("the caller has checked the run");
    k.use_up();
    context
        .thread
        .chain
        .reattach(frame, Some(context.top.get()));
    serve(context, root, hand_back(context, root, performer, ending))
}

/// Concludes a run whose clauses are waiting for the body's result.
#[inline(never)]
fn finish(
    home: Gc<Context>,
    outer: Gc<Frame>,
    root: Gc<Context>,
    result: Result<Value, Exit>,
) -> Value {
    let frame = root.guest().frame();
    // A clause may have put handlers around its `k`, and `to` runs under those.
    home.top.set(frame.link.parent().unwrap_or(outer));
    frame
        .lent
        .set(frame.lent.get() || root.guest().waiter.get().is_none());
    let closed = Closed::of(home, frame);
    let result = match result {
        Err(Exit::Jump(_)) => result,
        Ok(_) if closed.is_plain() => result,
        _ => protect(|| closed.conclude(home, result)),
    };
    home.top.set(outer);
    match Ending::of(&home, result) {
        Ok(ending) => jumps::land(home, hand_over(home, root, ending)),
        Err(jump) => hand_over_jump(home, root, jump),
    }
}

#[cold]
fn hand_over_jump(home: Gc<Context>, root: Gc<Context>, jump: Jump) -> ! {
    jump.carry_on_after(|| jumps::land_in_ensure(home, hand_over(home, root, Ending::Jumped)))
}

#[inline(always)]
fn hand_over(home: Gc<Context>, root: Gc<Context>, ending: Ending) -> Ending {
    // With none, a clause has been parked by an enumerator that was never finished.
    let Some(waiter) = root.guest().waiter.get() else {
        root.unlist();
        locals::stop_sharing(home);
        return ending;
    };
    let callee = home.call_on(root);
    waiter.callee.set(None);
    let result = switch::ask(Mail::new(home, waiter, Message::Deliver(ending)));
    let result = result.map_err(|stopped| {
        stopped
            .stranded
            .map_or(stopped, |_| stop(home, root, callee, stopped))
    });
    home.part_from(root, callee);
    locals::stop_sharing(home);
    let last = guest::settle(
        root,
        result.unwrap_or_else(|stopped| stopped.jump.carry_on()),
    );
    root.retire();
    match (last, ending) {
        (Ending::Raised(error), Ending::Raised(given)) if error == given => {}
        (Ending::Raised(error), _) => backtraces::append_current(error),
        _ => {}
    }
    last
}
