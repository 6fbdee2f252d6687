//! Carries a message between a body's fiber and its driver's, and lets other switches through.
//!
//! Normally the driver resumes the body, and the body yields back. But the body's own code may
//! call `Fiber.yield`, which the driver passes on, and whoever gets it may then resume the body's
//! fiber directly, as version 1 of the async gem does:
//!
//! ```text
//!   usual:     reactor ─resumes▶ driver ─resumes▶ body
//!   inverted:  reactor ─resumes▶ body ─resumes▶ driver
//! ```
//!
//! So a message goes by `yield` if its recipient is waiting in a `resume` of the sender, and by
//! `resume` otherwise. It travels in the thread's mailbox, which tells it from any other switch.

use std::iter;

use crate::model::Context;
use crate::vm::{Exit, Gc, Mark, Value, fiber, protect};

#[derive(Clone, Copy)]
pub enum Message {
    /// To a driver: this fiber has a request.
    Perform(Gc<Context>),
    /// To a driver.
    Finished,
    /// To a body: return this from the perform.
    Resume(Value),
    /// To a body: raise this at the perform.
    Raise(Value),
}

#[derive(Clone, Copy)]
pub struct Mail {
    recipient: Gc<Context>,
    message: Message,
}

/// Where a fiber is, as far as `send` knows.
#[derive(Clone, Copy, PartialEq)]
pub enum Wait {
    /// Anywhere but in `send`: perhaps parked by a `Fiber.yield` of its own.
    Running,
    Yielded,
    /// Yielded in its body's stead, and will pass the reply down.
    PassingOn(Gc<Context>),
    Resuming(Gc<Context>),
}

/// Sends `message`, and waits for the next one to `sender`.
#[inline(always)]
pub fn send(
    sender: Gc<Context>,
    recipient: Gc<Context>,
    message: Message,
) -> Result<Message, Exit> {
    let thread = &*sender.thread;
    // A signal handler or a finalizer may send while its fiber is waking from another `send`.
    let outer_mail = thread.mail.replace(Some(Mail { recipient, message }));
    let outer_wait = sender.wait.get();
    let mut result = forward(sender, Mail { recipient, message });
    if result.is_err()
        || thread
            .mail
            .get()
            .is_none_or(|mail| mail.recipient != sender)
    {
        result = keep_waiting(sender, result);
    }
    sender.wait.set(outer_wait);
    match (result, thread.mail.replace(outer_mail)) {
        (Ok(_), Some(mail)) => Ok(mail.message),
        (Ok(_), None) => unreachable!("waiting ends with mail"),
        (Err(exit), _) => Err(exit),
    }
}

/// Makes one switch toward the recipient, and returns when `context` next wakes.
#[inline(always)]
fn forward(context: Gc<Context>, Mail { recipient, message }: Mail) -> Result<Value, Exit> {
    match (recipient.wait.get(), message) {
        (Wait::Resuming(_), _) if is_resuming(recipient, context) => {
            // Inverted, a body may park itself unseen, and a stranger's reply still belongs to it.
            let is_own_body = recipient.driver() == Some(context);
            let wait = if is_own_body {
                Wait::PassingOn(recipient)
            } else {
                Wait::Yielded
            };
            yield_from(context, wait, Value::NIL)
        }
        (Wait::Running, Message::Raise(error)) => {
            context.thread.mail.set(None);
            pass_down(context, recipient, Err(error))
        }
        _ => pass_down(context, recipient, Ok(Value::NIL)),
    }
}

/// Whether yields from `inner` lead to `outer`.
#[inline]
fn is_resuming(outer: Gc<Context>, inner: Gc<Context>) -> bool {
    let resumed = |context: &Gc<Context>| match context.wait.get() {
        Wait::Resuming(resumed) if *context != inner => Some(resumed),
        _ => None,
    };
    iter::successors(Some(outer), resumed).any(|context| context == inner)
}

#[inline(always)]
fn yield_from(context: Gc<Context>, wait: Wait, value: Value) -> Result<Value, Exit> {
    context.wait.set(wait);
    protect(|| fiber::yield_to_resumer(value))
}

#[inline(always)]
fn pass_down(
    context: Gc<Context>,
    inner: Gc<Context>,
    reply: Result<Value, Value>,
) -> Result<Value, Exit> {
    context.wait.set(Wait::Resuming(inner));
    protect(|| match reply {
        Ok(value) => fiber::resume(inner.fiber, value),
        Err(error) => fiber::raise_in(inner.fiber, error),
    })
}

/// Deals with every wake that brings no message for `context`, until one does or something raises.
#[cold]
fn keep_waiting(context: Gc<Context>, mut woken: Result<Value, Exit>) -> Result<Value, Exit> {
    loop {
        woken = match (woken, context.thread.mail.get(), context.wait.get()) {
            (Ok(_), Some(mail), _) if mail.recipient != context => forward(context, mail),
            (_, Some(_), _) => return woken,
            (Ok(value), None, Wait::Resuming(inner)) if inner.driver() == Some(context) => {
                yield_from(context, Wait::PassingOn(inner), value)
            }
            (Ok(value), None, Wait::Resuming(_)) => yield_from(context, Wait::Yielded, value),
            (Ok(value), None, Wait::PassingOn(inner)) => pass_down(context, inner, Ok(value)),
            (Err(Exit::Raise(error)), None, Wait::PassingOn(inner)) => {
                pass_down(context, inner, Err(error))
            }
            // Someone resumed a fiber that is suspended at a perform, which only its `k` may do.
            (Ok(_), None, _) => yield_from(context, Wait::Yielded, Value::NIL),
            (Err(_), None, _) => {
                disown(context);
                return woken;
            }
        };
    }
}

/// An exception from outside has woken `context`. If it was suspended, its `k` is now used up.
fn disown(context: Gc<Context>) {
    context.thread.chain.forget();
    let outermost = context.and_drivers().last().unwrap_or(context);
    if let Some(suspension) = outermost
        .body
        .as_ref()
        .and_then(|body| body.suspension.get())
    {
        suspension.k.take_body();
    }
}

pub fn accept_first_message(body: Gc<Context>) {
    body.thread.mail.set(None);
    body.wait.set(Wait::Running);
}

/// Leaves word for `driver`, if the end of `body`'s fiber will wake it.
pub fn post_last_message(body: Gc<Context>, driver: Gc<Context>) -> bool {
    let will_wake = is_resuming(driver, body);
    if will_wake {
        body.body().turn.take();
        post_finished(driver);
    }
    will_wake
}

/// Tells `driver` that `body` has finished. Returns the value with which the fiber should end.
pub fn finish(body: Gc<Context>, driver: Gc<Context>) -> Value {
    if post_last_message(body, driver) {
        return Value::NIL;
    }
    // Inverted. The driver's next yield comes back here, and the fiber's end passes it on.
    post_finished(driver);
    let result = pass_down(body, driver, Ok(Value::NIL));
    body.wait.set(Wait::Running);
    result.unwrap_or_else(|exit| exit.carry_on())
}

fn post_finished(recipient: Gc<Context>) {
    let message = Message::Finished;
    recipient.thread.mail.set(Some(Mail { recipient, message }));
}

impl Mark for Mail {
    fn mark(&self) {
        self.recipient.mark();
        match self.message {
            Message::Perform(performer) => performer.mark(),
            Message::Resume(value) | Message::Raise(value) => value.mark(),
            Message::Finished => {}
        }
    }
}

impl Mark for Wait {
    fn mark(&self) {
        if let Self::PassingOn(other) | Self::Resuming(other) = self {
            other.mark();
        }
    }
}
