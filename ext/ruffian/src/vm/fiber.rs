//! Fibers, threads and the events that concern them.

use std::ffi::{c_int, c_void};
use std::ptr;

use rb_sys::{ID, VALUE};

use super::method::conjure;
use super::process::RactorLocal;
use super::{Value, constant, guard, id};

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
    let blocking = current().send(id!(c"blocking?"), &[]);
    let options = Value::hash(id!(c"blocking").to_symbol(), blocking);
    let (class, method) = (constant!(c"Fiber"), id!(c"new"));
    // SAFETY: the one argument is a Hash of keywords, and the block is a Proc.
    Value(unsafe {
        rb_sys::rb_funcall_with_block_kw(class.0, method.0, 1, &options.0, entry_point.0, 1)
    })
}

#[inline]
pub fn resume(fiber: Value, value: Value) -> Value {
    // SAFETY: there is one argument, and Ruby checks the fiber.
    Value(unsafe { rb_sys::rb_fiber_resume(fiber.0, 1, &value.0) })
}

/// Resumes `fiber` by raising where it waits.
pub fn raise_in(fiber: Value, error: Value) -> Value {
    fiber.send(id!(c"raise"), &[error])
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

/// Has `hook` called in each fiber of this Ractor as it starts or wakes. Later calls do nothing.
pub fn watch_switches<F: Fn() + Copy>(_: F) {
    unsafe extern "C" fn call<F: Fn() + Copy>(
        _: rb_sys::rb_event_flag_t,
        _: VALUE,
        _: VALUE,
        _: ID,
        _: VALUE,
    ) {
        guard(|| {
            // SAFETY: `watch_switches` was given an `F`.
            let hook = unsafe { conjure::<F>() };
            hook();
            Value::NIL
        });
    }
    static HOOKS: RactorLocal = RactorLocal::new();
    HOOKS.get_or(|| {
        // SAFETY: the hook ignores its arguments.
        unsafe {
            rb_sys::rb_add_event_hook(
                Some(call::<F>),
                rb_sys::RUBY_EVENT_FIBER_SWITCH,
                Value::NIL.0,
            )
        };
        1
    });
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
