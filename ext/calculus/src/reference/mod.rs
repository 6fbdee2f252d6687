//! The `reference` engine, and the stepper that shows it at work.
//!
//! It is Furukawa and Asai's machine: a CPS interpreter with two defunctionalised continuations.
//! All its state is persistent data, so continuations are multi-shot and it uses no native stack.

mod context;
mod host;
mod machine;
mod outer;
mod persistent;
mod readback;
mod reduction;
mod stepper;

use std::sync::Arc;

use crate::runtime::{Budget, Handled, Poll, fault};
use crate::{Datum, Options, Program, Result};
use machine::{Control, State, Transition};
use reduction::Reduction;

pub use host::start;
pub use reduction::Rule;
pub use stepper::{Change, Fragment, Step, Stepper};

pub fn run(program: &Arc<Program>, options: &Options, poll: Poll) -> Result<Datum> {
    evaluate(program, options, poll, |_, _| Ok(()))
}

/// Runs, and also reports each effect as its clause starts.
pub fn trace(program: &Arc<Program>, options: &Options) -> (Result<Datum>, Vec<Handled>) {
    trace_checking(program, options, |_| Ok(()))
}

/// Like [`trace`], but stops where a one-shot engine would: at a continuation's second use.
pub fn trace_one_shot(program: &Arc<Program>, options: &Options) -> (Result<Datum>, Vec<Handled>) {
    trace_checking(program, options, |reduction| {
        match reduction.resumed_again {
            true => Err(fault::already_resumed().at(program.span(reduction.expr))),
            false => Ok(()),
        }
    })
}

fn trace_checking(
    program: &Program,
    options: &Options,
    check: impl Fn(&Reduction) -> Result<()>,
) -> (Result<Datum>, Vec<Handled>) {
    let mut handled = Vec::new();
    let result = evaluate(program, options, &mut || false, |reduction, state| {
        if let (Some(effect), Control::Eval(clause, env)) = (reduction.performed, &state.control) {
            // The continuation is bound after the argument.
            let argument = Datum::of(env.get(1), program)?;
            handled.push(Handled {
                effect,
                clause: *clause,
                argument,
            });
        }
        check(reduction)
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
        match state.transition(program, options.order, &budget)? {
            Transition::Moved => {}
            Transition::Reduced(reduction) => {
                charge_polling(&mut budget, &reduction, program, poll)?;
                observe(&reduction, &state)?;
            }
            Transition::Unhandled(operation, _) => return Err(operation.error(program)),
            Transition::Finished(value) => return result(&value, program),
        }
    }
}

fn result(value: &context::Value, program: &Program) -> Result<Datum> {
    Datum::of(value, program).map_err(|error| error.at(program.span(program.body())))
}

/// Counts one reduction. `true` means that it is time to look for interrupts.
#[inline]
fn charge(budget: &mut Budget, reduction: &Reduction, program: &Program) -> Result<bool> {
    let mut checks = || match budget.step()? || reduction.unbounded {
        true => budget.check_heap().map(|()| true),
        false => Ok(false),
    };
    checks().map_err(|error| error.at(program.span(reduction.expr)))
}

#[inline]
fn charge_polling(
    budget: &mut Budget,
    reduction: &Reduction,
    program: &Program,
    poll: Poll,
) -> Result<()> {
    match charge(budget, reduction, program)? && poll() {
        true => Err(fault::interrupted().at(program.span(reduction.expr))),
        false => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::shared::live_bytes;
    use crate::{Source, parse};

    #[test]
    fn a_loop_takes_constant_space_and_linear_steps() {
        let measure = |turns: u64| {
            let text = format!(
                "effect Next : int -> int
                 let rec f n = n = {turns} || (let m = Next n in if true then f m else false) in
                 with handler {{ Next(n; k) -> k (n + 1) }} handle f 0"
            );
            let program = parse(&Source::new("loop", &text).unwrap()).unwrap();
            let (mut steps, mut depth, mut bytes) = (0, 0, 0);
            let value = evaluate(&program, &Options::default(), &mut || false, |_, state| {
                steps += 1;
                depth = state.context.depth().max(depth);
                bytes = live_bytes().max(bytes);
                Ok(())
            });
            assert_eq!(value.unwrap().to_string(), "true");
            (steps - 8 * turns, depth, bytes)
        };
        assert_eq!(measure(10), measure(10_000));
    }
}
