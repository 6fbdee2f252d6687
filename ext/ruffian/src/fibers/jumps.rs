//! Lets a `throw` cross fibers, and makes an ending from another fiber happen on this one.
//!
//! The VM looks for a `catch` on the current fiber alone. When it finds none, the fibers that wait
//! for this one are asked. If one has it, this fiber is unwound by a throw that Ruffian stops, and
//! the real one is made again on the other side.

use crate::faults;
use crate::fibers::{guest, switch, waiters};
use crate::host::interrupts;
use crate::model::{Context, Ending, Job, Throw, Thrown, Wait};
use crate::vm::{self, Exit, Gc, Jump, Value, constant, id, protect};

#[inline(always)]
pub fn land(context: Gc<Context>, ending: Ending) -> Value {
    match ending {
        Ending::Value(value) => value,
        _ => land_abruptly(context, ending),
    }
}

#[cold]
fn land_abruptly(context: Gc<Context>, ending: Ending) -> Value {
    match ending {
        Ending::Value(value) => value,
        Ending::Raised(error) => vm::reraise(error),
        Ending::ToRaise(error) => vm::raise(error),
        Ending::Threw(thrown) => throw_again(context, *thrown),
        Ending::Jumped if context.guest.is_some() => ending.leave_by_throw(&context),
        Ending::Jumped => faults::raise(id!(c"jump_lost"), &[]),
        Ending::Killed => interrupts::die(),
    }
}

pub fn throw_again(context: Gc<Context>, thrown: Thrown) -> ! {
    match vm::throw(thrown.tag, thrown.value) {
        Ok(jump) => carry_on_noted(context, jump, thrown),
        Err(_) if context.caller.get().is_some() => Ending::threw(thrown).leave_by_throw(&context),
        Err(error) => throw_further(context, thrown, error),
    }
}

/// For an ending that came about while a jump of this fiber's waited: only a new exit replaces it.
pub fn land_in_ensure(context: Gc<Context>, ending: Ending) -> Value {
    match ending {
        Ending::Jumped => Value::NIL,
        Ending::Raised(error) if interrupts::is_unwind(error) => Value::NIL,
        _ => land(context, ending),
    }
}

/// Runs `job` on `server`, and ends as that did.
pub fn run_on(context: Gc<Context>, server: Gc<Context>, job: Job) -> Value {
    match switch::errand(context, server, job) {
        Ok(ending) => land(context, ending),
        Err(stopped) => guest::stop(context, stopped, |stranded| {
            guest::unwind_stranded(context, stranded)
        }),
    }
}

/// `Kernel#throw`. `original` is the one that it replaces.
#[inline]
pub fn throw(tag: Value, value: Value, original: impl FnOnce() -> Value + Copy) -> Value {
    let Some(context) = Context::existing() else {
        return original();
    };
    match protect(original) {
        Ok(value) => value,
        Err(Exit::Jump(jump)) if jump.is_throw() => {
            carry_on_noted(context, jump, Thrown { tag, value })
        }
        Err(Exit::Raise(error)) if error.is_a(constant!(c"UncaughtThrowError")) => {
            throw_further(context, Thrown { tag, value }, error)
        }
        Err(exit) => exit.carry_on(),
    }
}

fn carry_on_noted(context: Gc<Context>, jump: Jump, thrown: Thrown) -> ! {
    context.local_throw.set(Some(Throw {
        identity: jump.identity(),
        load: thrown,
    }));
    jump.carry_on()
}

fn throw_further(context: Gc<Context>, thrown: Thrown, uncaught: Value) -> ! {
    // One that is out of reach is given the benefit of the doubt.
    let has_catch = |waiter| {
        !waiters::can_reach(context, waiter)
            || run_on(context, waiter, Job(has_catch, [thrown.tag, thrown.value])).is_truthy()
    };
    let has_base = context
        .guest
        .as_ref()
        .is_none_or(|guest| guest.has_started.get() && !guest.has_finished.get());
    // An interrupt can throw in the middle of a switch, where no fiber can be asked. The switch passes it on.
    if has_base
        && (context.wait.get() != Wait::Running || waiters::find(context, has_catch).is_some())
    {
        Ending::threw(thrown).leave_by_throw(&context);
    }
    vm::reraise(uncaught)
}

fn has_catch(_: Gc<Context>, [tag, value]: [Value; 2]) -> Value {
    vm::throw(tag, value).map(Jump::cancel).is_ok().into()
}
