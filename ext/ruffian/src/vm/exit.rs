//! Non-local exits: Ruby's come back as values, and Rust's panics never reach Ruby's frames.

use std::any::Any;
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rb_sys::VALUE;

use super::{Arguments, Jump, LazyWord, Value, constant, id};

/// The VM's tag for an exception, unchanged since Ruby 1.9.
pub(super) const TAG_RAISE: c_int = 6;

/// How a protected call ended early.
#[derive(Clone, Copy)]
pub enum Exit {
    Raise(Value),
    Jump(Jump),
}

impl Exit {
    pub fn carry_on(self) -> ! {
        match self {
            Self::Raise(error) => reraise(error),
            Self::Jump(jump) => jump.carry_on(),
        }
    }
}

/// Runs `body`, and then `cleanup` as an `ensure` would.
#[inline]
pub fn ensure<F, G>(body: F, cleanup: G) -> Value
where
    F: FnOnce() -> Value + Copy,
    G: FnOnce() -> Value + Copy,
{
    let ((body_fn, body_data), (cleanup_fn, cleanup_data)) = (callback(&body), callback(&cleanup));
    // SAFETY: each callback gets the address of its own closure, which outlives the call.
    Value(unsafe { rb_sys::rb_ensure(Some(body_fn), body_data, Some(cleanup_fn), cleanup_data) })
}

pub trait OrExit {
    /// The value, or else the exit carried on.
    fn or_exit(self) -> Value;
}

impl OrExit for Result<Value, Exit> {
    #[inline]
    fn or_exit(self) -> Value {
        self.unwrap_or_else(|exit| exit.carry_on())
    }
}

/// Runs `body` and catches any exit. `Copy` shows that the closure has nothing to drop.
#[inline(always)]
pub fn protect<F: FnOnce() -> Value + Copy>(body: F) -> Result<Value, Exit> {
    let (function, data) = callback(&body);
    // SAFETY: the callback gets the address of its own closure, which outlives the call.
    unsafe { protect_call(function, data) }
}

/// # Safety
/// It must be safe to call `function` with `data`.
#[inline(always)]
pub(super) unsafe fn protect_call(
    function: unsafe extern "C" fn(VALUE) -> VALUE,
    data: VALUE,
) -> Result<Value, Exit> {
    let mut tag = 0;
    // SAFETY: the caller vouches for the call.
    let value = unsafe { rb_sys::rb_protect(Some(function), data, &mut tag) };
    if tag == 0 {
        Ok(Value(value))
    } else {
        Err(caught(tag))
    }
}

#[cold]
fn caught(tag: c_int) -> Exit {
    if tag != TAG_RAISE {
        return Exit::Jump(Jump::caught(tag));
    }
    // SAFETY: after a raise `$!` is an exception, and nil is always a valid `$!`.
    unsafe {
        let error = rb_sys::rb_errinfo();
        rb_sys::rb_set_errinfo(Value::NIL.0);
        Exit::Raise(Value(error))
    }
}

#[inline]
fn callback<F: FnOnce() -> Value + Copy>(
    closure: &F,
) -> (unsafe extern "C" fn(VALUE) -> VALUE, VALUE) {
    unsafe extern "C" fn call<F: FnOnce() -> Value + Copy>(address: VALUE) -> VALUE {
        // SAFETY: the address is the one that was returned with this function.
        guard(unsafe { *(address as *const F) }).0
    }
    (call::<F>, closure as *const F as VALUE)
}

/// Raises as `Kernel#raise` does, which gives a new exception its backtrace and cause.
pub fn raise(error: Value) -> ! {
    // SAFETY: Ruby checks that the value is an exception.
    unsafe { rb_sys::rb_exc_raise(error.0) }
}

/// Sends an exception up the stack untouched: no backtrace, no cause, no `:raise` event.
pub fn reraise(error: Value) -> ! {
    assert!(!error.is_nil());
    // SAFETY: `rb_set_errinfo` takes only nil or an exception, which the tag then carries.
    unsafe {
        rb_sys::rb_set_errinfo(error.0);
        rb_sys::rb_jump_tag(TAG_RAISE)
    }
}

/// `$!`, as the calling Ruby code would read it.
pub fn current_error() -> Value {
    static READER: LazyWord = LazyWord::new();
    Arguments::positional(&[])
        .pass_to(READER.kept(|| constant!(c"Ruffian::Crossing").constant(id!(c"CURRENT_ERROR"))))
}

/// Sets what `$!` gives in this fiber outside any `rescue`.
pub fn set_current_error(error: Value) {
    // SAFETY: Ruby checks that the value is an exception or nil.
    unsafe { rb_sys::rb_set_errinfo(error.0) }
}

/// Ends the process as if nothing had rescued `error`.
pub fn exit_process(error: Value) -> ! {
    // SAFETY: as in `reraise`. The VM itself ends a forked child this way.
    unsafe {
        rb_sys::rb_set_errinfo(error.0);
        rb_sys::ruby_stop(TAG_RAISE)
    }
}

/// Wraps every function that Ruby calls, and turns a panic into a Ruby exception.
#[inline(always)]
pub fn guard<T>(body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| raise_panic(panic))
}

#[cold]
fn raise_panic(panic: Box<dyn Any + Send>) -> ! {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied());
    let message = protect(|| Value::string(text.unwrap_or("a panic")));
    drop(panic);
    raise(constant!(c"Ruffian::Faults").send(id!(c"internal"), &[message.or_exit()]))
}
