//! One running handler. It is open from `run` until the body has ended, then closed, and then
//! perhaps reused by its thread.

use std::cell::Cell;
use std::iter;

use ruffian_core::{ClauseTable, Link};

use crate::model::{Clause, Context, Purpose, Request, Table, Thrown};
use crate::vm::{Gc, Mark, Value, managed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The outermost frame of a fiber that Ruffian did not make. It has no clauses.
    Base,
    Run,
    /// A `Ruffian.restartable` block. Its value is the Hash of its restarts.
    Restartable,
    /// A `Ruffian.inherit` block.
    Inheriting,
    /// A handler that runs elsewhere, installed from a capture. It can only answer.
    Captured,
    /// Stands for its source in a fiber that inherited it, until that closes. It cannot suspend.
    Inherited,
    Closed,
}

pub struct Frame {
    pub link: Link<Gc<Frame>>,
    pub own_table: Cell<Gc<Table>>,
    pub role: Cell<Role>,
    /// What a slot holds, a task, a block's restarts, or the `$!` of a run with scoped clauses.
    pub value: Cell<Value>,
    /// The Mutex for changes to that, once other threads can make them.
    pub lock: Cell<Option<Value>>,
    /// The fiber in which `run`, or the `k[...]` that resumed the body, is waiting.
    pub home: Cell<Option<Gc<Context>>>,
    /// The fiber of its body, or of its scoped clauses.
    pub guest: Cell<Option<Gc<Context>>>,
    /// The frame for which this one stands.
    pub source: Cell<Option<Gc<Frame>>>,
    /// Something may point here after the frame has closed, so it is never reused.
    pub lent: Cell<bool>,
    pub abort: Cell<Option<Abort>>,
    /// The unwinding of an outer handler, which must go on whatever this body does.
    pub outer_unwind: Cell<Option<Value>>,
    pub next_spare: Cell<Option<Gc<Frame>>>,
}

managed!(Frame, c"ruffian/frame");

#[derive(Clone, Copy)]
pub struct Abort {
    pub unwind: Value,
    pub outcome: Outcome,
}

/// What an aborted run gives, once its body has been unwound.
#[derive(Clone, Copy)]
pub enum Outcome {
    Value(Value),
    Error(Value),
    Rescue(Gc<Cell<Request>>),
    /// A restart, and the Array of its arguments.
    Restart(Value, Value),
    /// What a slot's abort was given.
    Halt(Value),
    /// A clause's own throw.
    Throw(Gc<Thrown>),
    /// A clause's own return: a Proc that makes it again, and the value.
    Return(Value, Value),
}

impl Frame {
    pub fn new(table: Gc<Table>, role: Role) -> Gc<Self> {
        Gc::hidden(|| Self {
            link: Link::new(),
            own_table: Cell::new(table),
            role: Cell::new(role),
            value: Cell::new(Value::NIL),
            lock: Cell::new(None),
            home: Cell::new(None),
            guest: Cell::new(None),
            source: Cell::new(None),
            lent: Cell::new(false),
            abort: Cell::new(None),
            outer_unwind: Cell::new(None),
            next_spare: Cell::new(None),
        })
    }

    /// The fiber of its body, if that has one of its own.
    #[inline]
    pub fn body(&self) -> Option<Gc<Context>> {
        self.guest.get().filter(|guest| guest.is_for(Purpose::Body))
    }
}

impl Gc<Frame> {
    /// An inherited frame has its source's, which is empty once that has closed.
    #[inline]
    pub fn table(self) -> Gc<Table> {
        self.original().own_table.get()
    }

    /// The frame that holds this one's value.
    #[inline]
    pub fn holder(self) -> Self {
        iter::successors(Some(self), |frame| frame.source.get())
            .last()
            .unwrap_or(self)
    }

    pub fn is_aborted_by(self, unwind: Value) -> bool {
        self.original()
            .abort
            .get()
            .is_some_and(|abort| abort.unwind == unwind)
    }

    /// The frame that ends when this one is aborted.
    #[inline]
    pub fn original(self) -> Self {
        if self.role.get() == Role::Inherited {
            self.source_or_self()
        } else {
            self
        }
    }

    /// A call keeps `original` a branch, past which the processor runs ahead.
    #[cold]
    #[inline(never)]
    fn source_or_self(self) -> Self {
        self.source.get().unwrap_or(self)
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
        &self.table().held_by(self).clauses.by_effect
    }
}

impl Mark for Frame {
    fn mark(&self) {
        self.link.parent().mark();
        self.own_table.mark();
        self.value.mark();
        self.lock.mark();
        self.home.mark();
        self.guest.mark();
        self.source.mark();
        self.abort.mark();
        self.outer_unwind.mark();
        self.next_spare.mark();
    }
}

impl Mark for Abort {
    fn mark(&self) {
        self.unwind.mark();
        match self.outcome {
            Outcome::Value(value) | Outcome::Error(value) | Outcome::Halt(value) => value.mark(),
            Outcome::Rescue(request) => request.mark(),
            Outcome::Throw(thrown) => thrown.mark(),
            Outcome::Restart(first, second) | Outcome::Return(first, second) => {
                first.mark();
                second.mark();
            }
        }
    }
}
