//! Whole computations suspended to a host, which acts on its own stack and then resumes them.

use std::rc::Rc;

use crate::fiber::{Exit, Fiber, Interest, Reply, Site};
use crate::{Context, Effect, Result};

/// How far a hosted computation has come. Dropping a suspended one unwinds it, with every handler
/// inside it, and frees its stacks. A panic inside comes out of the call that resumed it.
///
/// ```
/// use ruffian_core::{Effect, Progress, Runtime};
///
/// let ask = Effect::new(None);
/// let mut progress = Runtime::default().start(move |cx| Ok(cx.perform(&ask, 20)? + 2))?;
/// let result = loop {
///     progress = match progress {
///         Progress::Done(result) => break result,
///         Progress::Performed(question, argument) => question.resume(argument * 2)?,
///         Progress::Paused(paused) => paused.resume()?,
///     };
/// };
/// assert_eq!(result, 42);
/// # Ok::<(), ruffian_core::Error>(())
/// ```
///
/// # Moving to another thread
///
/// A suspended computation is not `Send`, since no type tells what is on its stacks. It is not tied
/// to its thread either. A wrapper may soundly implement `Send`, for a garbage collector to drop it
/// elsewhere, if all of these hold:
///
/// 1. Its [`Runtime`](crate::Runtime), and every continuation and computation of that runtime,
///    moves with it or is gone.
/// 2. What it holds that is not `Send` (an `Rc`, a [`Handler`](crate::Handler)) is shared with
///    nothing that stays behind. That includes the arguments and answers that the host has seen.
/// 3. Its code keeps nothing bound to a thread across a suspension: no lock guard, and no address
///    of a thread-local. The compiler may keep such an address unasked, so use thread-locals only
///    in `#[inline(never)]` functions that do not suspend.
/// 4. None of its destructors performs or pauses, since Rust counts unwindings for each thread.
pub enum Progress<V, R> {
    Done(R),
    /// No handler took an effect, which came with this argument.
    Performed(Question<V, R>, V),
    /// The computation called [`Context::pause`].
    Paused(Paused<V, R>),
}

/// A computation that waits for its host to answer an effect.
pub struct Question<V, R>(Fiber<V, R>);

/// A computation that waits for its host to let it go on.
pub struct Paused<V, R>(Fiber<V, R>);

impl<V, R> Question<V, R> {
    pub fn effect(&self) -> Effect {
        self.0.effect()
    }

    pub fn resume(self, answer: V) -> Result<Progress<V, R>> {
        advance(self.0, Reply::Answer(answer))
    }

    /// Makes the perform return [`Error::Unhandled`](crate::Error::Unhandled).
    pub fn decline(self) -> Result<Progress<V, R>> {
        advance(self.0, Reply::Decline)
    }
}

impl<V, R> Paused<V, R> {
    pub fn resume(self) -> Result<Progress<V, R>> {
        advance(self.0, Reply::Proceed)
    }
}

pub(crate) fn start<V: 'static, R: 'static>(
    outside: &Site<V>,
    body: impl FnOnce(&Context<V>) -> Result<R> + 'static,
) -> Result<Progress<V, R>> {
    let interest = Rc::new(Interest {
        is_host: true,
        ..Interest::default()
    });
    let fiber = Fiber::new(outside, interest, |site| body(&Context(site)))?;
    advance(fiber, Reply::Proceed)
}

fn advance<V, R>(fiber: Fiber<V, R>, reply: Reply<V>) -> Result<Progress<V, R>> {
    match fiber.switch(&fiber.outside(), reply) {
        Exit::Performed { argument, .. } => Ok(Progress::Performed(Question(fiber), argument)),
        Exit::Paused => Ok(Progress::Paused(Paused(fiber))),
        Exit::Finished(result) => result.map(Progress::Done),
    }
}
