//! Carries fiber-locals (`Thread.current[:key]` and `Fiber[:key]`) from one fiber to another.
//!
//! Ruby lets a fiber read and write only its own. So each member of a family publishes a record
//! of them when it switches away, and takes up the others' changes when it wakes. Listing them is
//! the dearest part of a switch, so it is left out around a clause that calls nothing before it resumes.
//!
//! A record is nil, or a hidden Array: the locals' keys and values in turn, a `DIVIDER`, and then
//! those of the storage.

use std::iter;

use crate::model::Context;
use crate::vm::{Gc, Value, constant, fiber, id, is_ruby_from};

pub const HAS_STORAGE: bool = is_ruby_from(3, 2);
const DIVIDER: [Value; 2] = [Value::NIL; 2];

#[derive(Clone, Copy, PartialEq)]
struct Entry {
    is_storage: bool,
    key: Value,
    value: Value,
}

/// The record of `context`, which is running. It is `earlier` itself if nothing differs.
#[inline]
pub fn record(context: Gc<Context>, earlier: Value) -> Value {
    let keys = context.thread.object.send(id!(c"keys"), &[]);
    let storage = HAS_STORAGE
        .then(|| context.fiber.get().send(id!(c"storage"), &[]))
        .and_then(Value::non_nil);
    let storage = Value::from(storage.map(|storage| storage.send(id!(c"flatten"), &[])));
    if keys.len() + storage.len() == 0 {
        return Value::NIL;
    }
    record_of(keys, storage, earlier)
}

#[inline(never)]
fn record_of(keys: Value, storage: Value, earlier: Value) -> Value {
    let words = || {
        keys.items()
            .flat_map(|key| [key, fiber::local(key)])
            .chain(DIVIDER)
            .chain(storage.items())
    };
    if words().eq(earlier.items()) {
        return earlier;
    }
    let record = Value::hidden_array();
    words().for_each(|word| record.push(word));
    record
}

/// Makes in the current fiber the changes that lead from one record to the other.
#[inline]
pub fn apply(before: Value, after: Value) {
    if before != after {
        apply_changes(before, after);
    }
}

#[inline(never)]
fn apply_changes(before: Value, after: Value) {
    let is_kept = |old: &Entry| {
        entries(after).any(|new| (new.is_storage, new.key) == (old.is_storage, old.key))
    };
    entries(before).filter(|old| !is_kept(old)).for_each(|old| {
        assign(Entry {
            value: Value::NIL,
            ..old
        })
    });
    entries(after)
        .filter(|new| entries(before).all(|old| old != *new))
        .for_each(assign);
}

/// Gives a new fiber these fiber-locals. The VM has given it its maker's storage already.
pub fn fill(record: Value) {
    entries(record)
        .take_while(|entry| !entry.is_storage)
        .for_each(assign);
}

#[inline]
pub fn start_sharing(context: Gc<Context>) {
    context.sharing.set(context.sharing.get() + 1);
}

#[inline]
pub fn stop_sharing(context: Gc<Context>) {
    context.sharing.set(context.sharing.get().saturating_sub(1));
    if context.sharing.get() == 0 {
        context.seen_locals.set(Value::NIL);
        context.latest_locals.set(Value::NIL);
    }
}

#[inline]
pub fn is_shared(context: Gc<Context>) -> bool {
    context.sharing.get() != 0
}

/// For a new member.
pub fn join(context: Gc<Context>) {
    if HAS_STORAGE {
        context
            .seen_locals
            .set(record(context, context.family().latest_locals.get()));
    }
    catch_up(context);
}

pub fn publish(context: Gc<Context>) -> Value {
    catch_up(context);
    let latest = record(context, context.seen_locals.get());
    context.seen_locals.set(latest);
    context.family().latest_locals.set(latest);
    Value::NIL
}

#[inline]
pub fn is_behind(context: Gc<Context>) -> bool {
    context.seen_locals.get() != context.family().latest_locals.get()
}

pub fn catch_up(context: Gc<Context>) -> Value {
    let latest = context.family().latest_locals.get();
    apply(context.seen_locals.get(), latest);
    context.seen_locals.set(latest);
    Value::NIL
}

fn entries(record: Value) -> impl Iterator<Item = Entry> {
    let (mut words, mut is_storage) = (record.items(), false);
    iter::from_fn(move || {
        loop {
            match [words.next()?, words.next()?] {
                DIVIDER => is_storage = true,
                [key, value] => {
                    return Some(Entry {
                        is_storage,
                        key,
                        value,
                    });
                }
            }
        }
    })
}

fn assign(
    Entry {
        is_storage,
        key,
        value,
    }: Entry,
) {
    if is_storage {
        constant!(c"Fiber").send(id!(c"[]="), &[key, value]);
    } else {
        fiber::set_local(key, value);
    }
}
