//! `Ruffian::Handler`. Its clauses are a draft until a `run` seals them into a table; the next
//! change copies them back out, and running bodies keep the old table.

use std::cell::{Cell, RefCell};

use crate::analysis::{self, Kind, Plan};
use crate::dispatch::run;
use crate::faults;
use crate::model::Action;
use crate::model::Clause;
use crate::model::Clauses;
use crate::model::Context;
use crate::model::Effect;
use crate::model::Table;
use crate::vm::{Class, Gc, Id, Mark, Promise, Value, id, managed};

#[derive(Default)]
pub struct Handler {
    /// Never borrowed across a call into Ruby.
    draft: RefCell<Clauses>,
    sealed: Cell<Option<Gc<Table>>>,
}

managed!(Handler, c"ruffian/handler", Promise::WriteBarriers);

pub fn define(class: Value) {
    Class::<Gc<Handler>>::adopt(class)
        .allocator()
        .method(c"on", |handler, [effect]| {
            handler.add(id!(c"on"), effect, choose_action)
        })
        .method(c"answer", |handler, [effect]| {
            handler.add(id!(c"answer"), effect, |_| {
                (Action::Answer, Plan::default())
            })
        })
        .method(c"rescue", |handler, [effect]| {
            handler.add(id!(c"rescue"), effect, |_| {
                (Action::Rescue, Plan::default())
            })
        })
        .method(c"to", |handler, []| {
            let block = faults::required_block(id!(c"to"));
            handler.change(&[block], |clauses| clauses.value_clause = Some(block))
        })
        .method(c"run", |handler, []| {
            faults::require_block(id!(c"run"));
            run::block_under(handler.table())
        })
        .private(c"clause_descriptions", |handler, []| {
            handler.describe_clauses()
        })
        .private(c"initialize_copy", |handler, [original]| {
            handler.copy(original)
        });
    // `Handler.new` without the call of `initialize`, which does nothing.
    crate::vm::constant!(c"Ruffian").function(c"handler", |[]| {
        Gc::with_class(crate::vm::constant!(c"Ruffian::Handler"), Handler::default).value()
    });
}

fn choose_action(block: Value) -> (Action, Plan) {
    let plan = analysis::plan(block);
    match plan.kind() {
        Kind::InPlace if run::fibers_forced() => (Action::PreferSuspend, plan),
        Kind::InPlace => (Action::InPlace, plan),
        Kind::Scoped | Kind::Escaping => (Action::Suspend, plan),
    }
}

impl Gc<Handler> {
    fn add(
        self,
        method: Id,
        effect: Value,
        classify: impl FnOnce(Value) -> (Action, Plan),
    ) -> Value {
        let effect = Effect::expect(effect);
        let block = faults::required_block(method);
        let (action, plan) = classify(block);
        let clause = Clause {
            effect: effect.value(),
            block,
            action,
            plan,
        };
        self.change(&[effect.value(), block], |clauses| {
            clauses.by_effect.insert(effect.core(), clause)
        })
    }

    /// `added` is every value that `edit` puts in.
    fn change(self, added: &[Value], edit: impl FnOnce(&mut Clauses)) -> Value {
        self.value().check_not_frozen();
        let ractor = Context::current().thread.ractor;
        if let Some(table) = self.sealed.get() {
            self.draft_from(table);
        }
        let mut draft = self.draft.borrow_mut();
        edit(&mut draft);
        draft.ractor.get_or_insert(ractor);
        added.iter().for_each(|value| self.stored(*value));
        self.value()
    }

    fn draft_from(self, table: Gc<Table>) {
        self.sealed.set(None);
        self.draft.replace(table.clauses.clone());
        table.clauses.values().for_each(|value| self.stored(value));
    }

    #[inline]
    fn table(self) -> Gc<Table> {
        self.sealed.get().unwrap_or_else(|| self.seal())
    }

    fn seal(self) -> Gc<Table> {
        let table = Gc::hidden(|| Table::of_handler(self.value(), self.draft.take()));
        self.sealed.set(Some(table));
        self.stored(table.value());
        table
    }

    fn copy(self, original: Value) -> Value {
        let Some(original) = Self::downcast(original) else {
            faults::raise(id!(c"not_a_handler"), &[original])
        };
        self.value().check_not_frozen();
        self.draft_from(original.table());
        self.value()
    }

    fn describe_clauses(self) -> Value {
        let (table, descriptions) = (self.table(), Value::array(&[]));
        table
            .clauses
            .by_effect
            .iter()
            .for_each(|clause| descriptions.push(clause.describe()));
        table.value().keep_alive();
        descriptions
    }
}

impl Mark for Handler {
    fn mark(&self) {
        if let Ok(draft) = self.draft.try_borrow() {
            draft.mark();
        }
        self.sealed.mark();
    }
}
