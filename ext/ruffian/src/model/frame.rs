//! One running handler. It is open from `run` until the body has ended, then closed, and then
//! perhaps reused by its thread.

use std::cell::Cell;

use ruffian_core::{ClauseTable, Link};

use crate::dispatch::abort::Abort;
use crate::model::Clause;
use crate::model::Context;
use crate::model::Table;
use crate::vm::{Gc, Mark, Value, managed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The outermost frame of a fiber that Ruffian did not make. It has no clauses.
    Base,
    Run,
    /// A handler that runs elsewhere, installed from a capture. It can only answer.
    Captured,
    Closed,
}

pub struct Frame {
    pub link: Link<Gc<Frame>>,
    pub table: Cell<Gc<Table>>,
    pub role: Cell<Role>,
    /// The fiber in which `run`, or the `k[...]` that resumed the body, is waiting.
    pub home: Cell<Option<Gc<Context>>>,
    /// An enumerator's fiber may point here after the frame has closed, so it is never reused.
    pub lent: Cell<bool>,
    pub abort: Cell<Option<Abort>>,
    /// The unwinding of an outer handler, which must go on whatever this body does.
    pub doom: Cell<Option<Value>>,
    pub next_spare: Cell<Option<Gc<Frame>>>,
}

managed!(Frame, c"ruffian/frame");

impl Frame {
    pub fn new(table: Gc<Table>, role: Role) -> Gc<Self> {
        Gc::hidden(|| Self {
            link: Link::new(),
            table: Cell::new(table),
            role: Cell::new(role),
            home: Cell::new(None),
            lent: Cell::new(false),
            abort: Cell::new(None),
            doom: Cell::new(None),
            next_spare: Cell::new(None),
        })
    }
}

impl ruffian_core::Frame for Gc<Frame> {
    type Clause = Clause;

    #[inline]
    fn link(&self) -> &Link<Self> {
        &self.link
    }

    #[inline]
    fn clauses(&self) -> &ClauseTable<Clause> {
        &self.table.get().held_by(self).clauses.by_effect
    }
}

impl Mark for Frame {
    fn mark(&self) {
        self.link.parent().mark();
        self.table.mark();
        self.home.mark();
        self.abort.mark();
        self.doom.mark();
        self.next_spare.mark();
    }
}
