//! Whether the process has a library whose state `Ruffian::LibraryState` must carry to a new fiber.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::vm::{LazyWord, Value, constant, id, process};

/// How many files had been required when there was last none.
static NONE_AT: AtomicUsize = AtomicUsize::new(0);

#[inline]
pub fn are_loaded() -> bool {
    let is_active = || {
        constant!(c"Ruffian::LibraryState")
            .send(id!(c"active?"), &[])
            .is_truthy()
    };
    // Only the main Ractor may look at the list.
    if process::has_many_ractors() {
        return is_active();
    }
    static FEATURES: LazyWord = LazyWord::new();
    let count = FEATURES
        .kept(|| constant!(c"Ruffian::LibraryState").constant(id!(c"FEATURES")))
        .len();
    NONE_AT.load(Ordering::Relaxed) != count
        && (is_active() || {
            NONE_AT.store(count, Ordering::Relaxed);
            false
        })
}

pub fn look_again() -> Value {
    NONE_AT.store(0, Ordering::Relaxed);
    Value::NIL
}
