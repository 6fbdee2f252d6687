//! Machine stacks: where they come from, who may have how many, and how much of one is left.

use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;

use corosensei::stack::{DefaultStack, Stack as _, StackPointer};

use crate::mappings::{self, Claim};
use crate::{Error, Result};

const STACK_BYTES: usize = 256 * 1024;
/// The stack that code may use between two calls of [`Context::grow`](crate::Context::grow).
pub const RED_ZONE: usize = 64 * 1024;
const POOL_LIMIT: usize = 32;
/// Stacks must not take the last of the address space, or the next `malloc` would abort.
const STACKS_PER_PROBE: usize = 32;

thread_local! {
    static POOL: RefCell<Vec<Mapping>> = const { RefCell::new(Vec::new()) };
}

/// A stack that counts against the budget of mappings.
struct Mapping {
    memory: DefaultStack,
    _claim: Claim,
}

impl Mapping {
    fn new() -> Result<Self> {
        let _claim = Claim::take(mappings::PER_STACK).map_err(|exhausted| {
            let limit = exhausted.limit / mappings::PER_STACK;
            Error::TooManyStacks { limit }
        })?;
        let is_due = mappings::in_use() / mappings::PER_STACK % STACKS_PER_PROBE == 0;
        if is_due && !mappings::has_headroom(STACKS_PER_PROBE * STACK_BYTES) {
            return Err(Error::NoStack(io::ErrorKind::OutOfMemory));
        }
        let memory =
            DefaultStack::new(STACK_BYTES).map_err(|error| Error::NoStack(error.kind()))?;
        Ok(Self { memory, _claim })
    }

    // This and `recycle` are never inlined: a caller that kept the pool's address across a
    // suspension could wake on another thread.
    #[inline(never)]
    fn take() -> Result<Self> {
        let pooled = POOL.try_with(|pool| pool.borrow_mut().pop());
        pooled.ok().flatten().map_or_else(Self::new, Ok)
    }

    #[inline(never)]
    fn recycle(self) {
        // An exiting thread has no pool, and the stack is unmapped instead.
        let _ = POOL.try_with(|pool| {
            let mut pool = pool.borrow_mut();
            if pool.len() < POOL_LIMIT {
                pool.push(self);
            }
        });
    }
}

/// How many more stacks may be taken for one purpose.
pub(crate) struct Budget {
    left: Cell<usize>,
    exceeded: Error,
}

impl Budget {
    pub fn for_handlers(limit: usize) -> Rc<Self> {
        Self::new(limit, Error::TooManyHandlers { limit })
    }

    pub fn for_recursion(limit: usize) -> Rc<Self> {
        Self::new(limit.div_ceil(STACK_BYTES), Error::TooDeep { limit })
    }

    fn new(stacks: usize, exceeded: Error) -> Rc<Self> {
        let left = Cell::new(stacks);
        Rc::new(Self { left, exceeded })
    }
}

/// A stack on loan. Dropping it repays its budget and refills the pool.
pub(crate) struct Stack {
    mapping: Option<Mapping>,
    budget: Rc<Budget>,
}

impl Stack {
    pub fn take(budget: &Rc<Budget>) -> Result<Self> {
        let Some(left) = budget.left.get().checked_sub(1) else {
            return Err(budget.exceeded.clone());
        };
        let mapping = Some(Mapping::take()?);
        budget.left.set(left);
        let budget = Rc::clone(budget);
        Ok(Self { mapping, budget })
    }

    #[inline]
    fn memory(&self) -> &DefaultStack {
        &self.mapping.as_ref().expect("taken only on drop").memory
    }

    pub fn room(&self) -> Room {
        let base = self.memory().base().get();
        Room(base - STACK_BYTES + RED_ZONE)
    }
}

// SAFETY: these are the bounds of a `DefaultStack`, guard page included, that `self` owns.
unsafe impl corosensei::stack::Stack for Stack {
    #[inline]
    fn base(&self) -> StackPointer {
        self.memory().base()
    }

    #[inline]
    fn limit(&self) -> StackPointer {
        self.memory().limit()
    }

    #[cfg(windows)]
    fn teb_fields(&self) -> corosensei::stack::StackTebFields {
        self.memory().teb_fields()
    }

    #[cfg(windows)]
    fn update_teb_fields(&mut self, stack_limit: usize, guaranteed_stack_bytes: usize) {
        if let Some(Mapping { memory, .. }) = &mut self.mapping {
            memory.update_teb_fields(stack_limit, guaranteed_stack_bytes);
        }
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        self.budget.left.set(self.budget.left.get() + 1);
        if let Some(mapping) = self.mapping.take() {
            mapping.recycle();
        }
    }
}

/// The address at which a stack's red zone begins.
#[derive(Clone, Copy)]
pub(crate) struct Room(usize);

impl Room {
    /// For a stack that is not ours, whose size is unknown.
    pub const NONE: Self = Self(0);

    /// Whether the caller runs on this stack, above the red zone.
    #[inline(always)]
    pub fn is_left(self) -> bool {
        let marker = 0_u8;
        (&raw const marker).addr().wrapping_sub(self.0) < STACK_BYTES - RED_ZONE
    }
}
