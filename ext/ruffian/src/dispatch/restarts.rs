//! The named ways to recover that `Ruffian.restartable` blocks offer.
//!
//! A running clause hides the handlers between itself and the perform, but not the restarts: it may
//! pass the effect on to a clause that picks one.

use ruffian_core::frames;

use crate::dispatch::{abort, closing};
use crate::faults;
use crate::host::lending::visible_frames;
use crate::model::{Context, Frame, Outcome, Role};
use crate::vm::{self, Gc, Value, id, protect};

/// Runs the current method's block. `offer` is a Hash of restarts.
pub fn offer_to_block(offer: Value) -> Value {
    let context = Context::current();
    let open = context
        .restartables
        .get()
        .non_nil()
        .unwrap_or_else(Value::hidden_array);
    context.restartables.set(open);
    let frame = context
        .thread
        .open_frame(context.thread.empty_table, Role::Restartable, context);
    frame.value.set(offer);
    open.push(frame.value());
    let outer = context.top.replace(frame);
    let result = protect(vm::yield_to_block);
    context.top.set(outer);
    if let Some(last) = open.len().checked_sub(1) {
        open.delete_at(last);
    }
    closing::end_run(context, frame, result)
}

/// A hidden Array of the frames that offer restarts to a perform, nearest first.
fn on_offer(performer: Gc<Context>, top: Gc<Frame>) -> Value {
    // Beyond a suspended body are the frames of whoever asks.
    let is_suspended = frames(top)
        .last()
        .is_some_and(|outermost| outermost.body().is_some());
    let asker = is_suspended.then(Context::current);
    let found = Value::hidden_array();
    visible_frames(top)
        .chain(
            asker
                .into_iter()
                .flat_map(|asker| visible_frames(asker.top.get())),
        )
        .filter(|frame| frame.original().role.get() == Role::Restartable)
        .for_each(|frame| found.push(frame.value()));
    [performer]
        .into_iter()
        .chain(asker)
        .fold(found, with_those_waiting)
}

/// Adds the frames of `context`, of its callers, and of each body whose clause any of them is running.
fn with_those_waiting(found: Value, context: Gc<Context>) -> Value {
    let (mut found, pending) = (found, Value::hidden_array());
    pending.push(context.value());
    let mut next = 0;
    while let Some(context) = Gc::<Context>::downcast(pending.at(next)) {
        next += 1;
        for caller in context.and_callers() {
            found = frames_in(caller.restartables.get()).fold(found, with_hidden);
            let is_new =
                |served: &Gc<Context>| pending.items().all(|known| known != served.value());
            caller
                .served()
                .filter(is_new)
                .inspect(|served| pending.push(served.value()));
        }
    }
    found
}

/// Puts `hidden` before the first frame that is older.
fn with_hidden(found: Value, hidden: Gc<Frame>) -> Value {
    if frames_in(found).any(|frame| frame == hidden) {
        return found;
    }
    let place = frames_in(found)
        .take_while(|frame| frame.original().link.is_newer_than(&hidden.link))
        .count();
    let merged = Value::hidden_array();
    let all = frames_in(found)
        .take(place)
        .chain([hidden])
        .chain(frames_in(found).skip(place));
    all.for_each(|frame| merged.push(frame.value()));
    merged
}

fn frames_in(array: Value) -> impl Iterator<Item = Gc<Frame>> {
    array.items().filter_map(Gc::downcast)
}

/// Nearest first, each once.
pub fn names(performer: Gc<Context>, top: Gc<Frame>) -> Value {
    let names = Value::array(&[]);
    for frame in frames_in(on_offer(performer, top)) {
        frame
            .original()
            .value
            .get()
            .send(id!(c"keys"), &[])
            .items()
            .for_each(|name| names.push(name));
    }
    names.send(id!(c"uniq"), &[])
}

/// The nearest block that offers `name`, and its restart. Raises if there is none.
pub fn find(performer: Gc<Context>, top: Gc<Frame>, name: Value) -> (Gc<Frame>, Value) {
    let restart = |frame: Gc<Frame>| {
        Some((
            frame,
            frame
                .original()
                .value
                .get()
                .send(id!(c"[]"), &[name])
                .non_nil()?,
        ))
    };
    frames_in(on_offer(performer, top))
        .find_map(restart)
        .unwrap_or_else(|| faults::raise(id!(c"unknown_restart"), &[name, names(performer, top)]))
}

/// Returns the exception that takes the stack under `top` to that block.
pub fn begin(top: Gc<Frame>, (frame, restart): (Gc<Frame>, Value), arguments: Value) -> Value {
    let unwind = abort::begin(top, frame, Outcome::Restart(restart, arguments));
    // Marshal and Ractors copy hidden variables too, so it must be a plain value.
    unwind.set_ivar(id!(c"ruffian"), true.into());
    unwind
}

/// Whether `error` is on its way to a restart.
pub fn is_restart(error: Value) -> bool {
    error.ivar(id!(c"ruffian")).is_truthy()
}

/// Whether it is on its way to one that `context` can get to only through a body.
pub fn is_hidden(error: Value, context: Gc<Context>) -> bool {
    is_restart(error) && !visible_frames(context.top.get()).any(|frame| frame.is_aborted_by(error))
}
