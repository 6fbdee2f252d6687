//! Carries fiber-locals (`Thread.current[:key]`) into a body's fiber, and its changes back out.

use std::cell::Cell;

use crate::model::Context;
use crate::vm::{Gc, Mark, Value, fiber, id};

pub struct Locals {
    /// The fiber that they came from. No other gets the changes.
    origin: Value,
    /// Whether the body stands in for its driver, having only more stack to offer.
    is_stand_in: bool,
    /// Keys and values in turn: first those at the start, at last those that changed.
    pairs: Cell<Value>,
}

impl Locals {
    pub fn of_driver(driver: Gc<Context>, is_stand_in: bool) -> Self {
        Self {
            origin: identity(driver),
            is_stand_in,
            pairs: Cell::new(current_pairs()),
        }
    }

    pub fn copy_in(&self) {
        assign(self.pairs.get());
    }

    /// Runs in the body's fiber, at its end.
    pub fn note_changes(&self) {
        let (before, after) = (self.pairs.get(), current_pairs());
        if before.items().eq(after.items()) {
            return self.pairs.set(Value::NIL);
        }
        let changes = Value::hidden_array();
        let changed = each_pair(after).filter(|pair| each_pair(before).all(|old| old != *pair));
        let removed = each_pair(before).filter(|(key, _)| fiber::local(*key).is_nil());
        for (key, _) in changed.chain(removed) {
            changes.push(key);
            changes.push(fiber::local(key));
        }
        self.pairs.set(changes);
    }

    pub fn copy_out(&self, driver: Gc<Context>) {
        let changes = self.pairs.replace(Value::NIL);
        if identity(driver) == self.origin {
            assign(changes);
        }
    }
}

fn identity(context: Gc<Context>) -> Value {
    match &context.body {
        Some(body) if body.locals.is_stand_in => body.locals.origin,
        _ => context.fiber,
    }
}

fn current_pairs() -> Value {
    let keys = fiber::current_thread().send(id!(c"keys"), &[]);
    if keys.len() == 0 {
        return Value::NIL;
    }
    let pairs = Value::hidden_array();
    for key in keys.items() {
        pairs.push(key);
        pairs.push(fiber::local(key));
    }
    pairs
}

fn each_pair(pairs: Value) -> impl Iterator<Item = (Value, Value)> {
    (0..pairs.len() / 2).map(move |index| (pairs.at(2 * index), pairs.at(2 * index + 1)))
}

fn assign(pairs: Value) {
    each_pair(pairs).for_each(|(key, value)| fiber::set_local(key, value));
}

impl Mark for Locals {
    fn mark(&self) {
        self.origin.mark();
        self.pairs.mark();
    }
}
