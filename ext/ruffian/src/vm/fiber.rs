//! Fibers, threads and the events that concern them.

use std::ffi::c_int;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

use rb_sys::{ID, VALUE};

use super::method::conjure;
use super::{Id, Value, constant, guard, id};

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

/// The method of the innermost frame. A new fiber has none.
pub fn running_method() -> Option<Id> {
    // SAFETY: it only reads the current frame.
    let method = unsafe { rb_sys::rb_frame_this_func() };
    (method != 0).then_some(Id(method))
}

/// How many Ractors have been numbered.
static RACTORS: AtomicUsize = AtomicUsize::new(0);

/// A number for the current Ractor. The first call in a Ractor also has `hook` called in each of
/// its fibers as that starts or wakes.
pub fn join_ractor<F: Fn() + Copy>(_: F) -> usize {
    unsafe extern "C" fn call<F: Fn() + Copy>(
        _: rb_sys::rb_event_flag_t,
        _: VALUE,
        _: VALUE,
        _: ID,
        _: VALUE,
    ) {
        guard(|| {
            // SAFETY: `join_ractor` was given an `F`.
            let hook = unsafe { conjure::<F>() };
            hook();
            Value::NIL
        });
    }
    static KEY: OnceLock<usize> = OnceLock::new();
    // SAFETY: the key comes from the VM and is never freed; the hook ignores its arguments.
    unsafe {
        let key = *KEY.get_or_init(|| rb_sys::rb_ractor_local_storage_value_newkey() as usize);
        let key = ptr::with_exposed_provenance_mut(key);
        Value(rb_sys::rb_ractor_local_storage_value(key))
            .to_usize()
            .unwrap_or_else(|| {
                let number = RACTORS.fetch_add(1, Ordering::Relaxed);
                rb_sys::rb_ractor_local_storage_value_set(key, Value::integer(number).0);
                rb_sys::rb_add_event_hook(
                    Some(call::<F>),
                    rb_sys::RUBY_EVENT_FIBER_SWITCH,
                    Value::NIL.0,
                );
                number
            })
    }
}

static FORKS: AtomicU32 = AtomicU32::new(0);

/// A number that differs between a process and its forked child.
#[inline]
pub fn fork_generation() -> u32 {
    FORKS.load(Ordering::Relaxed)
}

pub fn count_forks() {
    extern "C" fn in_child() {
        FORKS.fetch_add(1, Ordering::Relaxed);
    }
    // SAFETY: the handler touches one atomic, which is safe straight after a fork.
    unsafe { libc::pthread_atfork(None, None, Some(in_child)) };
}

/// Lets other threads and Ractors run, and takes interrupts.
pub fn pass() {
    std::thread::yield_now();
    // SAFETY: it takes nothing.
    unsafe { rb_sys::rb_thread_schedule() }
}

#[inline]
pub fn has_many_ractors() -> bool {
    RACTORS.load(Ordering::Relaxed) > 1
}
