//! A `return`, `break`, `throw` or kill under way.

use std::ffi::c_int;

use rb_sys::VALUE;

use super::{Exit, Mark, Value, constant, ensure, managed, protect};

/// The VM's tags, unchanged since Ruby 1.9.
const TAG_RETURN: c_int = 1;
const TAG_THROW: c_int = 7;
const TAG_FATAL: c_int = 8;

/// The VM holds a jump's details only until the next call into Ruby, so carry on with it first.
#[derive(Clone, Copy)]
pub struct Jump(c_int);

impl Jump {
    pub(super) fn caught(tag: c_int) -> Self {
        Self(tag)
    }

    pub fn is_return(self) -> bool {
        self.0 == TAG_RETURN
    }

    pub fn is_throw(self) -> bool {
        self.0 == TAG_THROW
    }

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
        unsafe { rb_sys::rb_jump_tag(self.0) }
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

    /// Ends a `return` here, so that it can be made again from further out on the same stack.
    /// `None`, and no change, if this Ruby keeps its details in a way that cannot be put back.
    pub fn save(self) -> Option<SavedJump> {
        let details = self.identity();
        // SAFETY: an object on the heap has at least two words.
        let has_no_class = details.has_type(rb_sys::ruby_value_type::RUBY_T_IMEMO)
            && unsafe { (*(details.0 as *const rb_sys::RBasic)).klass } == 0;
        (self.is_return() && has_no_class).then(|| {
            self.cancel();
            SavedJump { details }
        })
    }
}

#[derive(Clone, Copy)]
pub struct SavedJump {
    details: Value,
}

managed!(SavedJump, c"ruffian/jump");

impl SavedJump {
    /// Call this on the fiber where it was saved. If the method that it leaves has ended, the VM
    /// raises when the jump reaches the fiber's base.
    pub fn make_again(self) -> ! {
        // SAFETY: `rb_set_errinfo` takes only exceptions, so the details pass for one during that
        // call. They have no class otherwise, as `save` checked, and nothing runs in between.
        unsafe {
            rb_sys::rb_obj_reveal(self.details.0, rb_sys::rb_eException);
            rb_sys::rb_set_errinfo(self.details.0);
            rb_sys::rb_obj_hide(self.details.0);
            rb_sys::rb_jump_tag(TAG_RETURN)
        }
    }
}

impl Mark for SavedJump {
    fn mark(&self) {
        self.details.mark();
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
