//! Tells the observers of `Ruffian.trace` blocks what happens inside them.
//!
//! An observer gets `call(event, effect, value, handler, clause, handlers_passed)`, with nil for
//! what does not apply.

use crate::host::lending::visible_frames;
use crate::model::{Context, Count, Counted, Effect, Frame, Outcome, Request, Table, Watch};
use crate::vm::{Arguments, Gc, Id, OrExit, Value, id, protect};

/// How many trace blocks are running, in all threads.
static TRACES: Count = Count::new();

#[inline]
pub fn is_on() -> bool {
    TRACES.get() != 0
}

/// Gives `run` a table under which `observer` is told of effects.
pub fn observe(observer: Value, run: impl FnOnce(Gc<Table>) -> Value + Copy) -> Value {
    let table = Gc::hidden(|| Table {
        watch: Some(Box::new(Watch {
            observer,
            counted: Counted::default(),
        })),
        ..Table::default()
    });
    table
        .watch
        .as_ref()
        .inspect(|watch| watch.counted.start(&TRACES));
    let result = protect(|| run(table));
    table
        .watch
        .as_ref()
        .inspect(|watch| _ = watch.counted.stop());
    result.or_exit()
}

/// Returns the observers, which are to hear how the perform ends.
#[cold]
pub fn performed(request: &Request) -> Option<Value> {
    let observers = observers(request.performer)?;
    let passed = handlers(visible_frames(request.top).take_while(|frame| *frame != request.frame));
    tell_of(
        request,
        observers,
        id!(c"perform"),
        request.arguments.to_array(),
        passed,
    );
    Some(observers)
}

/// Returns the observers, which are to hear of any default.
#[cold]
pub fn unhandled(
    performer: Gc<Context>,
    effect: Gc<Effect>,
    arguments: Arguments,
) -> Option<Value> {
    let observers = observers(performer)?;
    let passed = handlers(visible_frames(performer.top.get()));
    tell(
        observers,
        id!(c"perform"),
        [
            effect.value(),
            arguments.to_array(),
            Value::NIL,
            Value::NIL,
            passed,
        ],
    );
    Some(observers)
}

#[cold]
pub fn answered(request: &Request, event: Id, value: Value) {
    tell_of(request, request.observers.into(), event, value, Value::NIL);
}

/// A call of `k`: the event is `resume`, `raise`, `restart` or `discard`. Also a `default`.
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
        Outcome::Rescue(_) | Outcome::Halt(_) => (id!(c"rescue"), Value::NIL),
        Outcome::Restart(..) | Outcome::Throw(..) | Outcome::Return(..) => {
            (id!(c"abort"), Value::NIL)
        }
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
    let mut found = visible_frames(context.top.get()).filter_map(|frame| frame.table().observer());
    let observers = Value::array(&[found.next()?]);
    found.for_each(|observer| observers.push(observer));
    Some(observers)
}

pub fn handlers(frames: impl Iterator<Item = Gc<Frame>>) -> Value {
    let handlers = Value::array(&[]);
    frames
        .filter_map(|frame| frame.table().handler)
        .for_each(|handler| handlers.push(handler));
    handlers
}

#[cold]
fn tell_of(request: &Request, observers: Value, event: Id, value: Value, passed: Value) {
    let handler = request.frame.table().handler.into();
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
