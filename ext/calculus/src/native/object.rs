//! The native engine's functions, handlers and continuations, and how its computations end.

use std::cell::Cell;

use crate::Error;
use crate::ast::{Clause, ExprId, HandlerId};
use crate::runtime::{self, Opaque, Shared};

pub type Value = runtime::Value<Object>;
pub type Env = runtime::Env<Value>;
pub type Context = ruffian_core::Context<Value>;
pub type Handler = ruffian_core::Handler<Value, Outcome<Exit>>;
pub type Continuation = ruffian_core::Continuation<Value, Outcome<Exit>>;
pub type Outcome<T> = Result<T, Stop>;

#[derive(Clone)]
pub enum Object {
    Function(Shared<Closure>),
    /// Binds itself before its argument, which spares the environment a cycle.
    Recursive(Shared<Closure>),
    Handler(Shared<HandlerClosure>),
    Continuation(Shared<Resumption>),
}

impl Opaque for Object {
    fn is_handler(&self) -> bool {
        matches!(self, Self::Handler(_))
    }
}

pub struct Closure {
    pub body: ExprId,
    pub env: Env,
}

pub struct HandlerClosure {
    pub id: HandlerId,
    pub env: Env,
}

pub struct Resumption {
    /// Empty once used.
    pub k: Cell<Option<Continuation>>,
    pub delimiter: Delimiter,
}

/// The construct that a continuation reaches up to, and reinstalls.
#[derive(Clone)]
pub enum Delimiter {
    Handler(Shared<HandlerClosure>),
    Reset,
}

/// How control leaves a delimiter. What follows runs outside it, in tail position.
pub enum Exit {
    Returned(Value),
    /// The core selected this clause for an operation.
    Caught(Clause, Continuation, Value),
    /// A `shift`, whose body comes as a function of `k`.
    Shifted(Continuation, Value),
}

/// Why a computation gives no value.
pub enum Stop {
    Throw(ExprId),
    Fault(Error),
    /// A `reset`'s last act is to resume a `shift`'s continuation. That brings its own `reset`,
    /// so this one ends first and frees its stack.
    Handover(Box<(Continuation, Value)>),
}

/// What is left to do after a reduction.
pub enum Next {
    Eval(ExprId, Env),
    Return(Value),
}

pub fn closure(body: ExprId, env: Env) -> Shared<Closure> {
    Shared::new(Closure { body, env })
}

pub fn continuation(k: Continuation, delimiter: Delimiter) -> Value {
    let k = Cell::new(Some(k));
    Value::Opaque(Object::Continuation(Shared::new(Resumption {
        k,
        delimiter,
    })))
}
