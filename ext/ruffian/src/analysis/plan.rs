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

#[derive(Clone, Copy, Default)]
pub struct Plan {
    /// `None` for a clause that runs in place.
    pub reason: Option<Reason>,
    /// The block has a `return`, whose target is on one particular fiber.
    pub returns: bool,
    pub throws: bool,
    /// The block calls or passes on its method's block, which may `break`.
    pub yields: bool,
    /// The block has blocks of its own, through which `k` could outlive it.
    pub has_closures: bool,
}

impl Plan {
    pub fn because(reason: Reason) -> Self {
        Self {
            reason: Some(reason),
            ..Self::default()
        }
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
        self.returns || self.yields
    }

    pub fn to_bits(self) -> u8 {
        let reason = self.reason.map_or(REASONS.len(), |reason| reason as usize);
        let flags = [self.throws, self.yields, self.returns, self.has_closures];
        flags
            .into_iter()
            .fold(reason as u8, |bits, flag| bits << 1 | u8::from(flag))
    }

    pub fn from_bits(bits: u8) -> Self {
        Self {
            reason: REASONS
                .get(usize::from(bits >> 4))
                .map(|(reason, _)| *reason),
            yields: bits & 4 != 0,
            throws: bits & 8 != 0,
            returns: bits & 2 != 0,
            has_closures: bits & 1 != 0,
        }
    }
}
