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
mod effects;
mod listing;
mod machine;
mod print;
mod types;
mod verify;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::runtime::{Handled, Poll};
use crate::{Datum, Options, Order, Program, Result, Source, parse, stack};
pub use check::{Checked, check};
pub use code::Code;

/// The type of a program, as `ruffian check` prints it.
pub fn type_of(source: &Source) -> Result<String> {
    Ok(check(&parse(source)?, Order::default())?.to_string())
}

/// Compiles a program for the order that it was checked in, and verifies the code.
pub fn compile(checked: &Checked) -> Result<Code> {
    stack::fresh(|| {
        let code = compile::compile(checked)?;
        verify::verify(&code)?;
        Ok(code)
    })
}

/// Checks a program, compiles it, and runs it on the stack machine.
pub fn run(program: &Arc<Program>, options: &Options, poll: Poll) -> Result<Datum> {
    let code = compile(&check(program, options.order)?)?;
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
