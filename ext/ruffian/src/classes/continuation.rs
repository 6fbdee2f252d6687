//! `Ruffian::Continuation`, the `k` of a clause.
//!
//! ```text
//!   in place:    Open ─k[v]─▶ Decided ─the clause ends─▶ Expired (and perhaps reused)
//!   suspending:  Suspended ─k[v], k.raise, k.discard, or a scoped clause's end─▶ Used
//! ```

use std::cell::Cell;

use super::Effect;
use crate::faults;
use crate::runtime::perform::Request;
use crate::runtime::{self, Context, Message, body, trace};
use crate::vm::{Class, Gc, Id, Mark, Value, constant, id, managed};

pub struct Continuation {
    state: Cell<State>,
    effect: Cell<Option<Gc<Effect>>>,
    observers: Cell<Option<Value>>,
}

managed!(Continuation, c"ruffian/continuation");

#[derive(Clone, Copy)]
enum State {
    Open {
        performer: Gc<Context>,
    },
    Decided(Verdict),
    Expired {
        next_spare: Option<Gc<Continuation>>,
    },
    Suspended {
        body: Gc<Context>,
        performer: Gc<Context>,
    },
    Used,
}

/// What an in-place clause did with its `k`.
#[derive(Clone, Copy)]
pub enum Verdict {
    None,
    Resume(Value),
    Raise(Value),
}

pub fn define(class: Value) {
    Class::<Continuation>::adopt(class)
        .variadic(c"[]", resume)
        .variadic(c"call", resume)
        .variadic(c"raise", raise)
        .method(c"discard", |k, []| discard(k))
        .method(c"effect", |k, []| k.effect().value())
        .method(c"resumable?", |k, []| k.performer().is_some().into())
        .method(c"backtrace", |k, []| {
            k.performer().map(runtime::perform_backtrace).into()
        });
}

#[inline]
fn resume(k: Gc<Continuation>, values: &[Value]) -> Value {
    let value = match values {
        [] => Value::NIL,
        [value] => *value,
        _ => Value::array(values),
    };
    k.check_usable();
    k.effect().check_result(value);
    k.tell_observers(|| id!(c"resume"), value);
    k.proceed(Verdict::Resume(value), Message::Resume(value))
}

fn raise(k: Gc<Continuation>, arguments: &[Value]) -> Value {
    k.check_usable();
    let error = Value::exception(arguments).non_nil();
    let error = error.unwrap_or_else(|| Value::exception(&[Value::string("unhandled exception")]));
    k.tell_observers(|| id!(c"raise"), error);
    k.proceed(Verdict::Raise(error), Message::Raise(error))
}

fn discard(k: Gc<Continuation>) -> Value {
    k.check_usable();
    k.tell_observers(|| id!(c"discard"), Value::NIL);
    let (driver, body, performer) = k.claim();
    body::unwind(driver, body, performer)
}

impl Continuation {
    #[inline]
    fn new(state: State, request: &Request) -> Gc<Self> {
        Gc::with_class(constant!(c"Ruffian::Continuation"), || Self {
            state: Cell::new(state),
            effect: Cell::new(Some(request.effect)),
            observers: Cell::new(request.observers),
        })
    }

    #[inline]
    pub fn suspended(body: Gc<Context>, request: &Request) -> Gc<Self> {
        let performer = request.performer;
        let k = Self::new(State::Suspended { body, performer }, request);
        body.body().continuation.set(Some(k));
        k
    }

    /// The `k` for an in-place clause. It is a reused one unless a closure could keep it.
    #[inline]
    pub fn open(context: Gc<Context>, request: &Request) -> Gc<Self> {
        let state = State::Open {
            performer: request.performer,
        };
        let spare = context.thread.spare_continuations.get();
        let Some(k) = spare.filter(|_| !request.clause.plan.has_closures) else {
            return Self::new(state, request);
        };
        context
            .thread
            .spare_continuations
            .set(match k.state.replace(state) {
                State::Expired { next_spare } => next_spare,
                _ => None,
            });
        k.effect.set(Some(request.effect));
        k.observers.set(request.observers);
        k
    }

    #[inline]
    pub fn is_suspended(&self) -> bool {
        matches!(self.state.get(), State::Suspended { .. })
    }

    /// Uses up a suspended continuation, and returns its body and the fiber that performed.
    #[inline]
    pub fn take_body(&self) -> Option<(Gc<Context>, Gc<Context>)> {
        let State::Suspended { body, performer } = self.state.get() else {
            return None;
        };
        self.state.set(State::Used);
        body.body().continuation.set(None);
        Some((body, performer))
    }

    #[inline]
    fn performer(&self) -> Option<Gc<Context>> {
        match self.state.get() {
            State::Open { performer } | State::Suspended { performer, .. } => Some(performer),
            _ => None,
        }
    }
}

impl Gc<Continuation> {
    /// Ends the use of an in-place `k`. Calls no Ruby.
    #[inline]
    pub fn close(self, context: Gc<Context>, request: &Request) -> Verdict {
        let mut next_spare = None;
        if !request.clause.plan.has_closures {
            next_spare = context.thread.spare_continuations.replace(Some(self));
            self.effect.set(None);
        }
        self.observers.set(None);
        match self.state.replace(State::Expired { next_spare }) {
            State::Decided(verdict) => verdict,
            _ => Verdict::None,
        }
    }

    #[inline]
    fn effect(self) -> Gc<Effect> {
        self.effect.get().unwrap_or_else(|| self.refuse())
    }

    #[inline]
    fn check_usable(self) {
        if self.performer().is_none() {
            self.refuse();
        }
    }

    #[inline]
    fn tell_observers(self, event: impl FnOnce() -> Id, value: Value) {
        if let Some(observers) = self.observers.get() {
            trace::continued(observers, event(), self.effect().value(), value);
        }
    }

    #[inline]
    fn proceed(self, verdict: Verdict, message: Message) -> Value {
        if let State::Open { .. } = self.state.get() {
            self.state.set(State::Decided(verdict));
            return self.value();
        }
        let (driver, body, _) = self.claim();
        body::resume(driver, body, message)
    }

    /// Takes the body for the current fiber to drive, or raises and changes nothing.
    #[inline]
    fn claim(self) -> (Gc<Context>, Gc<Context>, Gc<Context>) {
        let driver = Context::current();
        if self.is_suspended()
            && self
                .performer()
                .is_some_and(|performer| performer.thread != driver.thread)
        {
            faults::raise(id!(c"wrong_thread"), &[self.effect().value()]);
        }
        let (body, performer) = self.take_body().unwrap_or_else(|| self.refuse());
        (driver, body, performer)
    }

    #[cold]
    fn refuse(self) -> ! {
        let fault = match self.state.get() {
            State::Open { .. } | State::Expired { .. } => id!(c"expired"),
            _ => id!(c"already_resumed"),
        };
        faults::raise(fault, &[self.effect.get().into()])
    }
}

impl Mark for Continuation {
    fn mark(&self) {
        self.effect.mark();
        self.observers.mark();
        match self.state.get() {
            State::Open { performer } => performer.mark(),
            State::Decided(Verdict::Resume(value) | Verdict::Raise(value)) => value.mark(),
            State::Expired { next_spare } => next_spare.mark(),
            State::Suspended { body, performer } => {
                body.mark();
                performer.mark();
            }
            State::Decided(Verdict::None) | State::Used => {}
        }
    }
}
