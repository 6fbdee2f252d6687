//! The `k` of a scoped or an escaping clause. It points at the fiber that waits at the perform,
//! which keeps the details. Once used, it points at its effect.

use crate::model::Context;
use crate::vm::{Gc, Mark, Pointer, Value, constant};

#[derive(Clone, Copy)]
pub struct SuspendedK(Pointer);

impl SuspendedK {
    #[inline]
    pub fn new(performer: Gc<Context>) -> Self {
        let k = Self(Pointer::new(constant!(c"Ruffian::Continuation"), performer));
        performer.k.set(Some(k));
        k
    }

    #[inline]
    pub fn downcast(value: Value) -> Option<Self> {
        Pointer::downcast(value).map(Self)
    }

    #[inline]
    pub fn value(self) -> Value {
        self.0.value()
    }

    /// `None` once it has been used.
    #[inline]
    pub fn performer(self) -> Option<Gc<Context>> {
        self.0.target()
    }

    pub fn effect(self) -> Value {
        let waiting = self.performer().map(|performer| performer.request().effect);
        waiting.or_else(|| self.0.target()).into()
    }

    #[inline]
    pub fn use_up(self) {
        if let Some(performer) = self.performer() {
            self.0.set_target(performer.request().effect);
            performer.k.set(None);
        }
    }
}

impl Mark for SuspendedK {
    fn mark(&self) {
        self.value().mark();
    }
}
