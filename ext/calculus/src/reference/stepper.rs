//! The algebraic stepper: the whole program after each reduction.

use std::ops::Range;
use std::sync::Arc;

use super::machine::{Control, State, Transition};
use super::reduction::{Reduction, Rule};
use super::{charge_polling, readback};
use crate::runtime::{Budget, Poll};
use crate::{Options, Order, Program, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// How many reductions have been made. It jumps over those inside a skipped call.
    pub number: u64,
    /// The program's expression on one line. It parses after the program's declarations.
    pub program: String,
    /// What led here. Step 0 has none.
    pub change: Option<Change>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub rule: Rule,
    /// What was rewritten, in the previous step's program.
    pub redex: Fragment,
    /// What it became, in this step's program.
    pub result: Fragment,
}

/// A piece of a step's program. Programs are ASCII, so the range counts bytes and characters alike.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fragment {
    pub text: String,
    pub range: Range<usize>,
}

/// A run that is paused between steps. It is plain heap data, and may be dropped at any point.
///
/// It yields step 0, then a step for each reduction, and ends after the value or the first error.
pub struct Stepper {
    program: Arc<Program>,
    order: Order,
    budget: Budget,
    skip_calls: bool,
    started: bool,
    /// `None` once the run has ended.
    state: Option<State>,
}

impl Stepper {
    pub fn new(program: Arc<Program>, options: &Options) -> Self {
        let mut budget = Budget::new(options);
        budget.suspend();
        Self {
            state: Some(State::start(&program)),
            program,
            order: options.order,
            budget,
            skip_calls: false,
            started: false,
        }
    }

    /// From now on, takes a function call to its value in one step.
    ///
    /// An effect, `throw` or `shift` that reaches outside the call ends that step early.
    pub fn skip_calls(&mut self, skip: bool) {
        self.skip_calls = skip;
    }

    /// Like `next`, but a skipped call, which may never end, can be interrupted.
    pub fn next_polling(&mut self, poll: Poll) -> Option<Result<Step>> {
        self.budget.resume();
        let step = self.next_step(poll);
        self.budget.suspend();
        step
    }

    fn next_step(&mut self, poll: Poll) -> Option<Result<Step>> {
        let mut state = self.state.take()?;
        let step = match std::mem::replace(&mut self.started, true) {
            false => self.print(&state, 0).map(|(program, _)| Step {
                number: 0,
                program,
                change: None,
            }),
            true => self.advance(&mut state, poll).transpose()?,
        };
        self.state = step.is_ok().then_some(state);
        Some(step)
    }

    fn advance(&mut self, state: &mut State, poll: Poll) -> Result<Option<Step>> {
        let (before, reduction) = loop {
            let before = state.clone();
            match state.transition(&self.program, self.order, &self.budget)? {
                Transition::Moved => {}
                Transition::Reduced(reduction) => break (before, reduction),
                Transition::Unhandled(operation, _) => return Err(operation.error(&self.program)),
                Transition::Finished(_) => return Ok(None),
            }
        };
        charge_polling(&mut self.budget, &reduction, &self.program, poll)?;
        if self.skip_calls && reduction.rule == Rule::Call {
            self.finish_call(state, reduction.depth, poll)?;
        }
        let step = self.describe(&before, state, &reduction);
        step.map(Some)
            .map_err(|error| error.at(self.program.span(reduction.expr)))
    }

    /// Runs until the call that `depth` layers surround has a value or reaches beyond itself.
    fn finish_call(&mut self, state: &mut State, depth: usize, poll: Poll) -> Result<()> {
        while state.context.depth() > depth || matches!(state.control, Control::Eval(..)) {
            let mut next = state.clone();
            match next.transition(&self.program, self.order, &self.budget)? {
                Transition::Reduced(reduction) if reduction.depth < depth => break,
                Transition::Reduced(reduction) => {
                    charge_polling(&mut self.budget, &reduction, &self.program, poll)?
                }
                Transition::Unhandled(operation, _) => return Err(operation.error(&self.program)),
                Transition::Moved | Transition::Finished(_) => {}
            }
            *state = next;
        }
        Ok(())
    }

    fn describe(&self, before: &State, after: &State, reduction: &Reduction) -> Result<Step> {
        let (_, redex) = self.print(before, reduction.depth)?;
        let (program, result) = self.print(after, reduction.depth)?;
        let change = Some(Change {
            rule: reduction.rule,
            redex,
            result,
        });
        Ok(Step {
            number: self.budget.steps(),
            program,
            change,
        })
    }

    fn print(&self, state: &State, depth: usize) -> Result<(String, Fragment)> {
        let (program, range) = readback::print(&self.program, self.order, state, depth)?;
        let text = program[range.clone()].to_owned();
        Ok((program, Fragment { text, range }))
    }
}

impl Iterator for Stepper {
    type Item = Result<Step>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_polling(&mut || false)
    }
}
