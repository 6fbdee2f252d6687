//! `Ruffian::Handler`, which points at a table. It edits that until a `run` seals it; the next change
//! makes a copy, and running bodies keep the old one.

use std::num::NonZero;

use crate::classes::clause::{self, Spelling};
use crate::dispatch::run;
use crate::faults;
use crate::model::{Clauses, Context, Effect, Table, Thread};
use crate::vm::{self, Class, Gc, Pointer, Value, constant, id, process};

#[derive(Clone, Copy)]
struct Handler(Pointer);

pub fn define(class: Value) {
    Class::<Value>::adopt(class)
        .allocator(Handler::allocate)
        .variadic(c"on", |handler, effects| {
            Handler::expect(handler).add(Spelling::On, effects)
        })
        .variadic(c"around", |handler, effects| {
            Handler::expect(handler).add(Spelling::Around, effects)
        })
        .variadic(c"suspend", |handler, effects| {
            Handler::expect(handler).add(Spelling::Suspend, effects)
        })
        .variadic(c"answer", |handler, effects| {
            Handler::expect(handler).add(Spelling::Answer, effects)
        })
        .variadic(c"serve", |handler, effects| {
            Handler::expect(handler).add(Spelling::Serve, effects)
        })
        .variadic(c"rescue", |handler, effects| {
            Handler::expect(handler).add(Spelling::Rescue, effects)
        })
        .method(c"to", |handler, []| {
            let block = faults::required_block(id!(c"to"));
            Handler::expect(handler).change([block].into_iter(), |clauses| {
                clauses.value_clause = Some(block)
            })
        })
        .method(c"run", |handler, []| {
            faults::require_block(id!(c"run"));
            run::block_under(Handler::expect(handler).table(), None)
        })
        .method(c"merge", |handler, [other]| {
            Handler::expect(handler).merge(other)
        })
        .private(c"enqueue", |handler, [effect, queue]| {
            let (clause, effect) = (clause::enqueuing(effect, queue), Effect::expect(effect));
            Handler::expect(handler).change(clause.values().into_iter(), |clauses| {
                clauses.insert(effect, clause)
            })
        })
        .private(c"run_apart", |handler, [task]| {
            faults::require_block(id!(c"run"));
            run::block_under(Handler::expect(handler).table(), Some(task))
        })
        .private(c"clause_descriptions", |handler, []| {
            Handler::expect(handler).table().describe_clauses()
        })
        .private(c"initialize_copy", |handler, [original]| {
            Handler::expect(handler).copy(original)
        });
    // `Handler.new` without the call of `initialize`, which does nothing.
    constant!(c"Ruffian").function(c"handler", |[]| {
        Handler::allocate(constant!(c"Ruffian::Handler"))
    });
}

impl Handler {
    #[inline]
    fn allocate(class: Value) -> Value {
        Pointer::blank(class).value()
    }

    #[inline(always)]
    fn expect(value: Value) -> Self {
        Pointer::downcast(value)
            .filter(|pointer| pointer.is_blank() || pointer.target::<Table>().is_some())
            .map_or_else(|| faults::raise(id!(c"not_a_handler"), &[value]), Self)
    }

    #[inline(always)]
    fn table(self) -> Gc<Table> {
        self.0
            .target()
            .unwrap_or_else(|| self.start_table(Clauses::default))
    }

    #[inline(never)]
    fn start_table(self, clauses: impl FnOnce() -> Clauses) -> Gc<Table> {
        let table = Gc::hidden(|| Table::open(self.0.value(), clauses()));
        self.0.set_target(table);
        table
    }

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
                for effect in effects.iter().copied().filter_map(Gc::downcast) {
                    clauses.insert(effect, clause);
                }
            },
        )
    }

    fn merge(self, other: Value) -> Value {
        let (own, theirs) = (self.table(), Self::expect(other).table());
        [own, theirs]
            .iter()
            .for_each(|table| table.clauses.check_ractor(Context::current()));
        let merged = Self::expect(self.0.value().send(id!(c"dup"), &[]));
        let result = merged.change(theirs.clauses.values(), |clauses| {
            for clause in theirs.clauses.by_effect.iter() {
                clauses.insert(Effect::expect(clause.effect), *clause);
            }
            clauses.value_clause = theirs.clauses.value_clause.or(clauses.value_clause);
        });
        theirs.value().keep_alive();
        result
    }

    /// `added` is every value that `edit` puts in.
    #[inline(always)]
    fn change(self, added: impl Iterator<Item = Value>, edit: impl FnOnce(&mut Clauses)) -> Value {
        self.0.value().check_not_frozen();
        let ractor = Thread::existing().map_or_else(process::ractor, |thread| thread.ractor);
        if !self.table().clauses.is_open() {
            self.take_copy_of(self.table());
        }
        let table = self.table();
        table.clauses.edit(|clauses| {
            edit(clauses);
            clauses.ractor = clauses.ractor.or(NonZero::new(ractor));
        });
        added.for_each(|value| table.stored(value));
        table.report_memory();
        self.0.value()
    }

    #[inline(never)]
    fn take_copy_of(self, original: Gc<Table>) {
        self.start_table(|| Clauses::clone(&original.clauses));
        original.value().keep_alive();
    }

    fn copy(self, original: Value) -> Value {
        let original = Self::expect(original);
        self.0.value().check_not_frozen();
        // Later Rubies send a Ractor a copy of a handler only if that refers to nothing.
        if !(self.0.is_blank() && original.0.is_blank()) {
            self.take_copy_of(original.table());
            self.table().report_memory();
        }
        self.0.value()
    }
}
