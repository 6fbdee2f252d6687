//! Runs that suspend to a host, which answers the operations that the program leaves unhandled.
//!
//! The host acts between calls, on its own stack, and sees only plain data.

use std::iter;
use std::sync::Arc;
use std::thread::{self, ThreadId};

use ruffian_core::Progress as Core;

use super::answer;
use super::machine::{Hosted, Machine, declaration, out_of_stack};
use super::object::Value;
use crate::ast::EffectRef;
use crate::runtime::Part;
use crate::{Datum, Error, ErrorKind, Options, Program, Result};

/// How far a run has come. Dropping a suspended one, on any thread, frees all that it holds.
pub enum Progress {
    Done(Datum),
    Performed(Question),
    /// Comes every so many steps, so that the host can look for interrupts.
    Paused(Paused),
}

/// A run that waits for the answer to an operation.
pub struct Question {
    run: Suspended<ruffian_core::Question<Value, Result<Datum>>>,
    effect: EffectRef,
    argument: Datum,
}

/// A run that waits to go on.
pub struct Paused(Suspended<ruffian_core::Paused<Value, Result<Datum>>>);

/// Starts a run with the caller as its host. It is resumed on the thread that started it.
///
/// ```
/// use ruffian_calculus::native::{self, Progress};
/// use ruffian_calculus::runtime::Part;
/// use ruffian_calculus::{Options, Source, parse};
///
/// let program = parse(&Source::new("ask.meff", "effect Ask : unit -> int\nAsk () + 2")?)?;
/// let mut progress = native::start(&program, &Options::default())?;
/// let value = loop {
///     progress = match progress {
///         Progress::Done(value) => break value,
///         Progress::Performed(question) => question.resume(&[Part::Int(40)])?,
///         Progress::Paused(paused) => paused.resume()?,
///     };
/// };
/// assert_eq!(value.to_string(), "42");
/// # Ok::<(), ruffian_calculus::Error>(())
/// ```
pub fn start(program: &Arc<Program>, options: &Options) -> Result<Progress> {
    report(
        Machine::new(program, options, None).start(),
        Arc::clone(program),
    )
}

impl Question {
    pub fn effect(&self) -> EffectRef {
        self.effect
    }

    /// The operation's name, then that of each ancestor up to the root.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let program = &*self.run.program;
        iter::successors(Some(self.effect), |&effect| program[effect].parent)
            .map(|effect| &*program[effect].name)
    }

    pub fn argument(&self) -> &Datum {
        &self.argument
    }

    /// Answers with a value given in prefix order, as [`Datum::parts`] gives one.
    pub fn resume(self, answer: &[Part]) -> Result<Progress> {
        self.run
            .advance(|question, program| Ok(question.resume(answer::value(answer, program)?)))
    }

    /// Ends the run with the error for an unhandled effect, placed at the operation.
    pub fn decline(self) -> Result<Progress> {
        self.run.advance(|question, _| Ok(question.decline()))
    }
}

impl Paused {
    pub fn resume(self) -> Result<Progress> {
        self.0.advance(|paused, _| Ok(paused.resume()))
    }
}

struct Suspended<C> {
    computation: C,
    program: Arc<Program>,
    home: ThreadId,
}

// SAFETY: `C` is a suspended run, for which the conditions on `ruffian_core::Progress` hold. Its
// runtime is its own, and the host is given and gives only copies, so it shares no `Rc`. No
// destructor of the engine performs. Away from `home` it can only be dropped, which reaches a
// thread-local only in `Shared::free`, a function that is never inlined.
unsafe impl<C> Send for Suspended<C> {}

impl<C> Suspended<C> {
    fn new(computation: C, program: Arc<Program>) -> Self {
        Self {
            computation,
            program,
            home: thread::current().id(),
        }
    }

    fn advance(self, wake: impl FnOnce(C, &Program) -> Result<Hosted>) -> Result<Progress> {
        if thread::current().id() != self.home {
            let message = "a native run must be resumed on the thread that started it";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        report(wake(self.computation, &self.program)?, self.program)
    }
}

fn report(hosted: Hosted, program: Arc<Program>) -> Result<Progress> {
    match hosted.map_err(out_of_stack)? {
        Core::Done(result) => result.map(Progress::Done),
        Core::Paused(paused) => Ok(Progress::Paused(Paused(Suspended::new(paused, program)))),
        Core::Performed(question, argument) => match declaration(&program, &question.effect()) {
            Some(effect) => Ok(Progress::Performed(Question {
                effect,
                argument: Datum::of(&argument, &program)?,
                run: Suspended::new(question, program),
            })),
            // A `shift` with no `reset`, which ends the run.
            None => report(question.decline(), program),
        },
    }
}
