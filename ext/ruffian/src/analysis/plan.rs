//! What the analysis concludes about a block.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    InPlace,
    Scoped,
    Escaping,
}

/// Why a clause needs a fiber. Of several, the last one listed here is given.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    GoesOn,
    Guarded,
    Discards,
    Leaks,
    Captured,
    Reassigned,
    Splat,
    Reflects,
    Unreadable,
    NoBytecode,
    Distrusted,
}

const REASONS: [(Reason, &str); 11] = [
    (Reason::GoesOn, "goes on after resuming"),
    (Reason::Guarded, "resumes under rescue or ensure"),
    (Reason::Discards, "calls k.discard"),
    (Reason::Leaks, "stores, returns or passes k"),
    (Reason::Captured, "uses k inside a block"),
    (Reason::Reassigned, "assigns to k"),
    (Reason::Splat, "has k in a splat"),
    (Reason::Reflects, "uses binding or eval"),
    (
        Reason::Unreadable,
        "has bytecode that Ruffian does not know",
    ),
    (Reason::NoBytecode, "has no bytecode"),
    (Reason::Distrusted, "bytecode is not read on this Ruby"),
];

impl Reason {
    pub fn text(self) -> &'static str {
        REASONS[self as usize].1
    }
}

/// What else a block does.
#[derive(Clone, Copy)]
pub enum Habit {
    /// It has a `return`, whose target is on one particular fiber.
    Returns,
    Throws,
    /// It calls or passes on its method's block, which may `break`.
    Yields,
    /// It has blocks of its own, through which `k` could outlive it.
    MakesClosures,
    /// It cannot tell whether it was given a block.
    IgnoresBlock,
    /// It calls no method before it resumes, but for those of `ComputesFirst`.
    ResumesAtOnce,
    /// It does arithmetic on its arguments before that.
    ComputesFirst,
}

#[derive(Clone, Copy, Default)]
pub struct Plan {
    /// `None` for a clause that runs in place.
    pub reason: Option<Reason>,
    habits: u8,
}

impl Plan {
    pub fn because(reason: Reason) -> Self {
        Self {
            reason: Some(reason),
            ..Self::default()
        }
    }

    #[inline]
    pub fn has(self, habit: Habit) -> bool {
        self.habits & 1 << habit as u8 != 0
    }

    pub fn note(&mut self, habit: Habit, is_seen: bool) {
        self.habits |= u8::from(is_seen) << habit as u8;
    }

    pub fn forget(&mut self, habit: Habit) {
        self.habits &= !(1 << habit as u8);
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match self.reason {
            None => Kind::InPlace,
            Some(reason) if reason <= Reason::Discards => Kind::Scoped,
            Some(_) => Kind::Escaping,
        }
    }

    /// Whether the block must run on the fiber that called `run`, if it can.
    #[inline]
    pub fn wants_home(self) -> bool {
        self.has(Habit::Returns) || self.has(Habit::Yields)
    }

    pub fn to_bits(self) -> u16 {
        let reason = self.reason.map_or(REASONS.len(), |reason| reason as usize);
        u16::from_le_bytes([reason as u8, self.habits])
    }

    pub fn from_bits(bits: u16) -> Self {
        let [reason, habits] = bits.to_le_bytes();
        Self {
            reason: REASONS.get(usize::from(reason)).map(|(reason, _)| *reason),
            habits,
        }
    }
}
