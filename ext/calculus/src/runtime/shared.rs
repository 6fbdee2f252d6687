//! A counted pointer that is safe to chain to any length, and that the heap limit can see.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::rc::Rc;

/// How deep drops may nest before the rest is queued for the outermost one.
const DROP_DEPTH: u32 = 32;

struct Ledger {
    /// Wraps, since a run may be freed on another thread than made it.
    bytes: Cell<usize>,
    drop_depth: Cell<u32>,
    /// Has no destructor, so that it outlives any other thread-local that holds a `Shared`.
    queue: RefCell<ManuallyDrop<Vec<Rc<dyn Any>>>>,
}

// Only functions that are never inlined touch this, so that no suspended native frame holds its
// address when the run moves to another thread.
thread_local! {
    static LEDGER: Ledger = const {
        Ledger {
            bytes: Cell::new(0),
            drop_depth: Cell::new(0),
            queue: RefCell::new(ManuallyDrop::new(Vec::new())),
        }
    };
}

/// The bytes that this thread's `Shared` cells take. Only differences have meaning.
#[inline(never)]
pub(crate) fn live_bytes() -> usize {
    LEDGER.with(|ledger| ledger.bytes.get())
}

#[inline(never)]
fn record(bytes: usize) {
    LEDGER.with(|ledger| ledger.bytes.set(ledger.bytes.get().wrapping_add(bytes)));
}

/// An `Rc` whose drop takes bounded stack, however long the chain behind it.
pub struct Shared<T: 'static>(ManuallyDrop<Rc<T>>);

impl<T> Shared<T> {
    pub(crate) const BYTES: usize = size_of::<T>() + 2 * size_of::<usize>();

    #[inline]
    pub fn new(value: T) -> Self {
        record(Self::BYTES);
        Self(ManuallyDrop::new(Rc::new(value)))
    }

    /// The contents, if no other pointer shares them.
    #[inline]
    pub fn get_mut(this: &mut Self) -> Option<&mut T> {
        Rc::get_mut(&mut this.0)
    }

    #[inline(never)]
    fn free(last: Rc<T>) {
        LEDGER.with(|ledger| {
            ledger
                .bytes
                .set(ledger.bytes.get().wrapping_sub(Self::BYTES));
            let depth = ledger.drop_depth.get();
            if depth == DROP_DEPTH {
                return ledger.queue.borrow_mut().push(last);
            }
            ledger.drop_depth.set(depth + 1);
            drop(last);
            if depth == 0 && !ledger.queue.borrow().is_empty() {
                ledger.drain();
            }
            ledger.drop_depth.set(depth);
        });
    }
}

impl Ledger {
    #[cold]
    fn drain(&self) {
        let next = || self.queue.borrow_mut().pop();
        while let Some(cell) = next() {
            drop(cell);
        }
        self.queue.borrow_mut().shrink_to_fit();
    }
}

impl<T> Drop for Shared<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this is the only `take`, and nothing reads the field after `drop`.
        let pointer = unsafe { ManuallyDrop::take(&mut self.0) };
        if Rc::strong_count(&pointer) == 1 {
            Self::free(pointer);
        }
    }
}

impl<T> Clone for Shared<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}
