//! A value that can be edited until it is first dereferenced. That seals it for good.

use std::cell::{Cell, UnsafeCell};
use std::ops::Deref;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Sealed,
    Open,
    Lent,
}

/// The default one is sealed.
#[derive(Default)]
pub struct Draft<T> {
    value: UnsafeCell<T>,
    state: Cell<State>,
}

impl<T> Draft<T> {
    #[inline]
    pub fn open(value: T) -> Self {
        Self {
            value: UnsafeCell::new(value),
            state: Cell::new(State::Open),
        }
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        self.state.get() == State::Open
    }

    /// It must be open. `edit` must not call Ruby, nor allocate an object.
    #[inline(always)]
    pub fn edit<R>(&self, edit: impl FnOnce(&mut T) -> R) -> R {
        assert!(self.is_open(), "only an open draft can be edited");
        self.state.set(State::Lent);
        // SAFETY: an open draft has given out no reference, and a lent one gives out no other.
        let result = edit(unsafe { &mut *self.value.get() });
        self.state.set(State::Open);
        result
    }

    /// Reads it without sealing it, under the rules of `edit`. `None` if an edit was cut short.
    #[inline]
    pub fn peek<R>(&self, read: impl FnOnce(&T) -> R) -> Option<R> {
        match self.state.get() {
            State::Sealed => Some(read(self)),
            State::Open => Some(self.edit(|value| read(value))),
            State::Lent => None,
        }
    }

    #[inline]
    pub fn seal(&self) {
        assert!(self.state.get() != State::Lent, "a draft is being edited");
        self.state.set(State::Sealed);
    }
}

impl<T> Deref for Draft<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        if self.state.get() != State::Sealed {
            self.seal();
        }
        // SAFETY: a sealed draft is never lent again.
        unsafe { &*self.value.get() }
    }
}
