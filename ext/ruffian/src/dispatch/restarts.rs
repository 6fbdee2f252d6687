//! The named ways to recover that `Ruffian.restartable` blocks offer.

use ruffian_core::frames;

use crate::dispatch::abort;
use crate::faults;
use crate::host::lending::visible_frames;
use crate::model::{Context, Frame, Outcome, Role};
use crate::vm::{Gc, Value, id};

/// The frames around a perform. Beyond a suspended body, they are those of whoever asks.
pub fn frames_at(top: Gc<Frame>) -> impl Iterator<Item = Gc<Frame>> {
    let is_suspended = frames(top)
        .last()
        .is_some_and(|outermost| outermost.body().is_some());
    let outside = is_suspended.then(|| visible_frames(Context::current().top.get()));
    visible_frames(top).chain(outside.into_iter().flatten())
}

fn offer(frame: Gc<Frame>) -> Option<Value> {
    let original = frame.original();
    (original.role.get() == Role::Restartable).then(|| original.value.get())
}

/// Innermost first, each once.
pub fn names(frames: impl Iterator<Item = Gc<Frame>>) -> Value {
    let names = Value::array(&[]);
    for offer in frames.filter_map(offer) {
        offer
            .send(id!(c"keys"), &[])
            .items()
            .for_each(|name| names.push(name));
    }
    names.send(id!(c"uniq"), &[])
}

/// The nearest block that offers `name`, and its restart. Raises if there is none.
pub fn find(top: Gc<Frame>, name: Value) -> (Gc<Frame>, Value) {
    let restart = |frame| Some((frame, offer(frame)?.send(id!(c"[]"), &[name]).non_nil()?));
    frames_at(top)
        .find_map(restart)
        .unwrap_or_else(|| faults::raise(id!(c"unknown_restart"), &[name, names(frames_at(top))]))
}

/// Returns the exception that takes the stack under `top` to that block.
pub fn begin(top: Gc<Frame>, (frame, restart): (Gc<Frame>, Value), arguments: Value) -> Value {
    abort::begin(top, frame, Outcome::Restart(restart, arguments))
}
