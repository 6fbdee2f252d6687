//! Tells the observers of `Ruffian.trace` blocks what happens inside them.
//!
//! An observer gets `call(event, effect, value, handler, clause, handlers_passed)`, with nil for
//! what does not apply.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::dispatch::abort::Outcome;
use crate::dispatch::perform::Request;
use crate::dispatch::run;
use crate::host::lending::visible_frames;
use crate::model::Context;
use crate::model::Effect;
use crate::model::Table;
use crate::vm::{self, Gc, Id, OrExit, Value, id, protect};

/// How many trace blocks are running, in all threads.
static TRACES: AtomicUsize = AtomicUsize::new(0);

#[inline]
pub fn is_on() -> bool {
    TRACES.load(Ordering::Relaxed) != 0
}

/// A trace block's observer. It counts until the block ends, or is collected with its fiber.
pub struct Watch {
    pub observer: Value,
    is_counted: Cell<bool>,
}

impl Watch {
    fn start(observer: Value) -> Self {
        TRACES.fetch_add(1, Ordering::Relaxed);
        let is_counted = Cell::new(true);
        Self {
            observer,
            is_counted,
        }
    }

    fn stop(&self) {
        if self.is_counted.replace(false) {
            TRACES.fetch_sub(1, Ordering::Relaxed);
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.stop();
    }
}

/// Runs the current method's block, telling `observer` of its effects.
pub fn observe_block(observer: Value) -> Value {
    let table = Gc::hidden(|| Table {
        watch: Some(Watch::start(observer)),
        ..Table::default()
    });
    let result = protect(|| run::on_this_stack(Context::current(), table, vm::yield_to_block));
    table.watch.as_ref().inspect(|watch| watch.stop());
    result.or_exit()
}

/// Returns the observers, which are to hear how the perform ends.
#[cold]
pub fn performed(request: &Request) -> Option<Value> {
    let observers = observers(request.performer)?;
    let passed =
        handlers(visible_frames(request.performer).take_while(|frame| *frame != request.frame));
    tell_of(
        request,
        observers,
        id!(c"perform"),
        request.arguments.to_array(),
        passed,
    );
    Some(observers)
}

#[cold]
pub fn unhandled(performer: Gc<Context>, effect: Gc<Effect>, arguments: &[Value]) {
    if let Some(observers) = observers(performer) {
        let passed = handlers(visible_frames(performer));
        tell(
            observers,
            id!(c"perform"),
            [
                effect.value(),
                Value::array(arguments),
                Value::NIL,
                Value::NIL,
                passed,
            ],
        );
    }
}

#[cold]
pub fn answered(request: &Request, value: Value) {
    tell_of(
        request,
        request.observers.into(),
        id!(c"resume"),
        value,
        Value::NIL,
    );
}

/// A call of `k`: the event is `resume`, `raise` or `discard`.
#[cold]
pub fn continued(observers: Value, event: Id, effect: Value, value: Value) {
    tell(
        observers,
        event,
        [effect, value, Value::NIL, Value::NIL, Value::NIL],
    );
}

#[inline]
pub fn aborted(request: &Request, outcome: Outcome) {
    let Some(observers) = request.observers else {
        return;
    };
    let (event, value) = match outcome {
        Outcome::Value(value) => (id!(c"abort"), value),
        Outcome::Error(error) => (id!(c"fail"), error),
        Outcome::Rescue(_) => (id!(c"rescue"), Value::NIL),
    };
    tell_of(request, observers, event, value, Value::NIL);
}

#[cold]
pub fn returned(context: Gc<Context>, table: Gc<Table>, value: Value) {
    if let (Some(handler), Some(observers)) = (table.handler, observers(context)) {
        tell(
            observers,
            id!(c"return"),
            [Value::NIL, value, handler, Value::NIL, Value::NIL],
        );
    }
}

fn observers(context: Gc<Context>) -> Option<Value> {
    let mut found = visible_frames(context).filter_map(|frame| frame.table.get().observer());
    let observers = Value::array(&[found.next()?]);
    found.for_each(|observer| observers.push(observer));
    Some(observers)
}

fn handlers(frames: impl Iterator<Item = Gc<crate::model::frame::Frame>>) -> Value {
    let handlers = Value::array(&[]);
    frames
        .filter_map(|frame| frame.table.get().handler)
        .for_each(|handler| handlers.push(handler));
    handlers
}

#[cold]
fn tell_of(request: &Request, observers: Value, event: Id, value: Value, passed: Value) {
    let handler = request.frame.table.get().handler.into();
    tell(
        observers,
        event,
        [
            request.effect.value(),
            value,
            handler,
            request.clause.describe(),
            passed,
        ],
    );
}

fn tell(observers: Value, event: Id, [effect, value, handler, clause, passed]: [Value; 5]) {
    for observer in observers.items() {
        observer.send(
            id!(c"call"),
            &[event.to_symbol(), effect, value, handler, clause, passed],
        );
    }
}
