//! Recursion over deep trees, on the core's stacks. Never call Ruby inside.

use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use ruffian_core::{Progress, Runtime, recursion};

use crate::Result;
use crate::runtime::{Poll, fault};

/// Long work calls this now and then. If the work is interrupted, the call unwinds.
pub type Pause<'a> = &'a dyn Fn();

/// Pauses a pass whose pieces of work are many and small.
pub struct Pacer<'a> {
    pause: Pause<'a>,
    pieces: usize,
}

impl<'a> Pacer<'a> {
    const PIECES_PER_PAUSE: usize = 1 << 14;

    pub fn new(pause: Pause<'a>) -> Self {
        Self { pause, pieces: 0 }
    }

    #[inline]
    pub fn tick(&mut self) {
        self.pieces += 1;
        if self.pieces % Self::PIECES_PER_PAUSE == 0 {
            (self.pause)();
        }
    }
}

impl Default for Pacer<'_> {
    fn default() -> Self {
        Self::new(&|| {})
    }
}

impl fmt::Debug for Pacer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pacer").finish_non_exhaustive()
    }
}

/// Runs a recursive pass. To run out of stacks anywhere inside is an error here.
pub fn pass<T>(pass: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(|| deeper(pass))).unwrap_or_else(|payload| {
        match payload.downcast::<ruffian_core::Error>() {
            Ok(error) => Err(fault::out_of_stack(*error)),
            Err(payload) => panic::resume_unwind(payload),
        }
    })
}

/// Runs one level of a [`pass`], on a new stack if this one is nearly full.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    recursion::deeper(level).unwrap_or_else(|error| panic::resume_unwind(Box::new(error)))
}

/// Runs a [`pass`] as a coroutine, so that each of its pauses can `poll` on the caller's own stack.
pub fn interruptible<T: 'static>(
    poll: Poll,
    work: impl FnOnce(Pause) -> Result<T> + 'static,
) -> Result<T> {
    let mut progress = Runtime::<()>::default().start(|cx| {
        let pause = || drop(recursion::suspending(|| cx.pause()));
        Ok(pass(|| work(&pause)))
    });
    loop {
        progress = match progress.map_err(fault::out_of_stack)? {
            Progress::Done(result) => return result,
            Progress::Paused(_) if poll() => return Err(fault::interrupted()),
            Progress::Paused(paused) => paused.resume(),
            Progress::Performed(..) => unreachable!("the work has no context to perform in"),
        };
    }
}
