//! From text to a [`Program`], in one pass that never backtracks.

mod atoms;
mod builder;
mod declarations;
mod expressions;
mod input;
mod lexer;
pub(crate) mod precedence;

use std::sync::Arc;

use winnow::stream::{Stateful, TokenSlice};

use crate::{Program, Result, Source, stack};
use builder::Builder;
use lexer::Kind;

/// Parses a program and resolves its names.
pub fn parse(source: &Source) -> Result<Arc<Program>> {
    stack::fresh(|| {
        let tokens = lexer::tokens(source.text())?;
        let mut input = Stateful {
            input: TokenSlice::new(&tokens),
            state: Builder::default(),
        };
        declarations::declarations(&mut input)?;
        let body = expressions::expression(&mut input)?;
        input::expect(
            &mut input,
            Kind::End,
            "an operator or the end of the program",
        )?;
        Ok(Arc::new(input.state.finish(body)))
    })
}
