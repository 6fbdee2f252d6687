//! The `reference` engine with a host. The host is outside every handler, so no continuation holds
//! it, and it answers each perform once however often the program resumes.

use std::sync::Arc;

use super::machine::{Control, State, Transition, Unhandled};
use super::{charge, result};
use crate::host::{Paused, Progress, Question, Waiting};
use crate::runtime::{Budget, Part, answer};
use crate::{Datum, Options, Order, Program, Result};

/// Starts a run with the caller as its host.
pub fn start(program: &Arc<Program>, options: &Options) -> Result<Progress> {
    let run = Run {
        program: Arc::clone(program),
        order: options.order,
        budget: Budget::new(options),
        state: State::start(program),
        asked: None,
    };
    Box::new(run).proceed()
}

struct Run {
    program: Arc<Program>,
    order: Order,
    budget: Budget,
    state: State,
    asked: Option<Unhandled>,
}

// SAFETY: the state is the run's own, and the host is given and gives only copies, so it shares no `Rc`.
unsafe impl Send for Run {}

impl Run {
    fn proceed(mut self: Box<Self>) -> Result<Progress> {
        let program = Arc::clone(&self.program);
        loop {
            match self.state.transition(&program, self.order, &self.budget)? {
                Transition::Moved => {}
                Transition::Reduced(reduction) => {
                    if charge(&mut self.budget, &reduction, &program)? {
                        self.budget.suspend();
                        return Ok(Progress::Paused(Paused(self)));
                    }
                }
                Transition::Unhandled(asked, value) => {
                    let place = |error: crate::Error| error.at(program.span(asked.expr));
                    self.budget.step().map_err(place)?;
                    let argument = Datum::of(&value, &program).map_err(place)?;
                    // Freed while the heap is still charged to this run.
                    drop(value);
                    self.asked = Some(asked);
                    self.budget.suspend();
                    let (run, effect) = (self, asked.effect);
                    return Ok(Progress::Performed(Question {
                        run,
                        program,
                        effect,
                        argument,
                    }));
                }
                Transition::Finished(value) => return result(&value, &program).map(Progress::Done),
            }
        }
    }
}

impl Waiting for Run {
    fn wake(mut self: Box<Self>, answer: Option<&[Part]>) -> Result<Progress> {
        self.budget.resume();
        if let Some(asked) = self.asked.take() {
            let parts = answer.ok_or_else(|| asked.error(&self.program))?;
            self.state.control =
                Control::Return(answer::value(parts, &self.program, &self.budget)?);
        }
        self.proceed()
    }
}
