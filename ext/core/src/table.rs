//! One handler's clauses, and selection of the least clause that matches.

use std::mem;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Effect, EffectId};

/// Up to this many clauses, a scan beats hashing and needs no second allocation.
const SCAN_LIMIT: usize = 8;

type Slots = FxHashMap<EffectId, usize>;

/// Maps effects to clauses of any type. A clause keeps its slot for the table's life.
#[derive(Clone, Debug)]
pub struct ClauseTable<C> {
    /// A handler that is built for one run most often has one clause.
    entries: SmallVec<[(EffectId, C); 1]>,
    /// Made when the table outgrows `SCAN_LIMIT`. The box keeps small tables quick to allocate.
    slots: Option<Box<Slots>>,
}

impl<C> ClauseTable<C> {
    pub const fn new() -> Self {
        Self {
            entries: SmallVec::new_const(),
            slots: None,
        }
    }

    /// Adds a clause, and returns any earlier one for the same effect, which it replaces.
    #[inline]
    pub fn insert(&mut self, effect: &Effect, clause: C) -> Option<C> {
        if let Some(slot) = self.slot_of(effect.id()) {
            return Some(mem::replace(&mut self.entries[slot].1, clause));
        }
        self.entries.push((effect.id(), clause));
        if self.entries.len() > SCAN_LIMIT {
            self.index();
        }
        None
    }

    fn index(&mut self) {
        let slots = self.slots.get_or_insert_default();
        let unindexed = self.entries.iter().enumerate().skip(slots.len());
        slots.extend(unindexed.map(|(slot, (id, _))| (*id, slot)));
    }

    /// The slot of the clause for `effect`, or else for its nearest ancestor that has one.
    #[inline]
    pub fn select_slot(&self, effect: &Effect) -> Option<usize> {
        effect
            .ancestors()
            .find_map(|effect| self.slot_of(effect.id()))
    }

    /// The least (most specific) clause that matches `effect`.
    #[inline]
    pub fn select(&self, effect: &Effect) -> Option<&C> {
        self.select_slot(effect).map(|slot| self.at(slot))
    }

    /// The clause in a slot that this table gave out.
    #[inline]
    pub fn at(&self, slot: usize) -> &C {
        &self.entries[slot].1
    }

    /// The clauses, in the order in which their effects were first given.
    pub fn iter(&self) -> impl Iterator<Item = &C> {
        self.entries.iter().map(|(_, clause)| clause)
    }

    /// About how many bytes the table has allocated.
    pub fn heap_size(&self) -> usize {
        let spilled = if self.entries.spilled() {
            self.entries.capacity()
        } else {
            0
        };
        spilled * size_of::<(EffectId, C)>()
            + self.slots.as_ref().map_or(0, |slots| slots.capacity())
                * size_of::<(EffectId, usize)>()
    }

    #[inline]
    fn slot_of(&self, id: EffectId) -> Option<usize> {
        match &self.slots {
            None => self.entries.iter().position(|(entry, _)| *entry == id),
            Some(slots) => slots.get(&id).copied(),
        }
    }
}

impl<C> Default for ClauseTable<C> {
    fn default() -> Self {
        Self::new()
    }
}
