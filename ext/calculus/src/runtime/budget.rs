//! How a run is set up, bounded and interrupted.

use std::cell::Cell;

use super::{Opaque, Shared, Value, fault, memory, shared};
use crate::{Error, ErrorKind, Result, limits};

/// Which operand of an application, operator, pair or list runs first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    LeftToRight,
    RightToLeft,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub order: Order,
    pub max_steps: Option<u64>,
}

/// Asked now and then during a run, always on the caller's own stack. `true` stops the run.
pub type Poll<'a> = &'a mut dyn FnMut() -> bool;

/// Counts a run's steps against `max_steps`, and its heap against the limit.
pub struct Budget {
    steps: u64,
    max_steps: u64,
    heap_at_start: usize,
    /// The size of heap for which the system is known to have room.
    heap_granted: Cell<usize>,
}

impl Budget {
    /// Steps between two looks at the heap and the poll.
    const INTERVAL: u64 = 1024;
    /// How far the heap may grow before the system is asked again.
    const GRANT: usize = 16 << 20;
    /// How far it may grow before the system is first asked.
    const FIRST_GRANT: usize = 2 << 20;

    pub fn new(options: &Options) -> Self {
        Self {
            steps: 0,
            max_steps: options.max_steps.unwrap_or(u64::MAX),
            heap_at_start: shared::live_bytes(),
            heap_granted: Cell::new(Self::FIRST_GRANT),
        }
    }

    /// Counts a step that is about to be taken. `true` means that it is time to poll.
    #[inline]
    pub fn step(&mut self) -> Result<bool> {
        if self.steps == self.max_steps {
            return Err(self.exhausted());
        }
        self.steps += 1;
        let due = self.steps % Self::INTERVAL == 0;
        if due {
            self.check_heap()?;
        }
        Ok(due)
    }

    /// Stops charging this run for the thread's heap, which other runs use until `resume`.
    pub fn suspend(&mut self) {
        self.heap_at_start = self.heap_at_start.wrapping_sub(shared::live_bytes());
    }

    pub fn resume(&mut self) {
        self.heap_at_start = self.heap_at_start.wrapping_add(shared::live_bytes());
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn check_heap(&self) -> Result<()> {
        self.afford(0)
    }

    /// To be called before `front ++ …`, which in one step can take as much again as the limit.
    pub fn afford_copy<X: Opaque>(&self, front: &Value<X>) -> Result<()> {
        match front.items().take(limits::VALUE_PARTS + 1).count() {
            cells if cells > limits::VALUE_PARTS => Err(fault::too_large()),
            cells => self.afford_cells::<X>(cells),
        }
    }

    pub fn afford_cells<X: Opaque>(&self, cells: usize) -> Result<()> {
        self.afford(cells * Shared::<(Value<X>, Value<X>)>::BYTES)
    }

    fn afford(&self, bytes: usize) -> Result<()> {
        let grown = shared::live_bytes().wrapping_sub(self.heap_at_start) as isize;
        let needed = grown.max(0) as usize + bytes;
        if needed > limits::HEAP_BYTES {
            return Err(fault::out_of_memory());
        }
        if needed > self.heap_granted.get() {
            // The allocator's own records add up to half.
            memory::require((bytes + Self::GRANT) / 2 * 3)?;
            self.heap_granted.set(needed + Self::GRANT);
        }
        Ok(())
    }

    #[cold]
    fn exhausted(&self) -> Error {
        let unit = if self.max_steps == 1 { "step" } else { "steps" };
        Error::new(
            ErrorKind::StepLimit,
            format!("no result after {} {unit}", self.max_steps),
        )
    }
}
