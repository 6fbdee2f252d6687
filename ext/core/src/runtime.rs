//! Where computations start, and the limits that they share.

use std::rc::Rc;

use crate::fiber::{Shared, Site};
use crate::stack::Budget;
use crate::{Context, Progress, Result, host};

/// Bounds on a runtime's stacks, so that endless recursion or nesting ends in an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// How many handlers and hosted computations may be running or suspended at once.
    pub handlers: usize,
    /// How much stack [`Context::grow`] may add, in all.
    pub stack_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            handlers: 16_384,
            stack_bytes: 512 << 20,
        }
    }
}

/// A family of computations that may resume each other's continuations. Effects carry, and are
/// answered with, a `V`.
pub struct Runtime<V>(Rc<Shared<V>>);

impl<V: 'static> Runtime<V> {
    pub fn new(limits: Limits) -> Self {
        Self(Shared::new(
            Budget::for_handlers(limits.handlers),
            Budget::for_recursion(limits.stack_bytes),
        ))
    }

    /// Runs `body` to its end, with no host: an effect that finds no handler is an error at the
    /// perform.
    pub fn run<R>(&self, body: impl FnOnce(&Context<V>) -> Result<R>) -> Result<R> {
        Context(Site::outside(&self.0)).grow(body)?
    }

    /// Runs `body` with the caller as its host, until it ends, pauses, or performs an effect that
    /// finds no handler.
    pub fn start<R: 'static>(
        &self,
        body: impl FnOnce(&Context<V>) -> Result<R> + 'static,
    ) -> Result<Progress<V, R>> {
        host::start(&Site::outside(&self.0), body)
    }
}

impl<V: 'static> Default for Runtime<V> {
    fn default() -> Self {
        Self::new(Limits::default())
    }
}
