//! An object that only refers to a `Gc`. It takes one slot of Ruby's heap and no `malloc`.

use std::ffi::c_void;

use rb_sys::{VALUE, rb_data_type_t};

use super::heap::{data_slot, has_data_type, write_barrier};
use super::{Gc, Managed, Mark, Value};

#[derive(Clone, Copy)]
pub struct Pointer(Value);

struct Description(rb_data_type_t);

// SAFETY: the description is immutable, and points only at static data and functions.
unsafe impl Sync for Description {}

static DESCRIPTION: Description = {
    use rb_sys::rbimpl_typeddata_flags::*;

    extern "C" fn mark(target: *mut c_void) {
        Value(target as VALUE).mark();
    }
    // The target is hidden, so `memsize_of` can reach it no other way. A profiler may also ask as
    // the pointer is freed, when the target may have gone.
    unsafe extern "C" fn size(target: *const c_void) -> rb_sys::size_t {
        let target = target as VALUE;
        // SAFETY: outside a collection the target is a live `Gc`, whose type can size its data.
        unsafe {
            if rb_sys::rb_during_gc() != 0 {
                return 0;
            }
            let size = (*rb_sys::RTYPEDDATA_TYPE(target)).function.dsize;
            size.map_or(0, |size| size(*data_slot(target)))
        }
    }
    // SAFETY: the description is pointers and flags, for which zero means "none".
    let mut description: rb_data_type_t = unsafe { std::mem::zeroed() };
    description.wrap_struct_name = c"ruffian/pointer".as_ptr();
    description.function.dmark = Some(mark);
    description.function.dsize = Some(size);
    description.flags = RUBY_TYPED_FREE_IMMEDIATELY as VALUE | RUBY_TYPED_WB_PROTECTED as VALUE;
    Description(description)
};

impl Pointer {
    #[inline]
    pub fn new<T>(class: Value, target: Gc<T>) -> Self {
        Self::wrap(class, target.value())
    }

    /// It has no target yet.
    #[inline]
    pub fn blank(class: Value) -> Self {
        Self::wrap(class, Value(0))
    }

    #[inline(always)]
    fn wrap(class: Value, target: Value) -> Self {
        // SAFETY: the data is a live value, as `mark` expects, or null, which the VM leaves alone. Nothing frees it.
        let object = unsafe {
            rb_sys::rb_data_typed_object_wrap(class.0, target.0 as *mut _, &DESCRIPTION.0)
        };
        Self(Value(object))
    }

    #[inline]
    pub fn downcast(value: Value) -> Option<Self> {
        has_data_type(value, &DESCRIPTION.0).then_some(Self(value))
    }

    #[inline]
    pub fn is_blank(self) -> bool {
        // SAFETY: the object is a pointer.
        unsafe { (*data_slot(self.0.0)).is_null() }
    }

    /// `None` if it has none that is a `T`.
    #[inline]
    pub fn target<T: Managed>(self) -> Option<Gc<T>> {
        if self.is_blank() {
            return None;
        }
        // SAFETY: the object is a pointer, whose data is a `Gc` that it marks.
        unsafe { Gc::narrow(Value(*data_slot(self.0.0) as VALUE)) }
    }

    #[inline]
    pub fn set_target<T>(self, target: Gc<T>) {
        let target = target.value();
        // SAFETY: the object is a pointer, and this keeps its data a `Gc`.
        unsafe { *data_slot(self.0.0) = target.0 as *mut _ };
        write_barrier(self.0, target);
    }

    #[inline]
    pub fn value(self) -> Value {
        self.0
    }
}
