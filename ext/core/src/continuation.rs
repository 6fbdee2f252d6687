//! One-shot continuations, and the loop that runs a handler's clauses.

use std::cell::Cell;
use std::rc::Rc;

use crate::fiber::{Exit, Fiber, Reply, in_destructor};
use crate::handler::Clause;
use crate::{Context, Effect, Error, Result, Step};

/// The rest of a body, from a perform up to and including the handler that took it.
///
/// It may outlive its clause and be resumed anywhere in the same [`Runtime`](crate::Runtime).
/// Dropping it unwinds the body, innermost frame first:
///
/// | Dropped | Unwinds | Its destructors can perform to |
/// |---|---|---|
/// | during its clause | when the clause ends | its own handlers, and those around the clause |
/// | by [`discard`](Self::discard) | at once | its own handlers, and those of the caller |
/// | later | at once | its own handlers |
///
/// Resuming consumes it, so a second use does not compile:
///
/// ```compile_fail,E0382
/// # use ruffian_core::{Context, Continuation, Result};
/// fn twice(cx: &Context<i32>, k: Continuation<i32, i32>) -> Result<i32> {
///     Ok(k.resume(cx, 1)? + k.resume(cx, 2)?)
/// }
/// ```
pub struct Continuation<V, R>(Option<Rc<Run<V, R>>>);

/// One run of a handler.
struct Run<V, R> {
    fiber: Fiber<V, R>,
    clauses: Rc<Vec<Clause<V, R>>>,
    custody: Cell<Custody>,
}

/// Who unwinds the body if its continuation is dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Custody {
    /// The continuation itself.
    Free,
    /// The clause that was given it, on ending.
    InClause,
    /// It has been dropped, and waits for that clause to end.
    Abandoned,
}

impl<V, R> Continuation<V, R> {
    pub(crate) fn new(fiber: Fiber<V, R>, clauses: Rc<Vec<Clause<V, R>>>) -> Self {
        Self(Some(Rc::new(Run {
            fiber,
            clauses,
            custody: Cell::new(Custody::Free),
        })))
    }

    /// The effect that was performed, which may be a descendant of the clause's.
    pub fn effect(&self) -> Effect {
        self.0.as_ref().expect(UNUSED).fiber.effect()
    }

    /// Answers the perform, and runs the body under its handler and then those of `cx`. Gives the
    /// handler's result. To resume as a clause's last act, return [`Step::Resume`] instead.
    pub fn resume(self, cx: &Context<V>, answer: V) -> Result<R> {
        self.wake(cx, Reply::Answer(answer))
    }

    /// Unwinds the body now, under the handlers of `cx`.
    pub fn discard(self, cx: &Context<V>) -> Result<()> {
        self.claim(cx)?.unwind(cx);
        Ok(())
    }

    pub(crate) fn wake(self, cx: &Context<V>, reply: Reply<V>) -> Result<R> {
        cx.grow(|cx| self.drive(cx, reply))?
    }

    fn drive(self, cx: &Context<V>, mut reply: Reply<V>) -> Result<R> {
        let mut run = self.claim(cx)?;
        loop {
            let step = match run.fiber.switch(&cx.0, reply) {
                Exit::Performed { slot, argument } => run.call_clause(cx, slot, argument)?,
                Exit::Finished(result) => return result,
                Exit::Paused => unreachable!("only a host's fiber pauses"),
            };
            match step {
                Step::Resume(mut next, answer) => {
                    // Keeping the pointer in hand lets the processor start the switch early.
                    if next.0.take_if(|next| Rc::ptr_eq(next, &run)).is_none() {
                        run = next.claim(cx)?;
                    }
                    reply = Reply::Answer(answer);
                }
                Step::Done(result) => return Ok(result),
            }
        }
    }

    #[inline(always)]
    fn claim(mut self, cx: &Context<V>) -> Result<Rc<Run<V, R>>> {
        let run = self.0.take_if(|run| run.fiber.can_run_at(&cx.0));
        run.ok_or(Error::ForeignContinuation)
    }
}

const UNUSED: &str = "a continuation is emptied only as it is consumed";

impl<V, R> Drop for Continuation<V, R> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(run) = self.0.take() {
            run.abandon();
        }
    }
}

impl<V, R> Run<V, R> {
    #[inline(always)]
    fn call_clause(
        self: &Rc<Self>,
        cx: &Context<V>,
        slot: usize,
        argument: V,
    ) -> Result<Step<V, R>> {
        self.custody.set(Custody::InClause);
        let _end = ClauseEnd { run: self, cx };
        self.clauses[slot](cx, Continuation(Some(Rc::clone(self))), argument)
    }

    #[inline(never)]
    fn abandon(self: Rc<Self>) {
        if self.custody.get() == Custody::InClause {
            self.custody.set(Custody::Abandoned);
        } else {
            in_destructor(|| self.unwind(&Context(self.fiber.outside())));
        }
    }

    #[cold]
    fn unwind(self: &Rc<Self>, cx: &Context<V>) {
        self.custody.set(Custody::Free);
        let Exit::Performed { slot, argument } = self.fiber.switch(&cx.0, Reply::Unwind) else {
            return;
        };
        // A destructor has performed to this very handler. The result of the abort stands,
        // whatever the clause gives.
        let served = cx.grow(|cx| {
            if let Ok(Step::Resume(next, answer)) = self.call_clause(cx, slot, argument) {
                drop(next.resume(cx, answer));
            }
        });
        if served.is_err() {
            self.fiber.unwind_unaided();
        }
    }
}

/// Unwinds an abandoned body when its clause ends, by a value, an error or a panic.
struct ClauseEnd<'a, V, R> {
    run: &'a Rc<Run<V, R>>,
    cx: &'a Context<V>,
}

impl<V, R> Drop for ClauseEnd<'_, V, R> {
    #[inline(always)]
    fn drop(&mut self) {
        let Self { run, cx } = *self;
        if run.custody.replace(Custody::Free) == Custody::Abandoned {
            in_destructor(move || run.unwind(cx));
        }
    }
}
