//! Requests to the garbage collector.

use std::cell::Cell;

use super::{Value, id};

/// Runs a full cycle, and perhaps finalizers. Before Ruby 4.0, `GC.disable` prevents it.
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
///
/// The VM does not lock its flag, so this can undo a `GC.disable` that another Ractor makes just then.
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

/// Memory that Rust has allocated for one owner. It counts toward the next cycle until dropped.
#[derive(Default)]
pub struct Reported(Cell<usize>);

impl Reported {
    /// Less than this is in proportion to the owner's own object, which the collector does count.
    const STEP: usize = 512;

    /// A rise may start a cycle.
    #[inline]
    pub fn update(&self, bytes: usize) {
        let bytes = bytes / Self::STEP * Self::STEP;
        let before = self.0.replace(bytes);
        if bytes != before {
            report_memory(bytes as isize - before as isize);
        }
        if bytes > before {
            // SAFETY: the byte is freed at once. The VM weighs a cycle only when it allocates.
            unsafe { rb_sys::ruby_xfree(rb_sys::ruby_xmalloc(1)) };
        }
    }
}

impl Drop for Reported {
    fn drop(&mut self) {
        self.update(0);
    }
}
