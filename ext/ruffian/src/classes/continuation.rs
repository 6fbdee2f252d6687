//! `Ruffian::Continuation`. An instance is either an `OpenK` or a `SuspendedK`.

use crate::dispatch::body;
use crate::dispatch::trace;
use crate::faults;
use crate::fibers::switch::Message;
use crate::model::Context;
use crate::model::Effect;
use crate::model::OpenK;
use crate::model::Status;
use crate::model::SuspendedK;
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
    observers: Option<Value>,
}

pub fn define(class: Value) {
    Class::<Value>::adopt(class)
        .variadic(c"[]", |k, values| resume(K::of(k), values))
        .variadic(c"call", |k, values| resume(K::of(k), values))
        .variadic(c"raise", |k, arguments| raise(K::of(k), arguments))
        .method(c"discard", |k, []| discard(K::of(k)))
        .method(c"effect", |k, []| {
            K::of(k).effect().unwrap_or_else(|| K::of(k).refuse())
        })
        .method(c"resumable?", |k, []| K::of(k).perform().is_some().into())
        .method(c"backtrace", |k, []| {
            K::of(k)
                .perform()
                .map(|perform| crate::host::crossing::perform_backtrace(perform.performer))
                .into()
        });
}

#[inline(always)]
fn resume(k: K, values: &[Value]) -> Value {
    let value = match values {
        [] => Value::NIL,
        [value] => *value,
        _ => Value::array(values),
    };
    match k {
        K::Open(k) if k.status.get() == Status::Open && !k.is_watched.get() => {
            k.note(Status::Resumed, value)
        }
        _ => resume_with_checks(k, value),
    }
}

#[inline(never)]
fn resume_with_checks(k: K, value: Value) -> Value {
    let perform = k.expect_perform();
    perform.effect.check_result(value);
    perform.tell_observers(|| id!(c"resume"), value);
    k.proceed(Status::Resumed, value)
}

fn raise(k: K, arguments: &[Value]) -> Value {
    let perform = k.expect_perform();
    let error = Value::exception(arguments).non_nil();
    let error = error.unwrap_or_else(|| Value::exception(&[Value::string("unhandled exception")]));
    perform.tell_observers(|| id!(c"raise"), error);
    k.proceed(Status::Raised, error)
}

fn discard(k: K) -> Value {
    k.expect_perform()
        .tell_observers(|| id!(c"discard"), Value::NIL);
    let (driver, body, performer) = k.claim();
    body::unwind(driver, body, performer)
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
                observers: k.observers.get(),
            }),
            Self::Suspended(k) => k.suspension().map(|suspension| Perform {
                effect: suspension.effect,
                performer: suspension.performer,
                observers: suspension.observers,
            }),
        }
    }

    #[inline(always)]
    fn expect_perform(self) -> Perform {
        self.perform().unwrap_or_else(|| self.refuse())
    }

    #[inline(always)]
    fn proceed(self, status: Status, value: Value) -> Value {
        let message = match (self, status) {
            (Self::Open(k), _) if k.status.get() == Status::Open => return k.note(status, value),
            (_, Status::Raised) => Message::Raise(value),
            _ => Message::Resume(value),
        };
        let (driver, body, _) = self.claim();
        body::resume(driver, body, message)
    }

    /// Takes the body for the current fiber to drive, or raises and changes nothing.
    #[inline(always)]
    fn claim(self) -> (Gc<Context>, Gc<Context>, Gc<Context>) {
        let Self::Suspended(k) = self else {
            self.refuse()
        };
        let driver = Context::current();
        if k.body().is_some_and(|body| body.thread != driver.thread) {
            faults::raise(id!(c"wrong_thread"), &[k.effect()]);
        }
        let (body, performer) = k.take_body().unwrap_or_else(|| self.refuse());
        (driver, body, performer)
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
