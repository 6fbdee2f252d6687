//! The `k` of an in-place clause. It only notes what it is told, for the perform to act on.
//!
//! ```text
//!   Open ─k[v]─▶ Resumed ─┐
//!     ├──k.raise─▶ Raised ─┼─the clause ends─▶ Expired, and perhaps reused by its thread
//!     └────────────────────┘
//! ```

use std::cell::Cell;

use crate::analysis::Habit;
use crate::model::{Context, Effect, Frame, Request};
use crate::vm::{Gc, Mark, Value, constant, managed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Open,
    Resumed,
    Raised,
    Expired,
}

/// The fields are separate words, since a copy of fresh ones as a block stalls the processor.
pub struct OpenK {
    pub status: Cell<Status>,
    /// What it was resumed with, or told to raise.
    pub value: Cell<Value>,
    /// Whether a signature or a trace must see its use.
    pub is_watched: Cell<bool>,
    pub effect: Cell<Option<Gc<Effect>>>,
    pub performer: Cell<Option<Gc<Context>>>,
    /// The innermost frame at the perform.
    pub top: Cell<Option<Gc<Frame>>>,
    pub observers: Cell<Option<Value>>,
    next_spare: Cell<Option<Gc<OpenK>>>,
}

managed!(OpenK, c"ruffian/continuation");

impl OpenK {
    /// The `k` is a reused one unless a closure could keep it.
    #[inline]
    pub fn open(context: Gc<Context>, request: &Request) -> Gc<Self> {
        let spares = &context.thread.spare_ks;
        let k = match spares.get() {
            Some(spare) if !request.clause.plan.has(Habit::MakesClosures) => {
                spares.set(spare.next_spare.take());
                spare
            }
            _ => Self::new(),
        };
        k.status.set(Status::Open);
        k.is_watched
            .set(request.observers.is_some() || request.effect.has_signature());
        k.effect.set(Some(request.effect));
        k.performer.set(Some(request.performer));
        k.top.set(Some(request.top));
        k.observers.set(request.observers);
        k
    }

    /// Opens the context's own `k`, which nothing watches. `None` if an outer clause is using it.
    #[inline(always)]
    pub fn open_own(context: Gc<Context>, effect: Gc<Effect>) -> Option<Gc<Self>> {
        let k = context
            .own_k
            .get()
            .unwrap_or_else(|| Self::new_own(context));
        let (fields, top) = (&*k, context.top.get());
        (fields.status.get() == Status::Expired).then(|| {
            fields.status.set(Status::Open);
            fields.effect.set(Some(effect));
            fields.top.set(Some(top));
            k
        })
    }

    #[inline]
    pub fn is_own_open(context: Gc<Context>) -> bool {
        context
            .own_k
            .get()
            .is_some_and(|k| k.status.get() != Status::Expired)
    }

    #[cold]
    fn new_own(context: Gc<Context>) -> Gc<Self> {
        let k = Self::new();
        k.performer.set(Some(context));
        context.own_k.set(Some(k));
        k
    }

    #[inline(always)]
    pub fn close_own(&self) -> (Status, Value) {
        self.effect.set(None);
        (
            self.status.replace(Status::Expired),
            self.value.replace(Value::NIL),
        )
    }

    fn new() -> Gc<Self> {
        Gc::with_class(constant!(c"Ruffian::Continuation"), || Self {
            status: Cell::new(Status::Expired),
            value: Cell::new(Value::NIL),
            is_watched: Cell::new(false),
            effect: Cell::new(None),
            performer: Cell::new(None),
            top: Cell::new(None),
            observers: Cell::new(None),
            next_spare: Cell::new(None),
        })
    }
}

impl Gc<OpenK> {
    /// Returns `k` itself, which the clause must return in turn.
    #[inline]
    pub fn note(self, status: Status, value: Value) -> Value {
        let k = &*self;
        k.status.set(status);
        k.value.set(value);
        self.value()
    }

    /// Ends its use, and says what it was told. Calls no Ruby.
    #[inline]
    pub fn close(self, context: Gc<Context>, request: &Request) -> (Status, Value) {
        let k = &*self;
        if !request.clause.plan.has(Habit::MakesClosures) {
            k.next_spare
                .set(context.thread.spare_ks.replace(Some(self)));
            k.effect.set(None);
        }
        k.performer.set(None);
        k.top.set(None);
        k.observers.set(None);
        (
            k.status.replace(Status::Expired),
            k.value.replace(Value::NIL),
        )
    }
}

impl Mark for OpenK {
    fn mark(&self) {
        self.value.mark();
        self.effect.mark();
        self.performer.mark();
        self.top.mark();
        self.observers.mark();
        self.next_spare.mark();
    }
}
