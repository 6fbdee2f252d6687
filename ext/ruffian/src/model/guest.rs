//! A guest is a fiber that Ruffian made.

use std::cell::Cell;
use std::iter;

use crate::model::{Context, Counted, Frame, refill};
use crate::vm::{Gc, Mark, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It runs a body that a clause can keep. Its fiber-locals are its own.
    Body,
    /// It runs the scoped clauses of one run, and passes for the fiber that called `run`.
    Clauses,
    /// It lends its stack to a fiber that is short of room, and passes for that.
    Spare,
}

/// Work for another fiber, whose context the function gets.
#[derive(Clone, Copy)]
pub struct Job(pub fn(Gc<Context>, [Value; 2]) -> Value, pub [Value; 2]);

pub struct Guest {
    pub purpose: Cell<Purpose>,
    /// The run that it serves. A spare has none. Once the body has ended, another run may have the frame.
    frame: Cell<Option<Gc<Frame>>>,
    /// What it is to do, until it begins.
    pub job: Cell<Option<Job>>,
    /// For a spare: the nearest of its callers that is none.
    pub origin: Cell<Option<Gc<Context>>>,
    pub has_started: Cell<bool>,
    pub has_finished: Cell<bool>,
    /// How many guests lay around it when it was made, weighted by their memory.
    pub depth: Cell<u32>,
    pub live: Counted,
    /// Whether it is inside the turnstile of the VM's pool of stacks.
    pub has_turn: Cell<bool>,
    /// How many forks there had been when it started, and where its machine stack began.
    pub forks: Cell<u32>,
    pub stack: Cell<usize>,
    /// Its caller's `$!`, until it starts.
    pub callers_error: Cell<Value>,
    /// For a body: the fiber-locals that it starts with, and at last those that it ends with.
    pub first_locals: Cell<Value>,
    pub last_locals: Cell<Option<Value>>,
    /// For a body: the family to which its changes go if it ends now.
    pub heir: Cell<Option<Gc<Context>>>,
    /// For a body: whether its `k` has a finalizer, which warns if it is dropped.
    pub is_watched: Cell<bool>,
    /// For clauses, while the body runs: the fiber on which their innermost `k` is waiting.
    pub waiter: Cell<Option<Gc<Context>>>,
    /// For clauses: the fiber that called `run`, which lists them, and the next in its list.
    pub home: Cell<Option<Gc<Context>>>,
    next: Cell<Option<Gc<Context>>>,
}

impl Guest {
    #[inline(always)]
    pub fn new(purpose: Purpose, frame: Option<Gc<Frame>>, job: Job, depth: u32) -> Self {
        Self {
            purpose: Cell::new(purpose),
            frame: Cell::new(frame),
            job: Cell::new(Some(job)),
            origin: Cell::new(None),
            has_started: Cell::new(false),
            has_finished: Cell::new(false),
            depth: Cell::new(depth),
            live: Counted::default(),
            has_turn: Cell::new(false),
            forks: Cell::new(0),
            stack: Cell::new(0),
            callers_error: Cell::new(Value::NIL),
            first_locals: Cell::new(Value::NIL),
            last_locals: Cell::new(None),
            is_watched: Cell::new(false),
            heir: Cell::new(None),
            waiter: Cell::new(None),
            home: Cell::new(None),
            next: Cell::new(None),
        }
    }

    /// It must have finished, and so be no longer `live`.
    #[inline(always)]
    pub(super) fn refill(&self, fresh: Self) {
        refill!(self from fresh,
            purpose, frame, job, origin, has_started, has_finished, depth, has_turn, forks, stack,
            callers_error, first_locals, last_locals, heir, is_watched, waiter, home, next;
            but live: _);
    }

    #[inline]
    pub fn frame(&self) -> Gc<Frame> {
        self.frame.get().expect("a spare serves no run")
    }
}

impl Gc<Context> {
    /// The guests that run clauses for this fiber's scoped handlers, the newest first.
    pub fn clause_guests(self) -> impl Iterator<Item = Self> {
        iter::successors(self.clause_fibers.get(), |root| root.guest().next.get())
    }

    /// Makes this guest the one for its frame's clauses.
    #[inline]
    pub fn enlist(self, home: Self) {
        let guest = self.guest();
        guest.frame().guest.set(Some(self));
        guest.home.set(Some(home));
        guest.next.set(home.clause_fibers.replace(Some(self)));
    }

    /// Undoes `enlist`, if there is any to undo.
    #[inline]
    pub fn unlist(self) {
        let guest = self.guest();
        let Some(home) = guest.home.take() else {
            return;
        };
        let next = guest.next.take();
        let is_before = |other: &Self| other.guest().next.get() == Some(self);
        if home.clause_fibers.get() == Some(self) {
            home.clause_fibers.set(next);
        } else if let Some(before) = home.clause_guests().find(is_before) {
            before.guest().next.set(next);
        }
        if guest.frame().guest.get() == Some(self) {
            guest.frame().guest.set(None);
        }
    }
}

impl Mark for Job {
    fn mark(&self) {
        self.1.iter().for_each(Mark::mark);
    }
}

impl Mark for Guest {
    fn mark(&self) {
        self.frame.mark();
        self.job.mark();
        self.origin.mark();
        self.callers_error.mark();
        self.first_locals.mark();
        self.last_locals.mark();
        self.heir.mark();
        self.waiter.mark();
        self.home.mark();
        self.next.mark();
    }
}
