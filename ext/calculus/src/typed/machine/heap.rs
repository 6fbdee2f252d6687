//! A heap that never changes an object, with Cheney's copying collector.
//!
//! Values hold no counts, so a stack is captured by a plain copy, and nothing is dropped recursively.

use std::mem;

use super::slot::{Linked, Slot};
use crate::runtime::fault;
use crate::{Result, limits};

const MOST_SLOTS: usize = limits::HEAP_BYTES / size_of::<Slot>();
/// The least that is allocated between two collections. Small enough to stay in the cache,
/// and tiny in unit tests, so that random programs meet the collector.
const NURSERY: usize = if cfg!(test) { 8 } else { 1 << 14 };
/// The address of the one record with nothing in it.
const EMPTY: usize = 0;

pub struct Heap {
    slots: Vec<Slot>,
    spare: Vec<Slot>,
    full_at: usize,
}

impl Heap {
    pub fn new() -> Self {
        Self {
            slots: vec![Slot::Size(0)],
            spare: Vec::new(),
            full_at: NURSERY,
        }
    }

    #[inline]
    pub fn new_cell(&mut self, first: Slot, second: Slot) -> usize {
        self.slots.extend_from_slice(&[first, second]);
        self.slots.len() - 2
    }

    #[inline]
    pub fn cell(&self, address: usize) -> (Slot, Slot) {
        (self.slots[address], self.slots[address + 1])
    }

    /// Starts a record, which `size` calls of [`Self::add_field`] must fill.
    #[inline]
    pub fn start_record(&mut self, size: usize) -> usize {
        if size == 0 {
            return EMPTY;
        }
        self.slots.push(Slot::Size(size));
        self.slots.len() - 1
    }

    #[inline]
    pub fn add_field(&mut self, field: Slot) {
        self.slots.push(field);
    }

    #[inline]
    pub fn new_record(&mut self, fields: &[Slot]) -> usize {
        let address = self.start_record(fields.len());
        self.slots.extend_from_slice(fields);
        address
    }

    #[inline]
    pub fn field(&self, address: usize, index: usize) -> Slot {
        self.slots[address + 1 + index]
    }

    #[inline]
    pub fn record(&self, address: usize) -> &[Slot] {
        match self.slots[address] {
            Slot::Size(size) => &self.slots[address + 1..][..size],
            _ => &[],
        }
    }

    /// Collects if it is time to. All that is to live must be reachable from `roots`.
    pub fn tidy(&mut self, roots: &mut [Slot]) -> Result<()> {
        if self.slots.len() < self.full_at {
            return Ok(());
        }
        mem::swap(&mut self.slots, &mut self.spare);
        self.slots.clear();
        self.evacuate(EMPTY);
        for root in &mut *roots {
            *root = self.forward(*root);
        }
        let mut scanned = 0;
        while let Some(&slot) = self.slots.get(scanned) {
            self.slots[scanned] = self.forward(slot);
            scanned += 1;
        }
        let live = self.slots.len();
        if live > MOST_SLOTS {
            return Err(fault::out_of_memory());
        }
        self.full_at = live + (2 * (live + roots.len())).clamp(NURSERY, MOST_SLOTS / 2);
        self.spare.clear();
        if self.spare.capacity() > MOST_SLOTS / 8 {
            self.spare = Vec::new();
        }
        Ok(())
    }

    #[inline]
    fn forward(&mut self, slot: Slot) -> Slot {
        let mut relink = |old: Linked| Linked::new(old.code(), self.evacuate(old.data()));
        match slot {
            Slot::Closure(linked) => Slot::Closure(relink(linked)),
            Slot::Handler(linked) => Slot::Handler(relink(linked)),
            Slot::Mark(linked) => Slot::Mark(relink(linked)),
            Slot::Pair(address) => Slot::Pair(self.evacuate(address)),
            Slot::Cons(address) => Slot::Cons(self.evacuate(address)),
            Slot::Resumption(address) => Slot::Resumption(self.evacuate(address)),
            Slot::Frozen(address) => Slot::Frozen(self.evacuate(address)),
            _ => slot,
        }
    }

    #[inline]
    fn evacuate(&mut self, old: usize) -> usize {
        let length = match self.spare[old] {
            Slot::Moved(new) => return new,
            Slot::Size(size) => 1 + size,
            _ => 2,
        };
        let new = self.slots.len();
        self.slots.extend_from_slice(&self.spare[old..][..length]);
        self.spare[old] = Slot::Moved(new);
        new
    }
}
