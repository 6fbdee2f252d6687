//! A handler's clauses: as a draft that `on` adds to, and as the table that a `run` uses.

use std::num::NonZero;

use ruffian_core::ClauseTable;

use crate::analysis::{Kind, Plan};
use crate::faults;
use crate::model::{Context, Counted};
use crate::vm::collector::Reported;
use crate::vm::{Gc, Id, Mark, Promise, Value, id, managed};

/// How a clause is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// Without `k`; its value resumes.
    Answer,
    /// As `Answer`, and its exceptions and jumps are the perform's too.
    Serve,
    /// After the body has been unwound.
    Rescue,
    /// With `k`, on the performer's stack.
    InPlace,
    /// With `k`, on a fiber of its own unless the body has one.
    Scoped,
    /// With `k`, while the body's fiber is suspended.
    Suspend,
    /// Suspends if it can, though it need not. Only when fibers are forced.
    PreferSuspend,
    /// With no block, on the value of its frame.
    Slot(Operation),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Give,
    Replace,
    /// Gives the value if there is no argument, and otherwise replaces it by the argument's `call`.
    Access,
    /// Aborts with the argument.
    Halt,
}

#[derive(Clone, Copy)]
pub struct Clause {
    pub effect: Value,
    pub block: Value,
    pub action: Action,
    pub plan: Plan,
    /// The kind that `around` or `suspend` gave it.
    pub declared: Option<Kind>,
    /// For a scoped clause that must run on the fiber that called `run`, a String that says why.
    pub tie: Value,
    /// Whether each run must ask again if it is tied.
    pub may_tie: bool,
}

impl Clause {
    /// A clause that gets no `k`.
    #[inline]
    pub fn plain(action: Action, block: Value) -> Self {
        Self {
            effect: Value::NIL,
            block,
            action,
            plan: Plan::default(),
            declared: None,
            tie: Value::NIL,
            may_tie: false,
        }
    }

    #[inline]
    pub fn kind(&self) -> Kind {
        self.declared.unwrap_or(self.plan.kind())
    }

    /// `[effect, kind, reason, block]`, for `Ruffian::Clause`.
    pub fn describe(&self) -> Value {
        let reason = match self.plan.reason {
            _ if self.declared.is_some() => Some(Value::string("declared")),
            reason => reason.map(|reason| Value::string(reason.text())),
        };
        let reason = match self.tie.non_nil() {
            Some(tie) => faults::build(id!(c"tied"), &[reason.into(), tie]),
            None => reason.into(),
        };
        Value::array(&[
            self.effect,
            self.kind_name().to_symbol(),
            reason,
            self.block,
        ])
    }

    fn kind_name(&self) -> Id {
        match self.kind() {
            Kind::InPlace => id!(c"in_place"),
            Kind::Scoped => id!(c"scoped"),
            Kind::Escaping => id!(c"escaping"),
        }
    }

    #[inline]
    pub fn values(&self) -> [Value; 3] {
        [self.effect, self.block, self.tie]
    }
}

impl Mark for Clause {
    fn mark(&self) {
        self.values().iter().for_each(Mark::mark);
    }
}

#[derive(Default)]
pub struct Clauses {
    pub by_effect: ClauseTable<Clause>,
    pub value_clause: Option<Value>,
    /// Where the blocks were made. Ruby 3.1 lets a Ractor be sent a copy of a handler, blocks and all.
    pub ractor: Option<NonZero<usize>>,
    reported: Reported,
}

impl Clauses {
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.by_effect
            .iter()
            .flat_map(Clause::values)
            .chain(self.value_clause)
    }

    pub fn copy(&self) -> Self {
        Self {
            by_effect: self.by_effect.clone(),
            reported: Reported::default(),
            ..*self
        }
    }

    /// Tells the collector what these have allocated, which may start a cycle.
    #[inline]
    pub fn report_memory(&self) {
        self.reported.update(self.heap_size());
    }

    #[inline]
    pub fn check_ractor(&self, context: Gc<Context>) {
        if self
            .ractor
            .is_some_and(|ractor| ractor.get() != context.thread.ractor)
        {
            faults::raise(id!(c"foreign_handler"), &[]);
        }
    }
}

impl Mark for Clauses {
    fn mark(&self) {
        self.values().for_each(|value| value.mark());
    }

    #[inline]
    fn heap_size(&self) -> usize {
        self.by_effect.heap_size()
    }
}

/// A trace block's observer. It counts until the block ends, or is collected with its fiber.
pub struct Watch {
    pub observer: Value,
    pub counted: Counted,
}

/// What a frame runs with. It never changes, so later calls of `on` do not reach a running body.
#[derive(Default)]
pub struct Table {
    pub clauses: Clauses,
    /// Whether the body must run in a fiber.
    pub needs_fiber: bool,
    /// Whether a clause may run in one.
    pub has_scoped: bool,
    pub may_tie: bool,
    /// A Handler or a Slot. `None` in the tables that the runtime makes for itself.
    pub handler: Option<Value>,
    /// Whether its frames hold a value.
    pub is_slot: bool,
    /// Set in the table of a `Ruffian.trace` block.
    pub watch: Option<Box<Watch>>,
}

// Only a slot's table is ever frozen.
managed!(Table, c"ruffian/table", Promise::Shareable);

impl Table {
    pub fn observer(&self) -> Option<Value> {
        self.watch.as_ref().map(|watch| watch.observer)
    }

    #[inline]
    pub fn of_handler(handler: Value, clauses: Clauses) -> Self {
        let has = |action| {
            clauses
                .by_effect
                .iter()
                .any(|clause| clause.action == action)
        };
        let may_tie = clauses.by_effect.iter().any(|clause| clause.may_tie);
        let (needs_fiber, has_scoped) = (has(Action::Suspend), has(Action::Scoped));
        Self {
            needs_fiber,
            has_scoped,
            may_tie,
            clauses,
            handler: Some(handler),
            is_slot: false,
            watch: None,
        }
    }
}

impl Gc<Table> {
    pub fn describe_clauses(self) -> Value {
        let descriptions = Value::array(&[]);
        self.clauses
            .by_effect
            .iter()
            .for_each(|clause| descriptions.push(clause.describe()));
        self.value().keep_alive();
        descriptions
    }
}

impl Mark for Table {
    fn mark(&self) {
        self.clauses.mark();
        self.handler.mark();
        self.observer().mark();
    }

    fn heap_size(&self) -> usize {
        self.clauses.heap_size()
    }
}
