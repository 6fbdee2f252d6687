//! The `native` engine with a host.

use std::rc::Rc;
use std::sync::Arc;

use ruffian_core::Progress as Core;

use super::machine::{Hosted, Machine, declaration};
use super::object::Value;
use crate::host::{Paused, Progress, Question, Waiting};
use crate::runtime::{Part, answer, fault};
use crate::{Datum, Options, Program, Result};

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

impl Waiting for Suspended<ruffian_core::Question<Value, Result<Datum>>> {
    fn wake(self: Box<Self>, answer: Option<&[Part]>) -> Result<Progress> {
        self.advance(|question, machine| {
            let Some(parts) = answer else {
                return Ok(question.decline());
            };
            let answer = answer::value(parts, &machine.program, &machine.budget.borrow())?;
            Ok(question.resume(answer))
        })
    }
}

impl Waiting for Suspended<ruffian_core::Paused<Value, Result<Datum>>> {
    fn wake(self: Box<Self>, _: Option<&[Part]>) -> Result<Progress> {
        self.advance(|paused, _| Ok(paused.resume()))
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
    fn new(computation: C, machine: Rc<Machine>) -> Box<Self> {
        machine.budget.borrow_mut().suspend();
        Box::new(Self {
            computation,
            machine,
        })
    }

    fn advance(self, wake: impl FnOnce(C, &Machine) -> Result<Hosted>) -> Result<Progress> {
        self.machine.budget.borrow_mut().resume();
        report(wake(self.computation, &self.machine)?, self.machine)
    }
}

fn report(hosted: Hosted, machine: Rc<Machine>) -> Result<Progress> {
    match hosted.map_err(fault::out_of_stack)? {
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
            let program = Arc::clone(&machine.program);
            let run = Suspended::new(question, machine);
            Ok(Progress::Performed(Question {
                run,
                program,
                effect,
                argument,
            }))
        }
    }
}
