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
use crate::runtime::memory;
use crate::{Program, Result, Source, stack};
use builder::Builder;
use input::Input;
use lexer::Kind;

/// About the most that a token adds to the tree.
const BYTES_PER_TOKEN: usize = 128;

/// Parses a program and resolves its names.
pub fn parse(source: &Source) -> Result<Arc<Program>> {
    stack::pass(|| {
        let tokens = lexer::tokens(source.text())?;
        memory::require(tokens.len() * BYTES_PER_TOKEN)?;
        let mut input = Stateful {
            input: TokenSlice::new(&tokens),
            state: Builder::default(),
        };
        let body = program(&mut input).map_err(|error| input.state.or_misspelling(error))?;
        input.state.all_bound()?;
        Ok(Arc::new(input.state.finish(body)))
    })
}

fn program(input: &mut Input) -> Result<ExprId> {
    declarations::declarations(input)?;
    let body = expressions::expression(input)?;
    input::expect(input, Kind::End, "an operator or the end of the program")?;
    Ok(body)
}
