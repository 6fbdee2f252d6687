//! MiniEff, a small effect language: the executable specification of Ruffian's runtime.
//!
//! [`parse`] turns a [`Source`] into a [`Program`]. Each engine runs that to a [`Datum`], and every
//! phase fails with the one located [`Error`].

pub mod ast;
pub mod cli;
mod engine;
mod error;
pub mod host;
pub mod limits;
pub mod native;
#[cfg(feature = "oracle")]
pub mod oracle;
pub mod reference;
pub mod runtime;
mod source;
pub mod stack;
mod syntax;
mod term;
pub mod typed;

pub use ast::Program;
pub use engine::Engine;
pub use error::{Error, ErrorKind, Result};
pub use runtime::{Datum, Options, Order};
pub use source::{Position, Source, Span};
pub use syntax::{parse, parse_polling};
