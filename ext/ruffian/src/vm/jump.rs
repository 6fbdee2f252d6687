//! A `return`, `break`, `throw` or kill under way.

use std::ffi::c_int;

use rb_sys::VALUE;

use super::{Exit, Value, constant, ensure, protect};

/// The VM's tags, unchanged since Ruby 1.9.
const TAG_RETURN: isize = 1;
const TAG_THROW: isize = 7;
const TAG_FATAL: isize = 8;

/// The VM holds a jump's details only until the next call into Ruby, so carry on with it first.
#[derive(Clone, Copy)]
pub struct Jump(
    /// A whole word, so that an `Exit` travels in registers.
    isize,
);

impl Jump {
    pub(super) fn caught(tag: c_int) -> Self {
        Self(tag as isize)
    }

    pub fn is_throw(self) -> bool {
        self.0 == TAG_THROW
    }

    /// The VM gives a `fatal` error the same tag.
    pub fn is_kill(self) -> bool {
        self.0 == TAG_FATAL
    }

    /// What tells this jump from any other. Ruby code must never get it.
    pub fn identity(self) -> Value {
        // SAFETY: it only reads the current fiber.
        Value(unsafe { rb_sys::rb_errinfo() })
    }

    pub fn carry_on(self) -> ! {
        // SAFETY: the tag came from `rb_protect`, and the VM still holds the jump's details.
        unsafe { rb_sys::rb_jump_tag(self.0 as c_int) }
    }

    /// Runs `cleanup` as an `ensure` would, then carries on.
    pub fn carry_on_after<F: FnOnce() -> Value + Copy>(self, cleanup: F) -> ! {
        ensure(move || self.carry_on(), cleanup);
        unreachable!("rb_ensure carries on with the jump")
    }

    /// Ends the jump here.
    pub fn cancel(self) {
        super::set_current_error(Value::NIL);
    }

    /// What a `return` carries. Ruby has no reader for that, so check a known one before relying on it.
    pub fn as_return(self) -> Option<Return> {
        let details = self.identity();
        let is_return =
            self.0 == TAG_RETURN && details.has_type(rb_sys::ruby_value_type::RUBY_T_IMEMO);
        // SAFETY: the record has at least four words in every version. They are only copied.
        is_return.then(|| Return(unsafe { *(details.0 as *const [VALUE; 4]) }))
    }
}

/// The start of the VM's record. Somewhere in it is the value, and then the frame to return from.
#[derive(Clone, Copy)]
pub struct Return([VALUE; 4]);

impl Return {
    /// Its value, if it leaves the same method as `sample`, a return of `known`. Call this while
    /// the jump is still under way.
    pub fn value_if_like(self, sample: Self, known: Value) -> Option<Value> {
        let value = (1..3).rfind(|index| sample.0[*index] == known.0)?;
        (self.0[value + 1] == sample.0[value + 1]).then_some(Value(self.0[value]))
    }
}

/// Starts a throw to a `catch` on this fiber. The error is the VM's, if there is none.
pub fn throw(tag: Value, value: Value) -> Result<Jump, Value> {
    // SAFETY: both values are live.
    match protect(|| unsafe { rb_sys::rb_throw_obj(tag.0, value.0) }) {
        Err(Exit::Jump(jump)) if jump.is_throw() => Ok(jump),
        Err(Exit::Raise(error)) if error.is_a(constant!(c"UncaughtThrowError")) => Err(error),
        Err(exit) => exit.carry_on(),
        Ok(_) => unreachable!("a throw never returns"),
    }
}

/// Starts a throw that no `catch` on this fiber is waiting for. Only a `protect` will stop it.
pub fn launch_throw(tag: Value) -> Jump {
    unsafe extern "C" fn inside(
        tag: VALUE,
        _: VALUE,
        _: c_int,
        _: *const VALUE,
        _: VALUE,
    ) -> VALUE {
        // SAFETY: the tag is live. The throw stops here, short of its `catch`, which then returns
        // and leaves the details with the VM.
        let _ = protect(|| unsafe { rb_sys::rb_throw_obj(tag, Value::NIL.0) });
        Value::NIL.0
    }
    // SAFETY: the function has the signature of a block, and ignores its data.
    unsafe { rb_sys::rb_catch_obj(tag.0, Some(inside), Value::NIL.0) };
    Jump(TAG_THROW)
}
