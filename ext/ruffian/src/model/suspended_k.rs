//! The `k` of a scoped or an escaping clause. It points at its suspended body, which keeps the
//! details. Once used, it points at its effect.

use crate::dispatch::perform::Request;
use crate::model::Context;
use crate::model::Effect;
use crate::vm::{Gc, Mark, Pointer, Value, constant};

#[derive(Clone, Copy)]
pub struct SuspendedK(Pointer);

/// A perform at which a body waits.
#[derive(Clone, Copy)]
pub struct Suspension {
    pub k: SuspendedK,
    pub effect: Gc<Effect>,
    pub performer: Gc<Context>,
    pub observers: Option<Value>,
}

impl SuspendedK {
    #[inline]
    pub fn new(body: Gc<Context>, request: &Request) -> Self {
        let k = Self(Pointer::new(
            constant!(c"Ruffian::Continuation"),
            body.value(),
        ));
        body.body().suspension.set(Some(Suspension {
            k,
            effect: request.effect,
            performer: request.performer,
            observers: request.observers,
        }));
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
    pub fn body(self) -> Option<Gc<Context>> {
        Gc::downcast(self.0.target())
    }

    #[inline]
    pub fn suspension(self) -> Option<Suspension> {
        self.body()?.body().suspension.get()
    }

    pub fn effect(self) -> Value {
        self.suspension()
            .map_or(self.0.target(), |suspension| suspension.effect.value())
    }

    /// Uses it up, and returns its body and the fiber that performed.
    #[inline]
    pub fn take_body(self) -> Option<(Gc<Context>, Gc<Context>)> {
        let body = self.body()?;
        let suspension = body.body().suspension.take()?;
        self.0.set_target(suspension.effect.value());
        Some((body, suspension.performer))
    }
}

impl Mark for Suspension {
    fn mark(&self) {
        self.k.value().mark();
        self.effect.mark();
        self.performer.mark();
        self.observers.mark();
    }
}
