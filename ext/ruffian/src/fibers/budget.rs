//! Counts guests, so that running out is an error that Ruffian can name.
//!
//! The VM's own error comes too late: by then the process can map no memory at all.

use ruffian_core::mappings::{HighWater, PER_STACK};

use crate::faults;
use crate::model::{Context, Count, Guest, Purpose};
use crate::vm::{Gc, Value, collector, id};

/// More fibers inside one another than this is taken for endless recursion.
const MAX_DEPTH: u32 = 10_000;
/// A fiber that is full of clauses holds far more memory, so it counts as this many.
const SPARE_DEPTH: u32 = 4;
/// About what a suspended fiber has touched of its stacks, which the collector does not count.
const FIBER_BYTES: usize = 16 * 1024;
/// Telling it of each would slow every short run.
const REPORTED_TOGETHER: usize = 16;
const REPORTED_BYTES: isize = (REPORTED_TOGETHER * FIBER_BYTES) as isize;

static LIVE: Count = Count::new();
static MAPPINGS: HighWater = HighWater::new();

/// How many guests, in all threads, have neither ended nor been collected.
pub fn live_fibers() -> usize {
    LIVE.get()
}

/// Raises unless `caller` may start one more fiber. Returns how deep that fiber is.
#[inline]
pub fn make_room(caller: Gc<Context>, purpose: Purpose) -> u32 {
    let step = if purpose == Purpose::Spare {
        SPARE_DEPTH
    } else {
        1
    };
    let depth = caller.guest.as_ref().map_or(0, |guest| guest.depth.get()) + step;
    if depth > MAX_DEPTH {
        faults::raise(id!(c"fibers_too_deep"), &[]);
    }
    let has_room = || MAPPINGS.reach((live_fibers() + 1) * PER_STACK).is_ok();
    if !has_room() {
        collector::collect();
        if !has_room() {
            faults::raise(id!(c"too_many_fibers"), &[Value::integer(live_fibers())]);
        }
    }
    depth
}

#[inline]
pub fn take(guest: &Guest) {
    guest.live.start(&LIVE);
    if live_fibers() % REPORTED_TOGETHER == 0 {
        collector::report_memory(REPORTED_BYTES);
    }
}

#[inline]
pub fn give_back(guest: &Guest) {
    if guest.live.stop() && (live_fibers() + 1) % REPORTED_TOGETHER == 0 {
        collector::report_memory(-REPORTED_BYTES);
    }
}
