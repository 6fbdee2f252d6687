//! Runs that suspend to a host, which answers the operations that the program leaves unhandled.
//!
//! The host acts between calls, on its own stack, and sees only plain data.

use std::sync::Arc;

use crate::ast::EffectRef;
use crate::runtime::Part;
use crate::{Datum, Program, Result};

/// How far a run has come. A suspended one may move to any thread, and dropping it frees all
/// that it holds.
pub enum Progress {
    Done(Datum),
    Performed(Question),
    /// Comes every so many steps, so that the host can look for interrupts.
    Paused(Paused),
}

/// An engine's run, while it is suspended.
pub(crate) trait Waiting: Send {
    /// `None` goes on after a pause, and declines an operation.
    fn wake(self: Box<Self>, answer: Option<&[Part]>) -> Result<Progress>;
}

/// A run that waits for the answer to an operation.
pub struct Question {
    pub(crate) run: Box<dyn Waiting>,
    pub(crate) program: Arc<Program>,
    pub(crate) effect: EffectRef,
    pub(crate) argument: Datum,
}

/// A run that waits to go on.
pub struct Paused(pub(crate) Box<dyn Waiting>);

impl Question {
    pub fn effect(&self) -> EffectRef {
        self.effect
    }

    /// The operation's name, then that of each ancestor up to the root.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.program
            .lineage(self.effect)
            .map(|effect| &*self.program[effect].name)
    }

    pub fn argument(&self) -> &Datum {
        &self.argument
    }

    /// Answers with a value given in prefix order, as [`Datum::parts`] gives one.
    pub fn resume(self, answer: &[Part]) -> Result<Progress> {
        self.run.wake(Some(answer))
    }

    /// Ends the run with the error for an unhandled effect, placed at the operation.
    pub fn decline(self) -> Result<Progress> {
        self.run.wake(None)
    }
}

impl Paused {
    pub fn resume(self) -> Result<Progress> {
        self.0.wake(None)
    }
}
