//! A handler's clauses: as a draft that `on` adds to, and as the table that a `run` uses.

use ruffian_core::ClauseTable;

use crate::analysis::{Kind, Plan};
use crate::dispatch::trace::Watch;
use crate::faults;
use crate::model::Context;
use crate::vm::{Gc, Id, Mark, Promise, Value, id, managed};

/// How a clause's block is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// Without `k`; its value resumes.
    Answer,
    /// After the body has been unwound.
    Rescue,
    /// With `k`, on the performer's stack.
    InPlace,
    /// With `k`, while the body's fiber is suspended.
    Suspend,
    /// Suspends if it can, though it need not. Only when fibers are forced.
    PreferSuspend,
}

#[derive(Clone, Copy)]
pub struct Clause {
    pub effect: Value,
    pub block: Value,
    pub action: Action,
    pub plan: Plan,
}

impl Clause {
    /// `[effect, kind, reason, block]`, for `Ruffian::Clause`.
    pub fn describe(&self) -> Value {
        let reason = self.plan.reason.map(|reason| Value::string(reason.text()));
        Value::array(&[
            self.effect,
            self.kind_name().to_symbol(),
            reason.into(),
            self.block,
        ])
    }

    fn kind_name(&self) -> Id {
        match self.plan.kind() {
            Kind::InPlace => id!(c"in_place"),
            Kind::Scoped => id!(c"scoped"),
            Kind::Escaping => id!(c"escaping"),
        }
    }
}

impl Mark for Clause {
    fn mark(&self) {
        self.effect.mark();
        self.block.mark();
    }
}

#[derive(Clone, Default)]
pub struct Clauses {
    pub by_effect: ClauseTable<Clause>,
    pub value_clause: Option<Value>,
    /// Where the blocks were made. Ruby 3.1 lets a Ractor be sent a copy of a handler, blocks and all.
    pub ractor: Option<usize>,
}

impl Clauses {
    pub fn values(&self) -> impl Iterator<Item = Value> {
        let clauses = self
            .by_effect
            .iter()
            .flat_map(|clause| [clause.effect, clause.block]);
        clauses.chain(self.value_clause)
    }

    #[inline]
    pub fn check_ractor(&self, context: Gc<Context>) {
        if self
            .ractor
            .is_some_and(|ractor| ractor != context.thread.ractor)
        {
            faults::raise(id!(c"foreign_handler"), &[]);
        }
    }
}

impl Mark for Clauses {
    fn mark(&self) {
        self.values().for_each(|value| value.mark());
    }
}

/// What a frame runs with. It never changes, so later calls of `on` do not reach a running body.
#[derive(Default)]
pub struct Table {
    pub clauses: Clauses,
    pub needs_fiber: bool,
    /// `None` in the tables that the runtime makes for itself.
    pub handler: Option<Value>,
    /// Set in the table of a `Ruffian.trace` block.
    pub watch: Option<Watch>,
}

managed!(Table, c"ruffian/table", Promise::WriteBarriers);

impl Table {
    pub fn observer(&self) -> Option<Value> {
        self.watch.as_ref().map(|watch| watch.observer)
    }

    pub fn of_handler(handler: Value, clauses: Clauses) -> Self {
        let needs_fiber = clauses
            .by_effect
            .iter()
            .any(|clause| clause.action == Action::Suspend);
        Self {
            needs_fiber,
            clauses,
            handler: Some(handler),
            watch: None,
        }
    }
}

impl Mark for Table {
    fn mark(&self) {
        self.clauses.mark();
        self.handler.mark();
        self.observer().mark();
    }
}
