//! Where recent in-place performs led. They are not marked: each cycle of the collector outdates them.

use std::cell::Cell;

use ruffian_core::{Found, Stamp};

use crate::model::{Context, Effect, Frame};
use crate::vm::{Gc, Value};

const SLOTS: usize = 16;

#[derive(Clone, Copy)]
pub struct Shortcut {
    pub effect: Gc<Effect>,
    /// Another fiber can have the same top, but may have to run the clause elsewhere.
    pub performer: Gc<Context>,
    pub stamp: Stamp,
    pub found: Found<Gc<Frame>>,
    /// The top while the clause runs.
    pub outside: Gc<Frame>,
    pub block: Value,
    pub takes_k: bool,
    pub ignores_block: bool,
}

pub struct Shortcuts([Cell<Option<Shortcut>>; SLOTS]);

impl Shortcuts {
    pub const fn new() -> Self {
        Self([const { Cell::new(None) }; SLOTS])
    }

    #[inline(always)]
    pub fn slot(&self, effect: Gc<Effect>) -> &Cell<Option<Shortcut>> {
        &self.0[effect.value().address() / size_of::<Value>() % SLOTS]
    }
}
