//! The `native` engine: direct style, on the handlers and one-shot continuations of the core.
//!
//! | MiniEff | Here |
//! |---|---|
//! | a computation waiting for a value | a Rust frame |
//! | a tail call | a turn of the loop in `eval` |
//! | `with … handle`, an operation, `k v` | the core's `handle`, `perform` and `resume` |
//! | `reset` and `shift` | a handler and an effect that no program can name |
//! | `throw` and `try` | an `Err`, and a `match` on it |

mod control;
mod eval;
mod host;
mod machine;
mod object;
mod shifts;

use std::sync::Arc;

use ruffian_core::{Progress as Core, Runtime};

pub use self::host::start;
use self::machine::Machine;
pub use crate::host::{Paused, Progress, Question};
use crate::runtime::{Handled, Poll, fault};
use crate::{Datum, Options, Program, Result};

/// Runs a program to its value. An effect that it leaves unhandled is an error.
pub fn run(program: &Arc<Program>, options: &Options, poll: Poll) -> Result<Datum> {
    let mut progress = Machine::new(program, options, None).start();
    loop {
        progress = match progress.map_err(fault::out_of_stack)? {
            Core::Done(result) => return result,
            Core::Performed(question, _) => question.decline(),
            Core::Paused(_) if poll() => return Err(fault::interrupted()),
            Core::Paused(paused) => paused.resume(),
        };
    }
}

/// Runs a program, and also gives each effect as its clause starts.
pub fn trace(program: &Arc<Program>, options: &Options) -> (Result<Datum>, Vec<Handled>) {
    let machine = Machine::new(program, options, Some(Vec::new()));
    let result = Runtime::default().run(|cx| Ok(machine.run(cx)));
    (
        result.unwrap_or_else(|error| Err(fault::out_of_stack(error))),
        machine.take_trace(),
    )
}
