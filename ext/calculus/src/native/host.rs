//! Runs that suspend to a host, which answers the operations that the program leaves unhandled.
//!
//! The host acts between calls, on its own stack, and sees only plain data.

use std::iter;
use std::rc::Rc;
use std::sync::Arc;

use ruffian_core::Progress as Core;

use super::answer;
use super::machine::{Hosted, Machine, declaration, out_of_stack};
use super::object::Value;
use crate::ast::EffectRef;
use crate::runtime::Part;
use crate::{Datum, Options, Program, Result};

/// How far a run has come. A suspended one may move to any thread, and dropping it frees all
/// that it holds.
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

/// Starts a run with the caller as its host.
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
    let machine = Machine::new(program, options, None);
    report(machine.start(), machine)
}

impl Question {
    pub fn effect(&self) -> EffectRef {
        self.effect
    }

    /// The operation's name, then that of each ancestor up to the root.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let program = &*self.run.machine.program;
        iter::successors(Some(self.effect), |&effect| program[effect].parent)
            .map(|effect| &*program[effect].name)
    }

    pub fn argument(&self) -> &Datum {
        &self.argument
    }

    /// Answers with a value given in prefix order, as [`Datum::parts`] gives one.
    pub fn resume(self, answer: &[Part]) -> Result<Progress> {
        self.run.advance(|question, machine| {
            let answer = answer::value(answer, &machine.program)?;
            machine.budget.borrow().check_heap()?;
            Ok(question.resume(answer))
        })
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
    machine: Rc<Machine>,
}

// SAFETY: `C` is a suspended run, for which the conditions on `ruffian_core::Progress` hold. Its
// runtime and machine are its own, and the host is given and gives only copies, so it shares no
// `Rc`. No destructor of the engine performs. Its one thread-local is that of `Shared`, which only
// functions that are never inlined touch.
unsafe impl<C> Send for Suspended<C> {}

impl<C> Suspended<C> {
    fn new(computation: C, machine: Rc<Machine>) -> Self {
        machine.budget.borrow_mut().suspend();
        Self {
            computation,
            machine,
        }
    }

    fn advance(self, wake: impl FnOnce(C, &Machine) -> Result<Hosted>) -> Result<Progress> {
        self.machine.budget.borrow_mut().resume();
        report(wake(self.computation, &self.machine)?, self.machine)
    }
}

fn report(hosted: Hosted, machine: Rc<Machine>) -> Result<Progress> {
    match hosted.map_err(out_of_stack)? {
        Core::Done(result) => result.map(Progress::Done),
        Core::Paused(paused) => Ok(Progress::Paused(Paused(Suspended::new(paused, machine)))),
        Core::Performed(question, value) => {
            let Some(effect) = declaration(&machine.program, &question.effect()) else {
                // A `shift` with no `reset`, which ends the run.
                return report(question.decline(), machine);
            };
            let argument = Datum::of(&value, &machine.program)?;
            // Freed while the heap is still charged to this run.
            drop(value);
            let run = Suspended::new(question, machine);
            Ok(Progress::Performed(Question {
                run,
                effect,
                argument,
            }))
        }
    }
}
