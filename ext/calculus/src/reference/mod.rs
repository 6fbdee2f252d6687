//! The `reference` engine, and the stepper that shows it at work.
//!
//! It is Furukawa and Asai's machine: a CPS interpreter with two defunctionalised continuations.
//! All its state is persistent data, so continuations are multi-shot and it uses no native stack.

mod context;
mod machine;
mod readback;
mod stepper;

use std::sync::Arc;

use crate::runtime::{Budget, Handled, Poll, fault};
use crate::{Datum, Options, Program, Result};
use machine::{Control, Reduction, State, Transition};

pub use machine::Rule;
pub use stepper::{Change, Fragment, Step, Stepper};

pub fn run(program: &Arc<Program>, options: &Options, poll: Poll) -> Result<Datum> {
    evaluate(program, options, poll, |_, _| Ok(()))
}

/// Runs, and also reports each effect as its clause starts.
pub fn trace(program: &Arc<Program>, options: &Options) -> (Result<Datum>, Vec<Handled>) {
    let mut handled = Vec::new();
    let result = evaluate(program, options, &mut || false, |reduction, state| {
        if let (Some(effect), Control::Eval(clause, env)) = (reduction.performed, &state.control) {
            let argument = Datum::of(env.get(1), program)?;
            handled.push(Handled {
                effect,
                clause: *clause,
                argument,
            });
        }
        Ok(())
    });
    (result, handled)
}

fn evaluate(
    program: &Program,
    options: &Options,
    poll: Poll,
    mut observe: impl FnMut(&Reduction, &State) -> Result<()>,
) -> Result<Datum> {
    let mut budget = Budget::new(options);
    let mut state = State::start(program);
    loop {
        match state.transition(program, options.order)? {
            Transition::Moved => {}
            Transition::Reduced(reduction) => {
                charge(&mut budget, &reduction, program, poll)?;
                observe(&reduction, &state)?;
            }
            Transition::Finished(value) => {
                return Datum::of(&value, program)
                    .map_err(|error| error.at(program.span(program.body())));
            }
        }
    }
}

/// Counts one reduction, and lets the caller interrupt.
#[inline]
fn charge(budget: &mut Budget, reduction: &Reduction, program: &Program, poll: Poll) -> Result<()> {
    let mut checks = || {
        if budget.step()? || reduction.unbounded {
            budget.check_heap()?;
            if poll() {
                return Err(fault::interrupted());
            }
        }
        Ok(())
    };
    checks().map_err(|error| error.at(program.span(reduction.expr)))
}
