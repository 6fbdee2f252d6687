//! MiniEff, a small effect language: the executable specification of Ruffian's runtime.
//!
//! [`parse`] turns a [`Source`] into a [`Program`]. Each engine runs that to a [`Datum`], and every
//! phase fails with the one located [`Error`].

pub mod ast;
mod error;
pub mod limits;
pub mod native;
pub mod runtime;
mod source;
pub mod stack;
mod syntax;
pub mod typed;

pub use ast::Program;
pub use error::{Error, ErrorKind, Result};
pub use runtime::{Datum, Options, Order};
pub use source::{Position, Source, Span};
pub use syntax::parse;
