//! `Ruffian::Snapshot`, the handlers that were present at a `Ruffian.capture`.

use crate::dispatch::run;
use crate::faults;
use crate::host::lending::visible_frames;
use crate::model::Context;
use crate::vm::{Class, Gc, Mark, Value, constant, id, managed};

pub struct Snapshot {
    /// A hidden Array of tables, innermost first.
    tables: Value,
}

managed!(Snapshot, c"ruffian/snapshot");

pub fn define(class: Value) {
    Class::<Gc<Snapshot>>::adopt(class).method(c"run", |snapshot, []| {
        faults::require_block(id!(c"run"));
        run::block_under_captured(snapshot.tables)
    });
    constant!(c"Ruffian").function(c"capture", |[]| capture());
}

fn capture() -> Value {
    let tables = Value::hidden_array();
    visible_frames(Context::current())
        .map(|frame| frame.table.get())
        .filter(|table| table.handler.is_some() || table.watch.is_some())
        .for_each(|table| tables.push(table.value()));
    Gc::with_class(constant!(c"Ruffian::Snapshot"), || Snapshot { tables }).value()
}

impl Mark for Snapshot {
    fn mark(&self) {
        self.tables.mark();
    }
}
