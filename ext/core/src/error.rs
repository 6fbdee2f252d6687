//! What can go wrong in a computation, short of a panic.

use std::{fmt, io};

use crate::Effect;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// No handler, and no host, took the effect.
    Unhandled(Effect),
    /// The continuation was dropped, and this code ran or waited while it unwound. Pass it on.
    Discarded,
    /// A continuation was resumed in a [`Runtime`](crate::Runtime) that did not capture it.
    ForeignContinuation,
    /// [`Limits::handlers`](crate::Limits::handlers) was reached.
    TooManyHandlers { limit: usize },
    /// [`Limits::stack_bytes`](crate::Limits::stack_bytes) was reached.
    TooDeep { limit: usize },
    /// The process holds all the stacks that its budget of [`mappings`](crate::mappings) allows.
    /// Dropping a suspended computation frees some.
    TooManyStacks { limit: usize },
    /// The operating system refused the memory for a stack.
    NoStack(io::ErrorKind),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unhandled(effect) => write!(f, "no handler for {effect:?}"),
            Self::Discarded => write!(f, "the continuation was discarded"),
            Self::ForeignContinuation => write!(f, "the continuation belongs to another runtime"),
            Self::TooManyHandlers { limit } => {
                write!(f, "more than {limit} handlers are running or suspended")
            }
            Self::TooDeep { limit } => {
                write!(f, "recursion needs more than {limit} bytes of stack")
            }
            Self::TooManyStacks { limit } => {
                write!(f, "this process has reached its limit of {limit} stacks")
            }
            Self::NoStack(cause) => write!(f, "cannot allocate a stack: {cause}"),
        }
    }
}

impl std::error::Error for Error {}
