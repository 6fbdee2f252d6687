//! Rust structures that Ruby's collector owns.
//!
//! A `Gc<T>` is the Ruby object that wraps a `T`. Most wrappers have no write barrier, so the
//! collector marks them afresh in every cycle. Marking pins, so compaction moves nothing that Rust
//! points at. Read a field at the point of use; a `&T` alone does not keep the `T` alive.

use std::cell::Cell;
use std::ffi::{CStr, c_void};
use std::marker::PhantomData;
use std::num::NonZero;
use std::ops::Deref;
use std::ptr;

use rb_sys::{VALUE, rb_data_type_t};

use super::Value;

/// Tells the collector of every Ruby value inside. It must not call Ruby or panic.
pub trait Mark {
    fn mark(&self);

    /// The bytes that it has allocated for itself, for `ObjectSpace.memsize_of`.
    fn heap_size(&self) -> usize {
        0
    }
}

/// A type that lives in a `Gc`. Implement it with `managed!`.
pub trait Managed: Mark + Sized + 'static {
    fn data_type() -> &'static DataType<Self>;
}

macro_rules! managed {
    ($type:ty, $name:literal) => {
        $crate::vm::managed!($type, $name, $crate::vm::Promise::Nothing);
    };
    ($type:ty, $name:literal, $promise:expr) => {
        impl $crate::vm::Managed for $type {
            #[inline]
            fn data_type() -> &'static $crate::vm::DataType<Self> {
                static TYPE: $crate::vm::DataType<$type> =
                    $crate::vm::DataType::new($name, $promise);
                &TYPE
            }
        }
    };
}

pub(crate) use managed;

/// What a type promises the VM.
pub enum Promise {
    Nothing,
    /// It calls `stored` for each value that it takes in once it is made. Such an object is
    /// cheaper to allocate, and a minor collection skips it.
    WriteBarriers,
    /// It has write barriers, and guards whatever still changes after freezing, so Ractors may
    /// share it.
    Shareable,
}

pub struct DataType<T>(rb_data_type_t, PhantomData<T>);

// SAFETY: the description is immutable, and points only at static data and functions.
unsafe impl<T> Sync for DataType<T> {}

impl<T: Managed> DataType<T> {
    pub const fn new(name: &'static CStr, promise: Promise) -> Self {
        use rb_sys::rbimpl_typeddata_flags::*;

        unsafe extern "C" fn mark<T: Mark>(data: *mut c_void) {
            // SAFETY: the VM passes the non-null pointer that `Gc::with_class` stored.
            unsafe { &*data.cast::<T>() }.mark();
        }
        unsafe extern "C" fn free<T>(data: *mut c_void) {
            // SAFETY: as above; the VM frees an object once.
            drop(unsafe { Box::from_raw(data.cast::<T>()) });
        }
        unsafe extern "C" fn size<T: Mark>(data: *const c_void) -> rb_sys::size_t {
            // SAFETY: as in `mark`.
            (size_of::<T>() + unsafe { &*data.cast::<T>() }.heap_size()) as rb_sys::size_t
        }

        // SAFETY: the description is pointers and flags, for which zero means "none".
        let mut description: rb_data_type_t = unsafe { std::mem::zeroed() };
        description.wrap_struct_name = name.as_ptr();
        description.function.dmark = Some(mark::<T>);
        description.function.dfree = Some(free::<T>);
        description.function.dsize = Some(size::<T>);
        description.flags = RUBY_TYPED_FREE_IMMEDIATELY as VALUE
            | match promise {
                Promise::Nothing => 0,
                Promise::Shareable => {
                    RUBY_TYPED_FROZEN_SHAREABLE as VALUE | RUBY_TYPED_WB_PROTECTED as VALUE
                }
                Promise::WriteBarriers => RUBY_TYPED_WB_PROTECTED as VALUE,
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

    #[inline(always)]
    pub fn downcast(value: Value) -> Option<Self> {
        // SAFETY: only objects that wrap a `T` have its data type.
        has_data_type(value, &T::data_type().0).then(|| unsafe { Self::cast(value) })
    }

    /// # Safety
    /// `value` must be a live `Gc` of some type.
    #[inline(always)]
    pub(super) unsafe fn narrow(value: Value) -> Option<Self> {
        // SAFETY: every `Gc` is typed data, and only those that wrap a `T` have its data type.
        unsafe {
            ptr::eq(rb_sys::RTYPEDDATA_TYPE(value.0), &T::data_type().0).then(|| Self::cast(value))
        }
    }

    /// Tells the collector that this object now refers to `value`.
    #[inline]
    pub fn stored(self, value: Value) {
        write_barrier(self.value(), value);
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

#[inline(always)]
pub(super) fn has_data_type(value: Value, data_type: &rb_data_type_t) -> bool {
    // SAFETY: the value is live, and each test admits the next.
    unsafe {
        value.has_type(rb_sys::ruby_value_type::RUBY_T_DATA)
            && rb_sys::RTYPEDDATA_P(value.0)
            && ptr::eq(rb_sys::RTYPEDDATA_TYPE(value.0), data_type)
    }
}

#[inline]
pub(super) fn write_barrier(owner: Value, value: Value) {
    if !rb_sys::SPECIAL_CONST_P(value.0) {
        // SAFETY: both are live objects on the heap.
        unsafe { rb_sys::rb_gc_writebarrier(owner.0, value.0) }
    }
}

/// Where a typed data object keeps its pointer. rb-sys can only read it, and more slowly.
#[inline]
#[allow(deprecated, reason = "the layout comes from this Ruby's own headers")]
pub(super) fn data_slot(object: VALUE) -> *mut *mut c_void {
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

/// A `Gc` with its contents' address at hand, which saves a load. It is not `Copy`: it belongs in a
/// field that is marked.
pub struct Held<T> {
    object: Gc<T>,
    contents: *const T,
}

impl<T: Managed> Held<T> {
    pub fn new(object: Gc<T>) -> Self {
        Self {
            object,
            contents: &*object,
        }
    }

    #[inline]
    pub fn get(&self) -> Gc<T> {
        self.object
    }
}

impl<T> Deref for Held<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the contents never move, and live as long as the object that is marked here.
        unsafe { &*self.contents }
    }
}

impl<T> PartialEq for Held<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.object == other.object
    }
}

impl<T> Mark for Held<T> {
    fn mark(&self) {
        self.object.mark();
    }
}
