//! Requests to the garbage collector.

use super::{Value, id};

/// Runs a full cycle.
pub fn collect() {
    // SAFETY: it takes nothing.
    unsafe { rb_sys::rb_gc_start() };
}

/// Counts memory that the collector cannot see toward its next cycle.
pub fn report_memory(bytes: isize) {
    // SAFETY: any number will do.
    unsafe { rb_sys::rb_gc_adjust_memory_usage(bytes as _) }
}

/// Afterwards no Ractor frees an object until this thread next allocates or takes interrupts.
pub fn finish_sweeping() {
    let (state, sweeping) = (id!(c"state").to_symbol(), id!(c"sweeping").to_symbol());
    // SAFETY: `state` is one of the collector's keys, and the other two calls take nothing.
    unsafe {
        // Disabling the collector first completes its cycle.
        if Value(rb_sys::rb_gc_latest_gc_info(state.0)) == sweeping
            && !Value(rb_sys::rb_gc_disable()).is_truthy()
        {
            rb_sys::rb_gc_enable();
        }
    }
}
