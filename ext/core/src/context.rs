//! What running code can do: perform, handle, recurse and pause.

use std::rc::Rc;

use crate::fiber::{Fiber, Reply, Site};
use crate::{Continuation, Effect, Error, Handler, Result};

/// The handlers around the code that borrows it. There is no hidden "current handler", so any
/// number of computations can take turns on one thread.
///
/// A body cannot borrow the context around it; it is given its own.
///
/// ```compile_fail,E0521
/// # use ruffian_core::{Context, Effect, Handler, Result};
/// fn smuggle(outer: &Context<()>, effect: Effect) -> Result<()> {
///     outer.handle(&Handler::new(), move |_| outer.perform(&effect, ()))
/// }
/// ```
pub struct Context<V>(pub(crate) Site<V>);

impl<V> Context<V> {
    /// Suspends to the nearest handler of `effect`, or else to the host, and gives its answer.
    ///
    /// If the continuation is dropped instead, this call unwinds as a panic does, silently. While
    /// the thread is already unwinding it returns [`Error::Discarded`].
    #[inline(always)]
    pub fn perform(&self, effect: &Effect, argument: V) -> Result<V> {
        self.0.perform(effect, argument)
    }

    /// Suspends the whole computation, so that its host can look for interrupts. With no host it
    /// does nothing.
    pub fn pause(&self) -> Result<()> {
        self.0.pause()
    }

    /// Whether [`grow`](Self::grow) would stay on this stack.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.0.has_room()
    }

    /// Calls `body` with about [`RED_ZONE`](crate::RED_ZONE) bytes of stack or more, on a further
    /// stack if this one is low. Call it at each level of a recursion.
    #[inline(always)]
    pub fn grow<T>(&self, body: impl FnOnce(&Self) -> T) -> Result<T> {
        if self.has_room() {
            Ok(body(self))
        } else {
            self.0.on_new_stack(|site| body(&Self(site)))
        }
    }
}

impl<V: 'static> Context<V> {
    /// Runs `body` under `handler`, on a stack of its own. An error or a panic, from the body or
    /// from a clause, comes out of here.
    pub fn handle<T: 'static, R: 'static>(
        &self,
        handler: &Handler<V, T, R>,
        body: impl FnOnce(&Self) -> Result<T> + 'static,
    ) -> Result<R> {
        let value_clause = Rc::clone(&handler.value_clause);
        let fiber = Fiber::new(&self.0, Rc::clone(&handler.interest), move |site| {
            let inside = Self(site);
            let value = body(&inside)?;
            if inside.0.is_discarded() {
                return Err(Error::Discarded);
            }
            value_clause(&Self(inside.0.enclosing()), value)
        })?;
        Continuation::new(fiber, Rc::clone(&handler.clauses)).wake(self, Reply::Proceed)
    }
}
