//! What the engines share, so that they agree on values, primitives, limits and messages.

pub(crate) mod answer;
mod budget;
mod datum;
mod env;
pub mod fault;
pub mod memory;
pub mod primitive;
pub(crate) mod shared;
mod value;

pub use budget::{Budget, Options, Order, Poll};
pub(crate) use datum::View;
pub use datum::{Datum, Handled, Part};
pub use env::Env;
pub use shared::Shared;
pub use value::{Opaque, Value};
