//! Clauses that need no block: they give their frame's value, replace it, or abort with their
//! argument. One table then serves every `with`, which allocates nothing.

use crate::dispatch::closing::Closed;
use crate::dispatch::{abort, in_place};
use crate::model::{Context, Frame, Operation, Outcome, Request, Role, Table};
use crate::vm::{self, Gc, Value, constant, id, protect};

/// How the block of a slot ended.
pub struct Finish {
    pub last_value: Value,
    /// The block's value, or else that of an abort.
    pub result: Result<Value, Value>,
}

/// Runs the current method's block with `value` in a frame for `table`.
#[inline(always)]
pub fn run(context: Gc<Context>, table: Gc<Table>, value: Value) -> Finish {
    let frame = context.thread.open_frame(table, Role::Run, context);
    frame.value.set(value);
    let outer = context.top.replace(frame);
    let result = protect(vm::yield_to_block);
    context.top.set(outer);
    let last_value = frame.value.get();
    Finish {
        last_value,
        result: Closed::of(context, frame).settle(context, result),
    }
}

pub fn operate(request: &Request, operation: Operation) -> Value {
    let (holder, argument) = (request.frame.holder(), request.arguments.first());
    if operation == Operation::Halt {
        abort::now(request, Outcome::Halt(argument.into()));
    }
    in_place::answer_with(request.performer, request, || {
        match (operation, argument.and_then(Value::non_nil)) {
            (Operation::Replace, _) => {
                holder.value.set(argument.into());
                argument.into()
            }
            (Operation::Access, Some(change)) => modify(holder, change),
            _ => holder.value.get(),
        }
    })
}

fn modify(holder: Gc<Frame>, change: Value) -> Value {
    let work = || {
        holder
            .value
            .set(change.send(id!(c"call"), &[holder.value.get()]));
        Value::NIL
    };
    if !holder.lent.get() {
        return work();
    }
    let lock = holder.lock.get().unwrap_or_else(|| {
        // Another thread may have made one while this was being made.
        let lock = constant!(c"Thread::Mutex").allocate();
        holder.lock.set(holder.lock.get().or(Some(lock)));
        holder.lock.get().into()
    });
    lock.send(id!(c"lock"), &[]);
    vm::ensure(work, || lock.send(id!(c"unlock"), &[]))
}
