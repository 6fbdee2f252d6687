//! `Ruffian::Snapshot`, the handlers that were present at a `Ruffian.capture`.

use crate::dispatch::run;
use crate::faults;
use crate::host::lending::visible_frames;
use crate::model::{Context, Effect, Frame, Role, Table};
use crate::vm::{Class, Gc, Mark, Promise, Value, constant, id, managed};

pub struct Snapshot {
    /// A hidden Array, innermost first: each table, and then the frame that holds its value, or nil.
    captured: Value,
}

managed!(Snapshot, c"ruffian/snapshot", Promise::WriteBarriers);

pub fn define(class: Value) {
    Class::<Gc<Snapshot>>::adopt(class)
        .method(c"run", |snapshot, []| {
            faults::require_block(id!(c"run"));
            run::block_under_captured(snapshot.captured)
        })
        .private(c"detach", |snapshot, [effect]| {
            detach(snapshot.captured, Effect::expect(effect))
        });
    constant!(c"Ruffian").function(c"capture", |[]| capture());
}

fn capture() -> Value {
    let captured = Value::hidden_array();
    for frame in visible_frames(Context::current().top.get()) {
        let table = frame.table();
        if table.handler.is_some() || table.watch.is_some() {
            let holder = table
                .is_slot
                .then(|| frame.holder())
                .inspect(|holder| holder.lent.set(true));
            captured.push(table.value());
            captured.push(holder.into());
        }
    }
    wrap(captured)
}

/// A snapshot with its own copy of each value that an effect below `family` reads.
fn detach(captured: Value, family: Gc<Effect>) -> Value {
    let copy = Value::hidden_array();
    for index in (0..captured.len()).step_by(2) {
        let (table, holder) = (captured.at(index), captured.at(index + 1));
        let is_read = |table: &Gc<Table>| {
            table
                .clauses
                .by_effect
                .iter()
                .any(|clause| Effect::expect(clause.effect).core().is_a(family.core()))
        };
        let own = Gc::downcast(table)
            .filter(is_read)
            .zip(Gc::<Frame>::downcast(holder))
            .map(|(table, holder)| {
                let own = Frame::new(table, Role::Closed);
                own.value.set(holder.value.get());
                own.lent.set(true);
                own.value()
            });
        copy.push(table);
        copy.push(own.unwrap_or(holder));
    }
    wrap(copy)
}

fn wrap(captured: Value) -> Value {
    Gc::with_class(constant!(c"Ruffian::Snapshot"), || Snapshot { captured }).value()
}

impl Mark for Snapshot {
    fn mark(&self) {
        self.captured.mark();
    }
}
