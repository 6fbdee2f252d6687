//! Rust structures that Ruby's collector owns.
//!
//! A `Gc<T>` is the Ruby object that wraps a `T`. The wrappers have no write barrier, so the
//! collector marks them afresh in every cycle, and marking pins, so compaction moves nothing that
//! Rust points at. Read a field at the point of use; a `&T` alone does not keep the `T` alive.

use std::cell::Cell;
use std::ffi::{CStr, c_void};
use std::marker::PhantomData;
use std::num::NonZero;
use std::ops::Deref;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};

use rb_sys::{VALUE, rb_data_type_t};

use super::Value;

/// Tells the collector of every Ruby value inside. It must not call Ruby or panic.
pub trait Mark {
    fn mark(&self);
}

/// A type that lives in a `Gc`. Implement it with `managed!`.
pub trait Managed: Mark + Sized + 'static {
    fn data_type() -> &'static DataType<Self>;
}

macro_rules! managed {
    ($type:ty, $name:literal) => {
        $crate::vm::managed!($type, $name, $crate::vm::Sharing::Never);
    };
    ($type:ty, $name:literal, $sharing:expr) => {
        impl $crate::vm::Managed for $type {
            #[inline]
            fn data_type() -> &'static $crate::vm::DataType<Self> {
                static TYPE: $crate::vm::DataType<$type> =
                    $crate::vm::DataType::new($name, $sharing);
                &TYPE
            }
        }
    };
}

pub(crate) use managed;

/// Whether Ractors may share an object.
pub enum Sharing {
    Never,
    /// The type must guard whatever still changes after freezing.
    WhenFrozen,
}

pub struct DataType<T>(rb_data_type_t, PhantomData<T>);

// SAFETY: the description is immutable, and points only at static data and functions.
unsafe impl<T> Sync for DataType<T> {}

impl<T: Managed> DataType<T> {
    pub const fn new(name: &'static CStr, sharing: Sharing) -> Self {
        use rb_sys::rbimpl_typeddata_flags::*;

        unsafe extern "C" fn mark<T: Mark>(data: *mut c_void) {
            // SAFETY: the VM passes the non-null pointer that `Gc::with_class` stored.
            unsafe { &*data.cast::<T>() }.mark();
        }
        unsafe extern "C" fn free<T>(data: *mut c_void) {
            // SAFETY: as above; the VM frees an object once.
            drop(unsafe { Box::from_raw(data.cast::<T>()) });
        }
        unsafe extern "C" fn size<T>(_: *const c_void) -> rb_sys::size_t {
            size_of::<T>() as rb_sys::size_t
        }

        // SAFETY: the description is pointers and flags, for which zero means "none".
        let mut description: rb_data_type_t = unsafe { std::mem::zeroed() };
        description.wrap_struct_name = name.as_ptr();
        description.function.dmark = Some(mark::<T>);
        description.function.dfree = Some(free::<T>);
        description.function.dsize = Some(size::<T>);
        description.flags = RUBY_TYPED_FREE_IMMEDIATELY as VALUE
            | match sharing {
                Sharing::Never => 0,
                Sharing::WhenFrozen => RUBY_TYPED_FROZEN_SHAREABLE as VALUE,
            };
        Self(description, PhantomData)
    }
}

pub struct Gc<T>(NonZero<VALUE>, PhantomData<*const T>);

impl<T: Managed> Gc<T> {
    /// Makes an object that Ruby code cannot see, even through `ObjectSpace`.
    #[inline]
    pub fn hidden(build: impl FnOnce() -> T) -> Self {
        Self::with_class(Value(0), build)
    }

    /// `build` runs after the allocation, which may raise. It must not call Ruby.
    #[inline]
    pub fn with_class(class: Value, build: impl FnOnce() -> T) -> Self {
        // SAFETY: the VM neither marks nor frees a null data pointer, and the object is an
        // `RTypedData` that is not embedded, so its `data` is ours to set.
        unsafe {
            let object =
                rb_sys::rb_data_typed_object_wrap(class.0, ptr::null_mut(), &T::data_type().0);
            *data_slot(object) = Box::into_raw(Box::new(build())).cast();
            Self::cast(Value(object))
        }
    }

    pub fn downcast(value: Value) -> Option<Self> {
        // SAFETY: the check takes any live value, and passes only objects that wrap a `T`.
        unsafe {
            (rb_sys::rb_typeddata_is_kind_of(value.0, &T::data_type().0) != 0)
                .then(|| Self::cast(value))
        }
    }

    /// # Safety
    /// `value` must wrap a `T`.
    #[inline]
    pub(super) unsafe fn cast(value: Value) -> Self {
        // SAFETY: an object's address is not zero.
        Self(unsafe { NonZero::new_unchecked(value.0) }, PhantomData)
    }

    /// The contents, for as long as `owner`, which must mark this object, is borrowed.
    #[inline]
    pub fn held_by<Owner>(self, _owner: &Owner) -> &T {
        // SAFETY: the object wraps a `T`, and lives as long as the owner that marks it.
        unsafe { &*(*data_slot(self.0.get())).cast::<T>() }
    }
}

/// Where a typed data object keeps its pointer. rb-sys can only read it, and more slowly.
#[inline]
#[allow(deprecated, reason = "the layout comes from this Ruby's own headers")]
fn data_slot(object: VALUE) -> *mut *mut c_void {
    (object as usize + std::mem::offset_of!(rb_sys::RTypedData, data)) as *mut _
}

impl<T> Gc<T> {
    #[inline]
    pub fn value(self) -> Value {
        Value(self.0.get())
    }
}

impl<T: Managed> Deref for Gc<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.held_by(self)
    }
}

impl<T> Clone for Gc<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Gc<T> {}

impl<T> PartialEq for Gc<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> From<Gc<T>> for Value {
    #[inline]
    fn from(object: Gc<T>) -> Self {
        object.value()
    }
}

impl Mark for Value {
    #[inline]
    fn mark(&self) {
        // SAFETY: a value in a marked field is live, and only the collector calls `mark`.
        unsafe { rb_sys::rb_gc_mark(self.0) }
    }
}

impl<T> Mark for Gc<T> {
    #[inline]
    fn mark(&self) {
        self.value().mark();
    }
}

impl<T: Mark> Mark for Option<T> {
    #[inline]
    fn mark(&self) {
        if let Some(inner) = self {
            inner.mark();
        }
    }
}

impl<T: Mark + Copy> Mark for Cell<T> {
    #[inline]
    fn mark(&self) {
        self.get().mark();
    }
}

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

    /// The object may belong to another Ractor: read only what never changes, until it matches.
    #[inline]
    pub fn get(&self, key: Value) -> Option<Gc<T>> {
        NonZero::new(self.slot(key).load(Ordering::Acquire) as VALUE)
            .map(|word| Gc(word, PhantomData))
    }

    #[inline]
    pub fn put(&self, key: Value, object: Gc<T>) {
        self.slot(key)
            .store(object.0.get() as usize, Ordering::Release);
    }

    #[inline]
    fn slot(&self, key: Value) -> &AtomicUsize {
        &self.0[(key.0 as usize / size_of::<VALUE>()) % CACHE_SLOTS]
    }
}
