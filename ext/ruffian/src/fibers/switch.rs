//! Carries mail from one fiber to another, and lets other code's switches through.
//!
//! Ruby cannot resume a fiber that is itself in a `resume`. Mail for such a one goes up by yields,
//! which each fiber on the way repeats. Any other is resumed directly, so the fibers between a
//! perform and its handler are passed once and then left out:
//!
//! ```text
//!   first perform:  home ─resumes▶ outer body ─resumes▶ performer      two yields
//!   later ones:     home ─────────────resumes─────────▶ performer      one
//! ```
//!
//! A wake with no mail is someone else's. A guest's own `Fiber.yield` is passed up, and the reply
//! down. Whoever gets that yield may instead resume the guest itself, as version 1 of the async
//! gem does; the guest then reaches its caller by resuming it.

use crate::fibers::{fork, stack_pool, wipe};
use crate::host::{interrupts, locals};
use crate::model::{Context, Ending, Job, Mail, Message, Reply, Wait};
use crate::vm::{Exit, Gc, Jump, OrExit, Value, fiber, protect};

/// If this many exceptions in a row come in place of mail, the VM is refusing the switch.
const MAX_RELAYS: u8 = 8;

/// A jump that cannot leave this fiber, such as a kill, has ended its wait.
#[derive(Clone, Copy)]
pub struct Stopped {
    pub jump: Jump,
    /// A guest inside it that should be unwound first, with `Ending::Jumped`.
    pub stranded: Option<Gc<Context>>,
}

/// Sends `mail`, and waits for a delivery or a perform. Errands are run meanwhile.
#[inline(always)]
pub fn send(mail: Mail) -> Result<Reply, Stopped> {
    let context = mail.sender;
    wipe::note_depth(&context);
    if context.wait.get() != Wait::Running || context.thread.mail.get().is_some() {
        return send_meanwhile(context, mail.recipient, mail.message, mail.is_leaving);
    }
    let woken = post(mail);
    let mailbox = &context.thread.mail;
    let reply = match (woken, mailbox.get()) {
        (Ok(_), Some(mail)) if mail.recipient == context && !locals::is_behind(context) => {
            // Two comparisons cost less than a table of jumps.
            match mail.message {
                Message::Deliver(ending @ Ending::Value(_)) => Some(Reply::Deliver(ending)),
                Message::Perform => Some(Reply::Perform(mail.sender)),
                _ => None,
            }
        }
        _ => None,
    };
    let result = reply.map_or_else(|| keep_waiting(context, woken), Ok);
    context.wait.set(Wait::Running);
    mailbox.set(None);
    result
}

/// A signal handler or a finalizer may send while its fiber is waking from another `send`.
#[cold]
fn send_meanwhile(
    sender: Gc<Context>,
    recipient: Gc<Context>,
    message: Message,
    is_leaving: bool,
) -> Result<Reply, Stopped> {
    let (outer_mail, outer_wait) = (sender.thread.mail.get(), sender.wait.get());
    let result = keep_waiting(
        sender,
        post(Mail {
            is_leaving,
            ..Mail::new(sender, recipient, message)
        }),
    );
    sender.wait.set(outer_wait);
    sender.thread.mail.set(outer_mail);
    result
}

/// As `send`, for a fiber that is the home of no clause just now.
#[inline(always)]
pub fn ask(mail: Mail) -> Result<Ending, Stopped> {
    send(mail).map(|reply| match reply {
        Reply::Deliver(ending) => ending,
        Reply::Perform(_) => unreachable!("a perform goes only to a fiber that awaits one"),
    })
}

/// Runs `job` on `server`, which must be within reach.
pub fn errand(context: Gc<Context>, server: Gc<Context>, job: Job) -> Result<Ending, Stopped> {
    let outer = (
        context.job.replace(Some(job)),
        context.callee.replace(Some(server)),
    );
    let result = ask(Mail::new(context, server, Message::Errand));
    context.job.set(outer.0);
    context.callee.set(outer.1);
    result
}

#[inline(always)]
fn post(mail: Mail) -> Result<Value, Exit> {
    let context = mail.sender;
    let published = if mail.publishes && locals::is_shared(context) {
        publish(context)
    } else {
        Ok(Value::NIL)
    };
    context.thread.mail.set(Some(mail));
    published?;
    forward(context, mail, mail.is_leaving)
}

#[inline(never)]
fn publish(context: Gc<Context>) -> Result<Value, Exit> {
    protect(|| locals::publish(context))
}

/// Makes one switch toward the recipient, and returns when `context` next wakes.
#[inline(always)]
fn forward(context: Gc<Context>, mail: Mail, is_leaving: bool) -> Result<Value, Exit> {
    match (mail.recipient.wait.get(), mail.message) {
        (Wait::Running, Message::Deliver(ending)) => interrupt(context, mail.recipient, ending),
        (wait, _) if (is_leaving || wait != Wait::Yielded) && has_resumer(context) => {
            yield_from(context, Value::NIL)
        }
        _ => pass_down(context, mail.recipient, Ok(Value::NIL)),
    }
}

/// Only an exception can reach a fiber that has parked itself.
#[cold]
fn interrupt(context: Gc<Context>, parked: Gc<Context>, ending: Ending) -> Result<Value, Exit> {
    context.thread.mail.set(None);
    let error = match ending {
        Ending::Raised(error) | Ending::ToRaise(error) => error,
        _ => interrupts::new_unwind(),
    };
    pass_down(context, parked, Err(error))
}

/// Whether a yield from here goes to a fiber that is waiting in `send`.
#[inline]
fn has_resumer(context: Gc<Context>) -> bool {
    context
        .resumer
        .get()
        .is_some_and(|resumer| resumer.wait.get() == Wait::Resuming(context))
        && !fork::has_forked(&context)
}

#[inline(always)]
fn yield_from(context: Gc<Context>, value: Value) -> Result<Value, Exit> {
    context.wait.set(Wait::Yielded);
    let resumer = context.resumer.take();
    let woken = fiber::yield_to_resumer(value);
    // On waking, Ruby 4.0 reads the fiber to which this one yielded, even if that has been freed.
    Value::from(resumer).keep_alive();
    woken
}

#[inline(always)]
fn pass_down(
    context: Gc<Context>,
    inner: Gc<Context>,
    reply: Result<Value, Value>,
) -> Result<Value, Exit> {
    context.wait.set(Wait::Resuming(inner));
    if !matches!(inner.wait.get(), Wait::Resuming(_)) {
        inner.resumer.set(Some(context));
    }
    match reply {
        Ok(value) => fiber::resume(inner.fiber.get(), value),
        Err(error) => fiber::raise_in(inner.fiber.get(), error),
    }
}

/// Deals with every other wake, until mail comes that ends the wait.
#[inline(never)]
fn keep_waiting(context: Gc<Context>, mut woken: Result<Value, Exit>) -> Result<Reply, Stopped> {
    let mut relays = 0;
    loop {
        relays = if woken.is_ok() { 0 } else { relays + 1 };
        woken = match (woken, context.thread.mail.get()) {
            // The VM raises a TypeError for a kill that the thread's masks hold back.
            (
                Err(Exit::Raise(_)),
                Some(Mail {
                    message: Message::Deliver(Ending::Killed),
                    ..
                }),
            ) if relays == 1 => {
                match context
                    .thread
                    .mail
                    .get()
                    .filter(|mail| mail.recipient != context)
                {
                    Some(mail) => forward(context, mail, false),
                    None => Ok(Value::NIL),
                }
            }
            (Ok(_), Some(mail)) if mail.recipient != context => forward(context, mail, false),
            (Ok(_), Some(_)) if locals::is_behind(context) => catch_up(context),
            (
                Ok(_),
                Some(Mail {
                    message: Message::Errand,
                    sender,
                    ..
                }),
            ) => run_errand(context, sender)?,
            (Ok(_), Some(mail)) => {
                return Ok(mail.reply().expect("only a new guest is told to start"));
            }
            (Ok(value), None) => let_through(context, value),
            // An interrupt goes where it would have landed a moment earlier or later.
            (Err(exit), mail) => {
                let concerned = mail.map_or_else(|| context.innermost(), |mail| mail.concerns());
                let ending = Ending::of(&context, Err(exit))
                    .map_err(|jump| stopped(context, jump, concerned))?;
                if concerned == context || relays > MAX_RELAYS || concerned.has_finished() {
                    return Ok(Reply::Deliver(ending));
                }
                let relay = Mail::new(context, concerned, Message::Deliver(ending));
                context.thread.mail.set(Some(relay));
                forward(context, relay, false)
            }
        };
    }
}

fn catch_up(context: Gc<Context>) -> Result<Value, Exit> {
    protect(|| locals::catch_up(context))
}

fn stopped(context: Gc<Context>, jump: Jump, concerned: Gc<Context>) -> Stopped {
    let is_inside = concerned
        .and_callers()
        .skip(1)
        .any(|caller| caller == context);
    Stopped {
        jump,
        stranded: (is_inside && !concerned.has_finished()).then_some(concerned),
    }
}

fn let_through(context: Gc<Context>, value: Value) -> Result<Value, Exit> {
    let inner = context.innermost();
    match context.wait.get() {
        Wait::Resuming(_) => yield_from(context, value),
        _ if inner.wait.get() == Wait::Running => pass_down(context, inner, Ok(value)),
        // Someone resumed a fiber that is suspended at a perform, which only its `k` may do.
        _ => yield_from(context, Value::NIL),
    }
}

/// Runs the sender's job, replies, and returns when `context` next wakes.
fn run_errand(context: Gc<Context>, sender: Gc<Context>) -> Result<Result<Value, Exit>, Stopped> {
    let Job(work, details) = sender.job.get().expect("an errand has a job");
    context.thread.mail.set(None);
    context.wait.set(Wait::Running);
    let callee = context.callee.take();
    let result = protect(|| work(context, details));
    context.callee.set(callee);
    let ending = Ending::of(&context, result).map_err(|jump| stopped(context, jump, sender))?;
    Ok(post(Mail::leaving(
        context,
        sender,
        Message::Deliver(ending),
    )))
}

pub fn accept_first_mail(guest: Gc<Context>) {
    guest.thread.mail.set(None);
    guest.wait.set(Wait::Running);
}

/// Leaves the mail, if the end of the sender's fiber will wake one that can take it on.
pub fn post_last_mail(mail: Mail) -> bool {
    let context = mail.sender;
    let will_wake = has_resumer(context);
    if will_wake {
        context.resumer.set(None);
        context.thread.mail.set(Some(mail));
        stack_pool::take_turn(context.guest());
    }
    will_wake
}

/// Sends a guest's last mail. Returns the value with which its fiber should end.
pub fn finish(mut mail: Mail) -> Value {
    let context = mail.sender;
    if post_last_mail(mail) {
        return Value::NIL;
    }
    // A stranger resumed it. The caller's next yield comes back here, and the fiber's end passes it on.
    context.thread.mail.set(Some(mail));
    loop {
        let woken = pass_down(context, mail.recipient, Ok(Value::NIL));
        context.wait.set(Wait::Running);
        match (woken, context.thread.mail.get()) {
            (Ok(_), Some(next)) => mail = next,
            _ => {
                context.thread.mail.set(None);
                return woken.or_exit();
            }
        }
    }
}
