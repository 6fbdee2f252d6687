//! The typed half of MiniEff.
//!
//! ```text
//! Program ──check──▶ Checked ──compile, then verify──▶ Code ──machine──▶ Datum
//! ```
//!
//! Only the step before it can make a [`Checked`] or a [`Code`].

mod check;
mod code;
mod compile;
mod effect_set;
mod effects;
mod listing;
mod machine;
mod print;
mod types;
mod verify;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::runtime::{Handled, Poll, memory};
use crate::stack::Pause;
use crate::{Datum, Options, Order, Program, Result, Source, parse, stack};
pub use check::{Checked, check};
pub use code::Code;

/// About the most that an expression takes as code, and in the verifier.
const CODE_BYTES_PER_EXPR: usize = 192;

/// The type of a program, as `ruffian check` prints it.
pub fn type_of(source: &Source) -> Result<String> {
    printed_type(&parse(source)?, Order::default(), &mut || false)
}

/// Checks a program and prints its type. `poll` can interrupt it.
pub fn printed_type(program: &Arc<Program>, order: Order, poll: Poll) -> Result<String> {
    let program = Arc::clone(program);
    stack::interruptible(poll, move |pause| {
        check::check_pausing(&program, order, pause)?.printed_type()
    })
}

/// Checks a program and compiles it. `poll` can interrupt it.
pub fn code_of(program: &Arc<Program>, order: Order, poll: Poll) -> Result<Code> {
    let program = Arc::clone(program);
    stack::interruptible(poll, move |pause| {
        compile_pausing(&check::check_pausing(&program, order, pause)?, pause)
    })
}

/// Compiles a program for the order that it was checked in, and verifies the code.
pub fn compile(checked: &Checked) -> Result<Code> {
    stack::pass(|| compile_pausing(checked, &|| {}))
}

fn compile_pausing(checked: &Checked, pause: Pause) -> Result<Code> {
    let exprs = checked.effects().program().exprs().len();
    memory::require(exprs * CODE_BYTES_PER_EXPR + 2 * checked.types().bytes())?;
    let code = compile::compile(checked, pause)?;
    verify::verify(&code, pause)?;
    Ok(code)
}

/// Checks a program, compiles it, and runs it on the stack machine.
pub fn run(program: &Arc<Program>, options: &Options, poll: Poll) -> Result<Datum> {
    let code = code_of(program, options.order, poll)?;
    machine::run(&code, options, poll, None)
}

/// Like [`run`], and also lists each effect as its clause starts.
pub fn trace(program: &Arc<Program>, options: &Options) -> (Result<Datum>, Vec<Handled>) {
    let mut handled = Vec::new();
    let result = check(program, options.order)
        .and_then(|checked| compile(&checked))
        .and_then(|code| machine::run(&code, options, &mut || false, Some(&mut handled)));
    (result, handled)
}
