//! `Ruffian::Handler`. Its clauses are a draft until a `run` seals them into a table; the next
//! change copies them back out, and running bodies keep the old table.

use std::cell::{Cell, RefCell};
use std::num::NonZero;

use crate::classes::clause::{self, Spelling};
use crate::dispatch::run;
use crate::faults;
use crate::model::{Clause, Clauses, Context, Effect, Table, Thread};
use crate::vm::{self, Class, Gc, Mark, Promise, Value, constant, id, managed, process};

#[derive(Default)]
pub struct Handler {
    /// Never borrowed across Ruby code, nor mutably across an allocation of Ruby's.
    draft: RefCell<Clauses>,
    sealed: Cell<Option<Gc<Table>>>,
}

managed!(Handler, c"ruffian/handler", Promise::WriteBarriers);

pub fn define(class: Value) {
    Class::<Gc<Handler>>::adopt(class)
        .allocator()
        .variadic(c"on", |handler, effects| handler.add(Spelling::On, effects))
        .variadic(c"around", |handler, effects| {
            handler.add(Spelling::Around, effects)
        })
        .variadic(c"suspend", |handler, effects| {
            handler.add(Spelling::Suspend, effects)
        })
        .variadic(c"answer", |handler, effects| {
            handler.add(Spelling::Answer, effects)
        })
        .variadic(c"serve", |handler, effects| {
            handler.add(Spelling::Serve, effects)
        })
        .variadic(c"rescue", |handler, effects| {
            handler.add(Spelling::Rescue, effects)
        })
        .method(c"to", |handler, []| {
            let block = faults::required_block(id!(c"to"));
            handler.change([block].into_iter(), |clauses| {
                clauses.value_clause = Some(block)
            })
        })
        .method(c"run", |handler, []| {
            faults::require_block(id!(c"run"));
            run::block_under(handler.table(), false)
        })
        .method(c"merge", |handler, [other]| handler.merge(other))
        .private(c"run_apart", |handler, []| {
            faults::require_block(id!(c"run"));
            run::block_under(handler.table(), true)
        })
        .private(c"clause_descriptions", |handler, []| {
            handler.table().describe_clauses()
        })
        .private(c"initialize_copy", |handler, [original]| {
            handler.copy(original)
        });
    // `Handler.new` without the call of `initialize`, which does nothing.
    constant!(c"Ruffian").function(c"handler", |[]| {
        Gc::with_class(constant!(c"Ruffian::Handler"), Handler::default).value()
    });
}

impl Gc<Handler> {
    #[inline]
    fn add(self, spelling: Spelling, effects: &[Value]) -> Value {
        vm::require_argument(effects);
        effects
            .iter()
            .for_each(|effect| _ = Effect::expect(*effect));
        let clause = clause::build(spelling, effects[0]);
        // The first effect is among the clause's own values.
        self.change(
            effects[1..].iter().copied().chain(clause.values()),
            |clauses| {
                for effect in effects
                    .iter()
                    .filter_map(|effect| Gc::<Effect>::downcast(*effect))
                {
                    clauses.by_effect.insert(
                        effect.core(),
                        Clause {
                            effect: effect.value(),
                            ..clause
                        },
                    );
                }
            },
        )
    }

    fn merge(self, other: Value) -> Value {
        let (own, theirs) = (self.table(), Self::expect(other).table());
        [own, theirs]
            .iter()
            .for_each(|table| table.clauses.check_ractor(Context::current()));
        let merged = Self::expect(self.value().send(id!(c"dup"), &[]));
        let result = merged.change(theirs.clauses.values(), |clauses| {
            for clause in theirs.clauses.by_effect.iter() {
                clauses
                    .by_effect
                    .insert(Effect::expect(clause.effect).core(), *clause);
            }
            clauses.value_clause = theirs.clauses.value_clause.or(clauses.value_clause);
        });
        theirs.value().keep_alive();
        result
    }

    fn expect(value: Value) -> Self {
        Self::downcast(value).unwrap_or_else(|| faults::raise(id!(c"not_a_handler"), &[value]))
    }

    /// `added` is every value that `edit` puts in.
    #[inline]
    fn change(self, added: impl Iterator<Item = Value>, edit: impl FnOnce(&mut Clauses)) -> Value {
        self.value().check_not_frozen();
        let ractor = Thread::existing().map_or_else(process::ractor, |thread| thread.ractor);
        if let Some(table) = self.sealed.get() {
            self.draft_from(table);
        }
        let mut draft = self.draft.borrow_mut();
        edit(&mut draft);
        draft.ractor = draft.ractor.or(NonZero::new(ractor));
        drop(draft);
        added.for_each(|value| self.stored(value));
        self.draft.borrow().report_memory();
        self.value()
    }

    fn draft_from(self, table: Gc<Table>) {
        self.sealed.set(None);
        self.draft.replace(table.clauses.copy());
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
        let table = Self::expect(original).table();
        self.value().check_not_frozen();
        self.draft_from(table);
        self.draft.borrow().report_memory();
        self.value()
    }
}

impl Mark for Handler {
    fn mark(&self) {
        if let Ok(draft) = self.draft.try_borrow() {
            draft.mark();
        }
        self.sealed.mark();
    }

    fn heap_size(&self) -> usize {
        let sealed = self.sealed.get().map_or(0, |table| table.heap_size());
        sealed + self.draft.try_borrow().map_or(0, |draft| draft.heap_size())
    }
}
