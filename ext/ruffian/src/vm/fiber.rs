//! Fibers and threads.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr;

use rb_sys::VALUE;

use super::method::conjure;
use super::{LazyWord, Value, constant, guard, id};

#[inline]
pub fn current() -> Value {
    // SAFETY: it takes nothing.
    Value(unsafe { rb_sys::rb_fiber_current() })
}

#[inline]
pub fn current_thread() -> Value {
    // SAFETY: it takes nothing.
    Value(unsafe { rb_sys::rb_thread_current() })
}

/// A Proc that calls `body`, for `new`.
pub fn entry_point<F: Fn() -> Value + Copy>(_: F) -> Value {
    unsafe extern "C" fn call<F: Fn() -> Value + Copy>(
        _: VALUE,
        _: VALUE,
        _: c_int,
        _: *const VALUE,
        _: VALUE,
    ) -> VALUE {
        // SAFETY: `entry_point` was given an `F`.
        guard(unsafe { conjure::<F>() }).0
    }
    // SAFETY: the function has the signature of a block, and ignores its data.
    Value(unsafe { rb_sys::rb_proc_new(Some(call::<F>), Value::NIL.0) })
}

/// A fiber that is blocking if the current one is, so that a scheduler treats both alike.
pub fn new(entry_point: Value) -> Value {
    let (class, method) = (constant!(c"Fiber"), id!(c"new"));
    let is_blocking = current().send(id!(c"blocking?"), &[]).is_truthy();
    static OPTIONS: LazyWord = LazyWord::new();
    let options = OPTIONS.kept(|| constant!(c"Ruffian::Crossing").constant(id!(c"BLOCKING")));
    let count = c_int::from(is_blocking);
    // SAFETY: the one argument, if it is counted, is a Hash of keywords, and the block is a Proc.
    Value(unsafe {
        rb_sys::rb_funcall_with_block_kw(class.0, method.0, count, &options.0, entry_point.0, count)
    })
}

#[inline]
pub fn resume(fiber: Value, value: Value) -> Value {
    // SAFETY: there is one argument, and Ruby checks the fiber.
    Value(unsafe { rb_sys::rb_fiber_resume(fiber.0, 1, &value.0) })
}

/// Wakes `fiber` by raising where it waits.
pub fn raise_in(fiber: Value, mut error: Value) -> Value {
    // SAFETY: there is one argument, and Ruby checks it and the fiber.
    Value(unsafe { rb_sys::rb_fiber_raise(fiber.0, 1, &raw mut error.0) })
}

#[inline]
pub fn yield_to_resumer(value: Value) -> Value {
    // SAFETY: there is one argument.
    Value(unsafe { rb_sys::rb_fiber_yield(1, &value.0) })
}

/// `Thread.current[key]`, for a Symbol.
pub fn local(key: Value) -> Value {
    // SAFETY: Ruby checks that the key is a Symbol.
    Value(unsafe { rb_sys::rb_thread_local_aref(current_thread().0, rb_sys::rb_sym2id(key.0)) })
}

pub fn set_local(key: Value, value: Value) {
    // SAFETY: as above.
    unsafe { rb_sys::rb_thread_local_aset(current_thread().0, rb_sys::rb_sym2id(key.0), value.0) };
}

/// Whether the current fiber's stack has at least `N` frames of Ruby and C methods.
pub fn has_frames<const N: usize>() -> bool {
    let mut frames = MaybeUninit::<[VALUE; N]>::uninit();
    // SAFETY: the VM writes at most `N` values, and no line numbers. Nothing reads them.
    let count = unsafe {
        rb_sys::rb_profile_frames(0, N as c_int, frames.as_mut_ptr().cast(), ptr::null_mut())
    };
    count as usize == N
}

/// Lets other threads and Ractors run, and takes interrupts.
///
/// It gives up the VM's lock, so that a collection in another Ractor does not wait for this thread.
/// Taking interrupts is not enough: the request to stop goes to one fiber, and a switch loses it.
pub fn pass() {
    extern "C" fn step_aside(_: *mut c_void) -> *mut c_void {
        std::thread::yield_now();
        ptr::null_mut()
    }
    // SAFETY: the function touches no Ruby value, and returns at once, so nothing need wake it.
    unsafe {
        rb_sys::rb_thread_call_without_gvl(Some(step_aside), ptr::null_mut(), None, ptr::null_mut())
    };
}
