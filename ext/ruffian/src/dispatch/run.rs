//! Runs a body under a handler, and concludes the run when the body has ended.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::dispatch::abort::{Abort, Outcome};
use crate::dispatch::body::{self, Job};
use crate::dispatch::trace;
use crate::host::crossing;
use crate::model::Context;
use crate::model::Table;
use crate::model::frame::{Frame, Role};
use crate::vm::{self, Arguments, Exit, Gc, Value, protect};

static FIBERS_FORCED: AtomicBool = AtomicBool::new(false);

/// Puts every body in a fiber, so that tests can compare the two paths.
pub fn force_fibers(forced: bool) {
    FIBERS_FORCED.store(forced, Ordering::Relaxed);
}

#[inline]
pub fn fibers_forced() -> bool {
    FIBERS_FORCED.load(Ordering::Relaxed)
}

/// Runs the current method's block under `table`.
#[inline]
pub fn block_under(table: Gc<Table>) -> Value {
    let context = Context::current();
    table.clauses.check_ractor(context);
    if table.needs_fiber || fibers_forced() {
        body::start(context, table, Job::Call(vm::block().into()))
    } else {
        on_this_stack(context, table, vm::yield_to_block)
    }
}

/// Runs the current method's block under an Array of tables, innermost first, that can only answer.
pub fn block_under_captured(tables: Value) -> Value {
    let context = Context::current();
    // The frame around them is where their clauses' exceptions come out.
    on_this_stack(context, context.thread.empty_table, move || {
        for table in tables.items().rev().filter_map(Gc::downcast) {
            context
                .top
                .set(context.thread.open_frame(table, Role::Captured, context));
        }
        vm::yield_to_block()
    })
}

#[inline(always)]
pub fn on_this_stack(
    context: Gc<Context>,
    table: Gc<Table>,
    body: impl FnOnce() -> Value + Copy,
) -> Value {
    let frame = context.thread.open_frame(table, Role::Run, context);
    let outer = context.top.replace(frame);
    let result = protect(body);
    context.top.set(outer);
    Ending::of(context, frame).conclude(context, result, vm::reraise)
}

/// What is left of a frame after it has closed.
pub struct Ending {
    table: Gc<Table>,
    abort: Option<Abort>,
    doom: Option<Value>,
}

impl Ending {
    /// Closes the frame, without calling Ruby.
    #[inline]
    pub fn of(context: Gc<Context>, frame: Gc<Frame>) -> Self {
        let ending = Self {
            table: frame.table.get(),
            abort: frame.abort.take(),
            doom: frame.doom.take(),
        };
        context.thread.close_frame(frame);
        ending
    }

    /// The result of the run. An exception that is not the run's own unwinding goes to `pass_on`.
    #[inline(always)]
    pub fn conclude(
        self,
        context: Gc<Context>,
        result: Result<Value, Exit>,
        pass_on: fn(Value) -> !,
    ) -> Value {
        match result {
            Ok(value) if self.abort.is_none() && self.doom.is_none() => {
                self.returned(context, value)
            }
            Err(Exit::Jump(jump)) => jump.carry_on(),
            Err(Exit::Raise(error)) if self.abort.is_none_or(|abort| abort.unwind != error) => {
                pass_on(error)
            }
            _ => self.aborted(),
        }
    }

    #[inline]
    fn returned(self, context: Gc<Context>, value: Value) -> Value {
        if trace::is_on() {
            trace::returned(context, self.table, value);
        }
        match self.table.clauses.value_clause {
            Some(clause) => Arguments::positional(&[value]).pass_to(clause),
            None => value,
        }
    }

    fn aborted(self) -> Value {
        let value = match self.abort.map(|abort| abort.outcome) {
            Some(Outcome::Error(error)) => crossing::raise_here(error),
            Some(Outcome::Rescue(call)) => call.get().run_rescue_block(),
            Some(Outcome::Value(value)) => value,
            None => Value::NIL,
        };
        self.doom.map_or(value, |unwind| vm::reraise(unwind))
    }
}
