//! Run-time values. Data is the same on every engine; functions and handlers are the engine's own.

use super::Shared;
use crate::ast::EffectRef;

/// An engine's closures, continuations and handlers.
pub trait Opaque: Clone + 'static {
    /// Anything else is a function.
    fn is_handler(&self) -> bool;
}

#[derive(Clone)]
pub enum Value<X: 'static> {
    Int(i64),
    Bool(bool),
    Unit,
    Pair(Shared<(Self, Self)>),
    Nil,
    /// The second part is always `Nil` or `Cons`.
    Cons(Shared<(Self, Self)>),
    Op(EffectRef),
    Opaque(X),
}

impl<X: Opaque> Value<X> {
    /// The items of a list. Any other value has none.
    pub fn items(&self) -> impl Iterator<Item = &Self> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Self::Cons(cell) = rest else { return None };
            rest = &cell.1;
            Some(&cell.0)
        })
    }

    pub fn is_list(&self) -> bool {
        matches!(self, Self::Nil | Self::Cons(_))
    }

    /// What sort of value this is, for a message.
    pub fn sort(&self) -> &'static str {
        match self {
            Self::Int(_) => "an integer",
            Self::Bool(_) => "a boolean",
            Self::Unit => "`()`",
            Self::Pair(_) => "a pair",
            Self::Nil | Self::Cons(_) => "a list",
            Self::Op(_) => "an operation",
            Self::Opaque(opaque) if opaque.is_handler() => "a handler",
            Self::Opaque(_) => "a function",
        }
    }
}
