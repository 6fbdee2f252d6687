//! A heap that never changes an object, with a collector that slides the live ones down in place.
//!
//! An object can point only to older ones, which lie below it. So one sweep downwards marks all
//! that is alive, one upwards moves it, and the heap needs no second space.
//!
//! Values hold no counts, so a stack is captured by a plain copy, and nothing is dropped recursively.

use super::slot::Slot;
use crate::runtime::{fault, memory};
use crate::{Result, limits};

const MOST_SLOTS: usize = limits::HEAP_BYTES / size_of::<Slot>();
/// Garbage may take the heap this far, so that a nearly full one is not collected at every turn.
const CEILING: usize = MOST_SLOTS + MOST_SLOTS / 8;
/// The least that is allocated between two collections. Small enough to stay in the cache,
/// and tiny in unit tests, so that random programs meet the collector.
const NURSERY: usize = if cfg!(test) { 8 } else { 1 << 14 };
/// The address of the one record with nothing in it.
const EMPTY: usize = 0;
const WORD: usize = u64::BITS as usize;

pub struct Heap {
    slots: Vec<Slot>,
    full_at: usize,
}

impl Heap {
    pub fn new() -> Self {
        Self {
            slots: vec![Slot::Size(0)],
            full_at: NURSERY,
        }
    }

    #[inline]
    pub fn new_cell(&mut self, first: Slot, second: Slot) -> Result<usize> {
        memory::reserve(&mut self.slots, 2)?;
        self.slots.extend_from_slice(&[first, second]);
        Ok(self.slots.len() - 2)
    }

    #[inline]
    pub fn cell(&self, address: usize) -> (Slot, Slot) {
        (self.slots[address], self.slots[address + 1])
    }

    /// Starts a record, which `size` calls of [`Self::add_field`] must fill.
    #[inline]
    pub fn start_record(&mut self, size: usize) -> Result<usize> {
        if size == 0 {
            return Ok(EMPTY);
        }
        memory::reserve(&mut self.slots, 1 + size)?;
        self.slots.push(Slot::Size(size));
        Ok(self.slots.len() - 1)
    }

    #[inline]
    pub fn add_field(&mut self, field: Slot) {
        self.slots.push(field);
    }

    #[inline]
    pub fn new_record(&mut self, fields: &[Slot]) -> Result<usize> {
        let address = self.start_record(fields.len())?;
        self.slots.extend_from_slice(fields);
        Ok(address)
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

    /// Collects if it is time to, or will be after `cells` more. All that is to live must be
    /// reachable from `roots`.
    #[inline]
    pub fn tidy(&mut self, roots: &mut [Slot], cells: usize) -> Result<()> {
        if self.slots.len() + 2 * cells < self.full_at {
            return Ok(());
        }
        let live = self.mark(roots);
        self.slide(&live, roots);
        let needed = self.slots.len() + 2 * cells;
        if needed > MOST_SLOTS {
            return Err(fault::out_of_memory());
        }
        self.full_at = (needed + (2 * (needed + roots.len())).max(NURSERY)).min(CEILING);
        Ok(())
    }

    /// A bit for each slot, set for every slot of a live object.
    fn mark(&self, roots: &[Slot]) -> Vec<u64> {
        let mut live = vec![0_u64; self.slots.len().div_ceil(WORD)];
        let keep = |live: &mut [u64], address: usize| {
            if live[address / WORD] >> (address % WORD) & 1 == 0 {
                let length = match self.slots[address] {
                    Slot::Size(size) => 1 + size,
                    _ => 2,
                };
                (address..address + length).for_each(|at| live[at / WORD] |= 1 << (at % WORD));
            }
        };
        for address in roots
            .iter()
            .filter_map(|root| root.address())
            .chain([EMPTY])
        {
            keep(&mut live, address);
        }
        for word in (0..live.len()).rev() {
            let mut unswept = u64::MAX;
            while let Some(bit) = (live[word] & unswept).checked_ilog2() {
                unswept = (1 << bit) - 1;
                if let Some(address) = self.slots[word * WORD + bit as usize].address() {
                    keep(&mut live, address);
                }
            }
        }
        live
    }

    /// An object's new address is the number of live slots below it.
    fn slide(&mut self, live: &[u64], roots: &mut [Slot]) {
        let mut total = 0;
        let below = live.iter().map(|bits| {
            let below = total;
            total += bits.count_ones();
            below
        });
        let below: Vec<u32> = below.collect();
        // What has lived long lies at the bottom with no gaps, and neither moves nor points to what does.
        let settled = live.iter().take_while(|&&bits| bits == u64::MAX).count();
        let moved = |slot: Slot| {
            slot.relocated(|old| {
                let in_word = live[old / WORD] & ((1 << (old % WORD)) - 1);
                (below[old / WORD] + in_word.count_ones()) as usize
            })
        };
        let mut next = settled * WORD;
        for (word, &(mut bits)) in live.iter().enumerate().skip(settled) {
            while bits != 0 {
                self.slots[next] = moved(self.slots[word * WORD + bits.trailing_zeros() as usize]);
                next += 1;
                bits &= bits - 1;
            }
        }
        self.slots.truncate(next);
        roots.iter_mut().for_each(|root| *root = moved(*root));
    }
}
