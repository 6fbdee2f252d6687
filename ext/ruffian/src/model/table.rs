//! A handler's clauses, and the table that holds them.

use std::num::NonZero;

use ruffian_core::ClauseTable;

use crate::analysis::{Kind, Plan};
use crate::faults;
use crate::model::{Context, Counted, Effect};
use crate::vm::collector::Reported;
use crate::vm::{Draft, Gc, Id, Mark, Promise, Value, id, managed};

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
    /// Suspends, and runs no block: the value of its frame takes `k`, and joins a queue.
    Enqueue,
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
    /// For `Enqueue`, the queue.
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
            (self.action != Action::Enqueue)
                .then_some(self.block)
                .into(),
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

#[derive(Clone, Default)]
pub struct Clauses {
    pub by_effect: ClauseTable<Clause>,
    pub value_clause: Option<Value>,
    /// Where the blocks were made. Ruby 3.1 lets a Ractor be sent a copy of a handler, blocks and all.
    pub ractor: Option<NonZero<usize>>,
    pub needs: Needs,
}

/// What a run must provide for its clauses.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    pub fiber_for_body: bool,
    pub fiber_for_clauses: bool,
    pub look_for_ties: bool,
}

impl Needs {
    #[inline]
    fn with(self, clause: &Clause) -> Self {
        Self {
            fiber_for_body: self.fiber_for_body
                || matches!(clause.action, Action::Suspend | Action::Enqueue),
            fiber_for_clauses: self.fiber_for_clauses || clause.action == Action::Scoped,
            look_for_ties: self.look_for_ties || clause.may_tie,
        }
    }
}

impl Clauses {
    /// Gives `clause` to an effect that has been defined, in place of any that it had.
    #[inline(always)]
    pub fn insert(&mut self, effect: Gc<Effect>, clause: Clause) {
        let clause = Clause {
            effect: effect.value(),
            ..clause
        };
        self.needs = match self.by_effect.insert(effect.core(), clause) {
            None => self.needs.with(&clause),
            Some(_) => self.by_effect.iter().fold(Needs::default(), Needs::with),
        };
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.by_effect
            .iter()
            .flat_map(Clause::values)
            .chain(self.value_clause)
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

/// A trace block's observer. It counts until the block ends, or is collected with its fiber.
pub struct Watch {
    pub observer: Value,
    pub counted: Counted,
}

/// What a frame runs with. A `run` seals it, so later calls of `on` do not reach a running body.
#[derive(Default)]
pub struct Table {
    pub clauses: Draft<Clauses>,
    pub reported: Reported,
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
    pub fn open(handler: Value, clauses: Clauses) -> Self {
        Self {
            clauses: Draft::open(clauses),
            handler: Some(handler),
            ..Self::default()
        }
    }

    /// Tells the collector what its clauses have allocated, which may start a cycle.
    #[inline]
    pub fn report_memory(&self) {
        self.reported.update(self.heap_size());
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
        self.clauses
            .peek(|clauses| clauses.values().for_each(|value| value.mark()));
        self.handler.mark();
        self.observer().mark();
    }

    #[inline]
    fn heap_size(&self) -> usize {
        self.clauses
            .peek(|clauses| clauses.by_effect.heap_size())
            .unwrap_or(0)
    }
}
