//! Fibers and threads.

use std::ffi::{c_int, c_void};
use std::ptr;

use rb_sys::VALUE;

use super::exit::protect_call;
use super::method::conjure;
use super::{Exit, LazyWord, Value, constant, guard, id, is_ruby_from, protect};

/// Whether `Fiber#raise` replaces the cause of its exception, unless it is given one.
const RAISE_SETS_CAUSE: bool = is_ruby_from(4, 0);

/// Whether a fiber stays blocking, or not, for life. Ruby 3.2 has `Fiber.blocking { }`.
pub const BLOCKING_IS_FIXED: bool = !is_ruby_from(3, 2);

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

/// A Proc that calls `body`, for `new`. It keeps the running method's block, and has an unmarked
/// pointer to the nearest Ruby frame if that has made a Proc. So call it from a method with neither.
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

pub fn is_blocking(fiber: Value) -> bool {
    fiber.send(id!(c"blocking?"), &[]).is_truthy()
}

pub fn new(entry_point: Value, is_blocking: bool) -> Value {
    let (class, method) = (constant!(c"Fiber"), id!(c"new"));
    static OPTIONS: LazyWord = LazyWord::new();
    let options = OPTIONS.kept(|| constant!(c"Ruffian::Crossing").constant(id!(c"BLOCKING")));
    let count = c_int::from(is_blocking);
    // SAFETY: the one argument, if it is counted, is a Hash of keywords, and the block is a Proc.
    Value(unsafe {
        rb_sys::rb_funcall_with_block_kw(class.0, method.0, count, &options.0, entry_point.0, count)
    })
}

// After a switch, the processor predicts each return from the calls of the other fiber. So the
// callbacks below end in a tail call, and leave no frame by which two fibers' stacks would differ.

#[inline(always)]
pub fn resume(fiber: Value, value: Value) -> Result<Value, Exit> {
    unsafe extern "C" fn call(pair: VALUE) -> VALUE {
        let pair = pair as *const VALUE;
        // SAFETY: the pair is a fiber, which Ruby checks, and one argument.
        unsafe { rb_sys::rb_fiber_resume(*pair, 1, pair.add(1)) }
    }
    let pair = [fiber, value];
    // SAFETY: the pair outlives the call.
    unsafe { protect_call(call, pair.as_ptr() as VALUE) }
}

#[inline(always)]
pub fn yield_to_resumer(value: Value) -> Result<Value, Exit> {
    unsafe extern "C" fn call(value: VALUE) -> VALUE {
        // SAFETY: it is the address of one argument.
        unsafe { rb_sys::rb_fiber_yield(1, value as *const VALUE) }
    }
    // SAFETY: the value outlives the call.
    unsafe { protect_call(call, &raw const value as VALUE) }
}

/// Wakes `fiber` by raising where it waits.
///
/// `rb_fiber_raise` will not do. From Ruby 4.0 it takes `error` for a Hash if the running method was given keywords.
#[cold]
pub fn raise_in(fiber: Value, error: Value) -> Result<Value, Exit> {
    protect(|| {
        // SAFETY: the fiber is live.
        let is_wrapped =
            unsafe { rb_sys::rb_obj_respond_to(fiber.0, id!(c"__ruffian_raise").0, 1) } != 0;
        let method = if is_wrapped {
            id!(c"__ruffian_raise")
        } else {
            id!(c"raise")
        };
        if !RAISE_SETS_CAUSE {
            return fiber.send(method, &[error]);
        }
        let (key, cause) = (id!(c"cause").to_symbol(), error.ivar(id!(c"cause")));
        // SAFETY: the values are live, and the last of the two arguments is a Hash of keywords.
        Value(unsafe {
            let arguments = [error.0, rb_sys::rb_hash_new()];
            rb_sys::rb_hash_aset(arguments[1], key.0, cause.0);
            rb_sys::rb_funcallv_kw(fiber.0, method.0, 2, arguments.as_ptr(), 1)
        })
    })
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

/// Lets other threads and Ractors run, and takes interrupts, as a blocking call would.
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
