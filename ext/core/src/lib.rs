//! Hierarchical one-shot effects, with no knowledge of Ruby.
//!
//! Subtyping and handler search exist once, here, generic over what a clause is.

mod chain;
mod effect;
mod table;

pub use chain::{Chain, Found, Frame, Link, frames};
pub use effect::{Effect, EffectId};
pub use table::ClauseTable;
