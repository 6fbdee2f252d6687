//! How a run is set up, bounded and interrupted.

use super::{fault, shared};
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
}

impl Budget {
    /// Steps between two looks at the heap and the poll.
    const INTERVAL: u64 = 1024;

    pub fn new(options: &Options) -> Self {
        Self {
            steps: 0,
            max_steps: options.max_steps.unwrap_or(u64::MAX),
            heap_at_start: shared::live_bytes(),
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

    /// Also to be called after a step that can allocate without bound, such as `++`.
    pub fn check_heap(&self) -> Result<()> {
        let grown = shared::live_bytes().wrapping_sub(self.heap_at_start) as isize;
        if grown > limits::HEAP_BYTES as isize {
            return Err(fault::out_of_memory());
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
