//! Counts the fibers of bodies, so that running out is an error that Ruffian can name.
//!
//! The VM's own error comes too late: by then the process can map no memory at all.

use std::cell::Cell;
use std::fs;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::faults;
use crate::model::Context;
use crate::vm::{Gc, Value, collector, id};

/// More fibers inside one another than this is taken for endless recursion.
const MAX_DEPTH: u32 = 10_000;
/// A fiber that is full of clauses holds far more memory, so it counts as this many.
const STAND_IN_DEPTH: u32 = 4;
/// About what a suspended fiber has touched of its stacks, which the collector does not count.
const FIBER_BYTES: isize = 16 * 1024;
/// Memory mappings left for the rest of the process.
const SPARE_MAPPINGS: usize = 8192;

static LIVE: AtomicUsize = AtomicUsize::new(0);

/// Linux limits a process's mappings, and each fiber takes two: its stack and a guard page.
static MAX_LIVE: LazyLock<usize> = LazyLock::new(|| {
    let limit = fs::read_to_string("/proc/sys/vm/max_map_count").ok();
    let limit = limit.and_then(|text| text.trim().parse::<usize>().ok());
    limit.map_or(usize::MAX, |mappings| {
        (mappings - SPARE_MAPPINGS.min(mappings / 2)) / 2
    })
});

/// How many bodies, in all threads, have a fiber that has neither ended nor been collected.
pub fn live_fibers() -> usize {
    LIVE.load(Ordering::Relaxed)
}

/// Raises unless `driver` may start one more fiber. Returns how deep that fiber is.
pub fn make_room(driver: Gc<Context>, is_stand_in: bool) -> u32 {
    let step = if is_stand_in { STAND_IN_DEPTH } else { 1 };
    let depth = driver.body.as_ref().map_or(0, |body| body.permit.depth) + step;
    if depth > MAX_DEPTH {
        faults::raise(id!(c"fibers_too_deep"), &[]);
    }
    if live_fibers() >= *MAX_LIVE {
        collector::collect();
        if live_fibers() >= *MAX_LIVE {
            faults::raise(id!(c"too_many_fibers"), &[Value::integer(live_fibers())]);
        }
    }
    collector::report_memory(FIBER_BYTES);
    depth
}

/// One fiber's place in the count.
pub struct Permit {
    depth: u32,
    is_held: Cell<bool>,
}

impl Permit {
    pub fn new(depth: u32) -> Self {
        LIVE.fetch_add(1, Ordering::Relaxed);
        let is_held = Cell::new(true);
        Self { depth, is_held }
    }

    pub fn give_back(&self) {
        if self.is_held.replace(false) {
            LIVE.fetch_sub(1, Ordering::Relaxed);
            collector::report_memory(-FIBER_BYTES);
        }
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        if self.is_held.get() {
            LIVE.fetch_sub(1, Ordering::Relaxed);
        }
    }
}
