//! A cache from Ruby objects to the runtime's own, which is faster than an instance variable.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicUsize, Ordering};

use rb_sys::VALUE;

use super::{Gc, Managed, Mark, Value, managed};

const CACHE_SLOTS: usize = 256;

/// Remembers objects under the address of a key, without keeping them alive: every cycle of the
/// collector empties it before anything is freed. Keys collide, so check what comes back.
pub struct WeakCache<T>([AtomicUsize; CACHE_SLOTS], PhantomData<fn() -> T>);

/// A root whose marking empties a cache.
struct Emptier(&'static [AtomicUsize]);

managed!(Emptier, c"ruffian/cache");

impl Mark for Emptier {
    fn mark(&self) {
        self.0
            .iter()
            .for_each(|slot| slot.store(0, Ordering::Relaxed));
    }
}

impl<T: Managed> WeakCache<T> {
    pub const fn new() -> Self {
        Self([const { AtomicUsize::new(0) }; CACHE_SLOTS], PhantomData)
    }

    /// Must run once, before the first `put`.
    pub fn register(&'static self) {
        // SAFETY: the object is live.
        unsafe { rb_sys::rb_gc_register_mark_object(Gc::hidden(|| Emptier(&self.0)).value().0) }
    }

    /// The object may belong to another Ractor: read only what never changes or is a `SharedCell`, until it matches.
    #[inline]
    pub fn get(&self, key: Value) -> Option<Gc<T>> {
        let word = self.slot(key).load(Ordering::Acquire);
        // SAFETY: only `put` fills a slot, and the collector empties it before the object dies.
        (word != 0).then(|| unsafe { Gc::cast(Value(word as VALUE)) })
    }

    #[inline]
    pub fn put(&self, key: Value, object: Gc<T>) {
        self.slot(key)
            .store(object.value().address(), Ordering::Release);
    }

    #[inline]
    fn slot(&self, key: Value) -> &AtomicUsize {
        &self.0[(key.0 as usize / size_of::<VALUE>()) % CACHE_SLOTS]
    }
}
