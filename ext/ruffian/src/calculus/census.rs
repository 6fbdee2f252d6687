//! Counts live computations, and tells the collector of the memory that it cannot see.
//!
//! The figures are estimates. They only decide how soon a forgotten computation is collected.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use ruffian_calculus::limits::HEAP_BYTES;

use crate::vm::collector::report_memory;

pub static RUNS: Census = Census(AtomicUsize::new(0));
pub static STEPPERS: Census = Census(AtomicUsize::new(0));

/// About what a small suspended run has touched of its stacks.
const BASE_BYTES: usize = 32 << 10;
/// About what a byte of source takes as text and as a syntax tree.
const BYTES_PER_SOURCE_BYTE: usize = 16;
/// About what a run that builds data keeps of the work between two pauses.
pub const BYTES_PER_PAUSE: usize = 16 << 10;
/// About what each part of an answer takes.
pub const BYTES_PER_PART: usize = 64;

pub struct Census(AtomicUsize);

/// One computation's place in a census.
pub struct Entry {
    census: &'static Census,
    bytes: Cell<usize>,
}

impl Census {
    pub fn count(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub fn enter(&'static self, source_bytes: usize) -> Entry {
        self.0.fetch_add(1, Ordering::Relaxed);
        let entry = Entry {
            census: self,
            bytes: Cell::new(0),
        };
        entry.grow(BASE_BYTES + source_bytes * BYTES_PER_SOURCE_BYTE);
        entry
    }
}

impl Entry {
    /// Stops at the most that a run can hold, so a long loop costs only a few collections.
    pub fn grow(&self, bytes: usize) {
        let bytes = bytes.min(HEAP_BYTES - self.bytes.get());
        self.bytes.set(self.bytes.get() + bytes);
        report_memory(bytes as isize);
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        self.census.0.fetch_sub(1, Ordering::Relaxed);
        // This only lowers a counter, so the collector itself may call it.
        report_memory(-(self.bytes.get() as isize));
    }
}
