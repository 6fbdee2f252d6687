//! One perform, with the clause that takes it.

use std::cell::Cell;

use crate::analysis::Habit;
use crate::model::{Clause, Context, Effect, Frame, SuspendedK};
use crate::vm::{Arguments, Gc, Mark, Value, managed};

#[derive(Clone, Copy)]
pub struct Request {
    pub performer: Gc<Context>,
    /// The innermost frame at the perform.
    pub top: Gc<Frame>,
    pub effect: Gc<Effect>,
    pub arguments: Arguments,
    pub frame: Gc<Frame>,
    pub clause: Clause,
    /// The traces that were told of the perform.
    pub observers: Option<Value>,
}

managed!(Cell<Request>, c"ruffian/request");

/// A perform that waits while its fiber makes another.
pub struct SetAside {
    pub request: Request,
    pub k: Option<SuspendedK>,
    pub earlier: Option<Gc<SetAside>>,
}

managed!(SetAside, c"ruffian/set aside");

impl Request {
    #[inline(always)]
    pub fn new(
        performer: Gc<Context>,
        effect: Gc<Effect>,
        frame: Gc<Frame>,
        clause: Clause,
        arguments: Arguments,
    ) -> Self {
        Self {
            performer,
            top: performer.top.get(),
            effect,
            arguments,
            frame,
            clause,
            observers: None,
        }
    }

    /// Whether the clause will resume before any code can read or write a fiber-local.
    #[inline]
    pub fn is_brief(&self) -> bool {
        let plan = self.clause.plan;
        plan.has(Habit::ResumesAtOnce)
            && (!plan.has(Habit::ComputesFirst) || self.arguments.are_small_integers())
            && self.observers.is_none()
            && !self.effect.has_signature()
    }

    /// A copy on the heap.
    #[inline]
    pub fn keep(&self) -> Gc<Cell<Self>> {
        let spare = self.performer.thread.spare_request.take();
        spare
            .inspect(|spare| spare.set(*self))
            .unwrap_or_else(|| Gc::hidden(|| Cell::new(*self)))
    }

    /// Calls the clause's block with `first` before the perform's arguments.
    #[inline(always)]
    pub fn call_clause(self, first: Value) -> Value {
        self.arguments.pass_after(first, self.clause.block)
    }
}

impl Mark for Request {
    fn mark(&self) {
        self.performer.mark();
        self.top.mark();
        self.effect.mark();
        self.arguments.mark();
        self.frame.mark();
        self.clause.mark();
        self.observers.mark();
    }
}

impl Mark for SetAside {
    fn mark(&self) {
        self.request.mark();
        self.k.mark();
        self.earlier.mark();
    }
}
