//! The handler chain: each running handler is a frame that links to the one around it.
//!
//! ```text
//!   top ──▶ frame ──▶ frame ──▶ frame ──▶ (none)
//!                       │
//!        a continuation takes the frames from `top` to here (`detach`),
//!        and resuming hangs them under the resumer's top (`reattach`)
//! ```
//!
//! The host owns the frames and the `top` pointer. It must keep a frame alive and its clauses
//! unchanged while any live frame links to it, and use one `Chain` for frames that link together.

use std::cell::Cell;
use std::iter;

use crate::{ClauseTable, Effect, EffectId};

const MEMO_SIZE: usize = 128;

/// A cheap handle to one running handler.
pub trait Frame: Copy {
    type Clause;

    fn link(&self) -> &Link<Self>;
    fn clauses(&self) -> &ClauseTable<Self::Clause>;
}

/// A frame's place in the chain.
pub struct Link<F> {
    parent: Cell<Option<F>>,
    /// New at each `attach`, so that a host may reuse a frame's memory.
    serial: Cell<u64>,
    parent_serial: Cell<u64>,
}

impl<F: Frame> Link<F> {
    pub const fn new() -> Self {
        Self {
            parent: Cell::new(None),
            serial: Cell::new(0),
            parent_serial: Cell::new(0),
        }
    }

    #[inline]
    pub fn parent(&self) -> Option<F> {
        self.parent.get()
    }

    /// Whether this frame's run began after that of `other`.
    pub fn is_newer_than(&self, other: &Self) -> bool {
        self.serial.get() > other.serial.get()
    }

    /// Lets go of the outer frames. Search from inside only after a `reattach`.
    #[inline]
    pub fn detach(&self) {
        self.parent.set(None);
    }

    /// Returns whether the parent differs from the last one.
    #[inline]
    fn set_parent(&self, parent: Option<F>) -> bool {
        let serial = parent.map_or(0, |parent| parent.link().serial.get());
        self.parent.set(parent);
        self.parent_serial.replace(serial) != serial
    }
}

impl<F: Frame> Default for Link<F> {
    fn default() -> Self {
        Self::new()
    }
}

/// `top` and the frames around it, innermost first.
pub fn frames<F: Frame>(top: F) -> impl Iterator<Item = F> {
    iter::successors(Some(top), |frame| frame.link().parent())
}

/// The nearest frame that takes an effect, and the slot of its least clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Found<F> {
    pub frame: F,
    pub slot: usize,
}

impl<F: Frame> Found<F> {
    #[inline]
    pub fn clause(&self) -> &F::Clause {
        self.frame.clauses().at(self.slot)
    }
}

/// The state of the chain as seen from one frame. With equal stamps, a search has equal results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    serial: u64,
    epoch: u64,
}

#[derive(Clone, Copy)]
struct Memo<F> {
    stamp: Stamp,
    effect: EffectId,
    result: Result<Found<F>, F>,
}

/// Links frames and searches them. It remembers recent searches, so that a repeated one costs
/// the same whatever the number of frames, clauses and ancestors.
pub struct Chain<F> {
    last_serial: Cell<u64>,
    /// Moves on when frames get new outer frames, which outdates every memo.
    epoch: Cell<u64>,
    memos: [Cell<Option<Memo<F>>>; MEMO_SIZE],
}

impl<F: Frame> Chain<F> {
    pub const fn new() -> Self {
        Self {
            last_serial: Cell::new(0),
            epoch: Cell::new(0),
            memos: [const { Cell::new(None) }; MEMO_SIZE],
        }
    }

    /// Starts a new run of `frame` inside `parent`.
    #[inline]
    pub fn attach(&self, frame: F, parent: Option<F>) {
        self.last_serial.set(self.last_serial.get() + 1);
        frame.link().serial.set(self.last_serial.get());
        frame.link().set_parent(parent);
    }

    /// Puts a detached `frame`, with the frames inside it, under `parent`.
    #[inline]
    pub fn reattach(&self, frame: F, parent: Option<F>) {
        if frame.link().set_parent(parent) {
            self.forget();
        }
    }

    /// Outdates every remembered search.
    #[inline]
    pub fn forget(&self) {
        self.epoch.set(self.epoch.get() + 1);
    }

    /// Selects the clause for `effect`. If there is none, the error is the outermost frame.
    #[inline]
    pub fn find(&self, top: F, effect: &Effect) -> Result<Found<F>, F> {
        let (stamp, id) = (self.stamp(top), effect.id());
        let index = stamp.serial.wrapping_mul(37).wrapping_add(id.0) as usize;
        let cell = &self.memos[index % MEMO_SIZE];
        match cell.get() {
            Some(memo) if memo.stamp == stamp && memo.effect == id => memo.result,
            _ => {
                let result = search(top, effect);
                cell.set(Some(Memo {
                    stamp,
                    effect: id,
                    result,
                }));
                result
            }
        }
    }

    #[inline]
    pub fn stamp(&self, top: F) -> Stamp {
        Stamp {
            serial: top.link().serial.get(),
            epoch: self.epoch.get(),
        }
    }
}

impl<F: Frame> Default for Chain<F> {
    fn default() -> Self {
        Self::new()
    }
}

#[inline(never)]
fn search<F: Frame>(top: F, effect: &Effect) -> Result<Found<F>, F> {
    let mut outermost = top;
    for frame in frames(top) {
        if let Some(slot) = frame.clauses().select_slot(effect) {
            return Ok(Found { frame, slot });
        }
        outermost = frame;
    }
    Err(outermost)
}
