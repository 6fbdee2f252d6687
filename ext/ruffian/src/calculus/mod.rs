//! MiniEff for Ruby: the private half of `Ruffian::Calculus`.
//!
//! Ruby drives. Each method here does a bounded piece of work on the engine's own stacks and
//! returns, so Ruby performs effects and takes interrupts with no Rust frame beneath it. Between
//! calls, a computation belongs to an object that the collector can free.

mod answer;
mod census;
mod command;
mod datum;
mod run;
mod script;
mod stepper;

use magnus::prelude::*;
use magnus::{Error, RModule, Ruby, function};
use ruffian_calculus::runtime::Poll;
use ruffian_calculus::typed;

use crate::vm;
use script::{Given, Script};

pub fn define(ruby: &Ruby) -> Result<(), Error> {
    let native: RModule = ruby.define_module("Ruffian")?.const_get("Native")?;
    let module = native.define_module("MiniEff")?;
    module.define_singleton_method("check", function!(check, 1))?;
    module.define_singleton_method("command", function!(command::run, 1))?;
    module.define_singleton_method("live_runs", function!(|| census::RUNS.count(), 0))?;
    module.define_singleton_method("live_steppers", function!(|| census::STEPPERS.count(), 0))?;
    run::define(ruby, module)?;
    stepper::define(ruby, module)
}

/// The program's type, printed.
fn check(ruby: &Ruby, given: Given) -> Result<String, Error> {
    guarded(|| {
        let script = Script::parse(ruby, given)?;
        let order = script.options.order;
        interruptibly(ruby, |poll| {
            typed::printed_type(&script.program, order, poll)
        })?
        .map_err(|error| script.error(ruby, &error))
    })
}

/// Turns a panic into `Ruffian::InternalError`, where magnus would end the process.
fn guarded<T>(body: impl FnOnce() -> T) -> T {
    let mut result = None;
    vm::guard(|| {
        result = Some(body());
        vm::Value::NIL
    });
    result.expect("`guard` raises unless the body returns")
}

/// For work that cannot pause. Each poll lets other threads and signal handlers run; if they
/// interrupt this thread, the work is told to stop, and the interrupt goes on once it has.
fn interruptibly<T>(ruby: &Ruby, work: impl FnOnce(Poll) -> T) -> Result<T, Error> {
    let mut interrupt = Ok(());
    let result = work(&mut || {
        if interrupt.is_ok() {
            interrupt = ruby.thread_check_ints();
        }
        interrupt.is_err()
    });
    interrupt.map(|()| result)
}
