//! From text to a [`Program`], in one pass that never backtracks.
//!
//! `perform`, `continue`, `mod` and `val` are not reserved: version 1 of the format let a program
//! use them as variables, and in the scope of such a variable they still are.

mod atoms;
mod builder;
mod declarations;
mod expressions;
mod handlers;
mod hints;
mod input;
mod layout;
mod lexer;
mod names;
pub(crate) mod precedence;

use std::sync::Arc;

use winnow::stream::{Stateful, TokenSlice};

use crate::ast::ExprId;
use crate::runtime::{Poll, memory};
use crate::stack::{Pacer, Pause};
use crate::{Program, Result, Source, stack};
use builder::Builder;
use input::Input;
use lexer::Kind;

/// About the most that a token adds to the tree.
const BYTES_PER_TOKEN: usize = 128;

/// Parses a program and resolves its names.
pub fn parse(source: &Source) -> Result<Arc<Program>> {
    stack::pass(|| parse_pausing(source.text(), &|| {}))
}

/// Like [`parse`], and `poll` can interrupt it.
pub fn parse_polling(source: &Source, poll: Poll) -> Result<Arc<Program>> {
    let text = memory::text(&source.text())?;
    stack::interruptible(poll, move |pause| parse_pausing(&text, pause))
}

fn parse_pausing(text: &str, pause: Pause) -> Result<Arc<Program>> {
    let tokens = lexer::tokens(text, Pacer::new(pause))?;
    memory::require(tokens.len() * BYTES_PER_TOKEN)?;
    let mut input = Stateful {
        input: TokenSlice::new(&tokens),
        state: Builder::new(Pacer::new(pause)),
    };
    let body = program(&mut input).map_err(|error| input.state.or_misspelling(error))?;
    input.state.all_bound()?;
    Ok(Arc::new(input.state.finish(body)))
}

fn program(input: &mut Input) -> Result<ExprId> {
    declarations::declarations(input)?;
    let body = expressions::expression(input)?;
    input::expect(input, Kind::End, "an operator or the end of the program")?;
    Ok(body)
}
