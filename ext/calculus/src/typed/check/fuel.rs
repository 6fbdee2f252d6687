//! Bounds on inference, which a few lines of nested polymorphism can make exponential.

use std::cell::Cell;

use crate::limits::{CHECKER_STEPS, CHECKER_STEPS_PER_EXPR, TYPE_PARTS};
use crate::{Error, ErrorKind, Program, Result};

pub struct Fuel {
    steps: Cell<usize>,
    parts: Cell<usize>,
}

impl Fuel {
    pub fn new(program: &Program) -> Self {
        Self {
            steps: Cell::new(CHECKER_STEPS + CHECKER_STEPS_PER_EXPR * program.exprs().len()),
            parts: Cell::new(0),
        }
    }

    pub fn burn(&self, steps: usize) -> Result<()> {
        let left = self.steps.get().checked_sub(steps).ok_or_else(|| {
            let message = "the types in this program take more work than the checker's limit";
            Error::new(ErrorKind::Limit, message)
        })?;
        self.steps.set(left);
        Ok(())
    }

    /// Starts a walk over one type.
    pub fn start_type(&self) {
        self.parts.set(0);
    }

    pub fn visit_part(&self) -> Result<()> {
        self.count_parts(1)?;
        self.burn(1)
    }

    pub fn count_parts(&self, parts: usize) -> Result<()> {
        self.parts.set(self.parts.get() + parts);
        if self.parts.get() <= TYPE_PARTS {
            return Ok(());
        }
        let message = format!("a type here has more than the limit of {TYPE_PARTS} parts");
        Err(Error::new(ErrorKind::Limit, message))
    }
}
