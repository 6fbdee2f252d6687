//! `Ruffian::Continuation`. An instance is either an `OpenK` or a `SuspendedK`.

use std::ops::ControlFlow;

use crate::dispatch::{abort, escaping, restarts, scoped, suspension, trace};
use crate::faults;
use crate::host::backtraces;
use crate::model::{Context, Effect, Ending, Frame, OpenK, Status, SuspendedK};
use crate::vm::{Class, Gc, Id, Value, id};

#[derive(Clone, Copy)]
enum K {
    Open(Gc<OpenK>),
    Suspended(SuspendedK),
}

/// The perform that a resumable `k` would answer.
struct Perform {
    effect: Gc<Effect>,
    performer: Gc<Context>,
    top: Gc<Frame>,
    observers: Option<Value>,
}

pub fn define(class: Value) {
    Class::<Value>::adopt(class)
        .staged(c"[]", resume_in_place, resume)
        .staged(c"call", resume_in_place, resume)
        .private(c"raise_with", |k, [error, cause, insists]| {
            raise(K::of(k), error, cause, insists.is_truthy())
        })
        .private(c"restart_with", |k, [name, arguments]| {
            restart(K::of(k), name, arguments)
        })
        .method(c"restarts", |k, []| {
            K::of(k).perform().map_or_else(
                || Value::array(&[]),
                |perform| restarts::names(perform.performer, perform.top),
            )
        })
        .method(c"discard", |k, []| discard(K::of(k)))
        .method(c"effect", |k, []| {
            K::of(k).effect().unwrap_or_else(|| K::of(k).refuse())
        })
        .method(c"resumable?", |k, []| K::of(k).perform().is_some().into())
        .method(c"backtrace", |k, []| {
            K::of(k)
                .perform()
                .map(|perform| backtraces::of_perform(perform.performer))
                .into()
        });
}

#[inline(always)]
fn resume_in_place(k: Value, values: &[Value]) -> ControlFlow<Value, ()> {
    match Gc::<OpenK>::downcast(k) {
        Some(k) if k.status.get() == Status::Open && !k.is_watched.get() && values.len() <= 1 => {
            ControlFlow::Break(k.note(Status::Resumed, values.first().copied().into()))
        }
        _ => ControlFlow::Continue(()),
    }
}

#[inline(always)]
fn resume(k: Value, values: &[Value], (): ()) -> Value {
    let value = match values {
        [] => Value::NIL,
        [value] => *value,
        _ => Value::array(values),
    };
    let k = K::of(k);
    check_answer(k, value);
    k.proceed(Ending::Value(value))
}

#[inline(always)]
fn check_answer(k: K, value: Value) {
    let perform = k.expect_perform();
    perform.effect.check_result(value);
    perform.tell_observers(|| id!(c"resume"), value);
}

/// An exception that has a cause keeps it, unless the caller `insists`.
fn raise(k: K, arguments: Value, cause: Value, insists: bool) -> Value {
    let perform = k.expect_perform();
    let items = [0, 1, 2, 3].map(|index| arguments.at(index));
    let error = Value::exception(&items[..arguments.len().clamp(1, items.len())]);
    let is_circular = abort::leads_to(cause, error);
    if insists && is_circular && cause != error {
        faults::raise(id!(c"circular_causes"), &[]);
    }
    if (insists || !(cause.is_nil() || error.has_ivar(id!(c"cause"))))
        && !is_circular
        && !error.is_frozen()
    {
        abort::set_cause(error, cause);
    }
    perform.tell_observers(|| id!(c"raise"), error);
    k.proceed(Ending::ToRaise(error))
}

fn restart(k: K, name: Value, arguments: Value) -> Value {
    let perform = k.expect_perform();
    let restart = restarts::find(perform.performer, perform.top, name);
    let call = Value::array(&[name]);
    arguments.items().for_each(|argument| call.push(argument));
    perform.tell_observers(|| id!(c"restart"), call);
    if let K::Suspended(_) = k {
        k.claim();
    }
    k.proceed(Ending::Raised(restarts::begin(
        perform.top,
        restart,
        arguments,
    )))
}

fn discard(k: K) -> Value {
    let perform = k.expect_perform();
    perform.tell_observers(|| id!(c"discard"), Value::NIL);
    k.claim();
    k.proceed(suspension::discarding(perform.performer));
    Value::NIL
}

impl Perform {
    #[inline]
    fn tell_observers(&self, event: impl FnOnce() -> Id, value: Value) {
        if let Some(observers) = self.observers {
            trace::continued(observers, event(), self.effect.value(), value);
        }
    }
}

impl K {
    #[inline(always)]
    fn of(object: Value) -> Self {
        let k = Gc::downcast(object).map(Self::Open);
        let k = k.or_else(|| SuspendedK::downcast(object).map(Self::Suspended));
        k.expect("only the runtime makes continuations")
    }

    /// A `k` that is waiting to be reused has none.
    fn effect(self) -> Option<Value> {
        match self {
            Self::Open(k) => k.effect.get().map(Gc::value),
            Self::Suspended(k) => Some(k.effect()),
        }
    }

    #[inline(always)]
    fn perform(self) -> Option<Perform> {
        match self {
            Self::Open(k) => Some(Perform {
                effect: k.effect.get().filter(|_| k.status.get() == Status::Open)?,
                performer: k.performer.get()?,
                top: k.top.get()?,
                observers: k.observers.get(),
            }),
            Self::Suspended(k) => k.performer().map(|performer| {
                let request = performer.request();
                Perform {
                    effect: request.effect,
                    performer,
                    top: request.top,
                    observers: request.observers,
                }
            }),
        }
    }

    #[inline(always)]
    fn expect_perform(self) -> Perform {
        self.perform().unwrap_or_else(|| self.refuse())
    }

    #[inline(always)]
    fn proceed(self, ending: Ending) -> Value {
        match (self, ending) {
            (Self::Open(k), Ending::Value(value)) if k.status.get() == Status::Open => {
                k.note(Status::Resumed, value)
            }
            (Self::Open(k), Ending::Raised(error) | Ending::ToRaise(error))
                if k.status.get() == Status::Open =>
            {
                k.note(Status::Raised, error)
            }
            _ => match self.claim() {
                (context, k, true) => escaping::resume(context, k, ending),
                (context, k, false) => scoped::resume(context, k, ending),
            },
        }
    }

    /// Raises unless the current fiber may resume it. Also says whether its body has a fiber.
    #[inline(always)]
    fn claim(self) -> (Gc<Context>, SuspendedK, bool) {
        let Self::Suspended(k) = self else {
            self.refuse()
        };
        let context = Context::current();
        let performer = k.performer().unwrap_or_else(|| self.refuse());
        if performer.thread != context.thread {
            faults::raise(id!(c"wrong_thread"), &[k.effect()]);
        }
        if performer
            .k
            .get()
            .is_none_or(|current| current.value() != k.value())
        {
            faults::raise(id!(c"clause_busy"), &[k.effect()]);
        }
        let has_body = performer.request().frame.body().is_some();
        if !has_body {
            scoped::check_resumer(context, performer);
        }
        (context, k, has_body)
    }

    #[cold]
    fn refuse(self) -> ! {
        let fault = match self {
            Self::Open(k) if matches!(k.status.get(), Status::Open | Status::Expired) => {
                id!(c"expired")
            }
            _ => id!(c"already_resumed"),
        };
        faults::raise(fault, &[self.effect().into()])
    }
}
