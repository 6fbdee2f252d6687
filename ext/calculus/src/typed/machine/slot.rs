//! One place on the stack or in the heap.

use crate::ast::EffectRef;

/// Every payload is one word, so that a slot travels in two registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Int(i64),
    False,
    True,
    Unit,
    Nil,
    /// The index of the declaration.
    Op(u64),
    /// A cell: the address of two values.
    Pair(usize),
    Cons(usize),
    /// Its first instruction, and a record of what it captures.
    Closure(Linked),
    /// Its index in the code, and a record of what it captures.
    Handler(Linked),
    /// A record of the stack from a mark upwards.
    Resumption(usize),

    // The rest are no values. The first four are the links under frames.
    /// The next instruction of the frame beneath, and how far down that frame's link is.
    Return(Linked),
    /// A handler at work.
    Mark(Linked),
    /// A record of frames that belong here, the last of which ends in a `Return`.
    Frozen(usize),
    /// INITHAND's handler, under the whole program.
    Bottom,
    /// Starts a record of this many more slots.
    Size(usize),
}

impl Slot {
    /// The object in the heap that this points to.
    #[inline]
    pub fn address(self) -> Option<usize> {
        match self {
            Self::Closure(linked) | Self::Handler(linked) | Self::Mark(linked) => {
                Some(linked.data())
            }
            Self::Pair(at) | Self::Cons(at) | Self::Resumption(at) | Self::Frozen(at) => Some(at),
            _ => None,
        }
    }

    /// The same slot, once `moved` has been applied to its [`address`](Self::address).
    #[inline]
    pub fn relocated(self, moved: impl Fn(usize) -> usize) -> Self {
        let relink = |old: Linked| Linked::new(old.code(), moved(old.data()));
        match self {
            Self::Closure(linked) => Self::Closure(relink(linked)),
            Self::Handler(linked) => Self::Handler(relink(linked)),
            Self::Mark(linked) => Self::Mark(relink(linked)),
            Self::Pair(address) => Self::Pair(moved(address)),
            Self::Cons(address) => Self::Cons(moved(address)),
            Self::Resumption(address) => Self::Resumption(moved(address)),
            Self::Frozen(address) => Self::Frozen(moved(address)),
            _ => self,
        }
    }
}

/// A place in the code with an address or a distance. The limits keep both within 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Linked(u64);

impl Linked {
    #[inline]
    pub fn new(code: usize, data: usize) -> Self {
        Self((code as u64) << 32 | data as u64)
    }

    #[inline]
    pub fn code(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline]
    pub fn data(self) -> usize {
        self.0 as u32 as usize
    }
}

impl From<bool> for Slot {
    #[inline]
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl From<EffectRef> for Slot {
    #[inline]
    fn from(effect: EffectRef) -> Self {
        Self::Op(effect.0.into())
    }
}
