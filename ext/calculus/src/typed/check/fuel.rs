//! Bounds on inference, which a few lines of nested polymorphism can make exponential.

use std::cell::Cell;

use crate::limits::{CHECKER_STEPS, CHECKER_STEPS_PER_EXPR, TYPE_PARTS};
use crate::runtime::memory;
use crate::stack::Pause;
use crate::typed::effects::EffectSet;
use crate::{Error, ErrorKind, Program, Result};

const STEPS_PER_PAUSE: usize = 1 << 14;
/// About the most that the checker will yet allocate for a step that it has taken: the tables
/// double as they grow, and the solution has an entry for each row.
const BYTES_PER_STEP: usize = 32;
const BYTES_PER_EXPR: usize = 64;

pub struct Fuel<'a> {
    limit: usize,
    steps: Cell<usize>,
    next_pause: Cell<usize>,
    parts: Cell<usize>,
    exprs: usize,
    pause: Pause<'a>,
}

impl<'a> Fuel<'a> {
    pub fn new(program: &Program, pause: Pause<'a>) -> Self {
        let exprs = program.exprs().len();
        Self {
            limit: CHECKER_STEPS + CHECKER_STEPS_PER_EXPR * exprs,
            steps: Cell::new(0),
            next_pause: Cell::new(STEPS_PER_PAUSE),
            parts: Cell::new(0),
            exprs,
            pause,
        }
    }

    #[inline]
    pub fn burn(&self, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get() + steps);
        if self.steps.get() > self.next_pause.get() {
            self.rest()?;
        }
        Ok(())
    }

    #[cold]
    fn rest(&self) -> Result<()> {
        let (steps, limit) = (self.steps.get(), self.limit);
        if steps > limit {
            let message = format!(
                "the types in this program take more work than the checker's limit of {limit} steps"
            );
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.next_pause.set(limit.min(steps + STEPS_PER_PAUSE));
        (self.pause)();
        memory::require(steps * BYTES_PER_STEP + self.exprs * BYTES_PER_EXPR)
    }

    pub fn union(&self, set: &EffectSet, more: &EffectSet) -> Result<EffectSet> {
        let mut work = 0;
        let union = set.union_counting(more, &mut work);
        self.burn(work).map(|()| union)
    }

    pub fn without(&self, set: &EffectSet, handled: &EffectSet) -> Result<EffectSet> {
        let mut work = 0;
        let rest = set.without_counting(handled, &mut work);
        self.burn(work - 1).map(|()| rest)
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
