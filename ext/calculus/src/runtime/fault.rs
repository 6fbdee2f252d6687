//! Run-time errors, worded once for all engines. The engine adds the place with [`Error::at`].

use super::{Opaque, Value};
use crate::ast::EffectRef;
use crate::{Error, ErrorKind, Program, limits};

/// `user` needed `wanted` and was given `found`.
#[cold]
pub fn wrong_sort<X: Opaque>(user: &str, wanted: &str, found: &Value<X>) -> Error {
    Error::new(
        ErrorKind::Stuck,
        format!("`{user}` needs {wanted}, but got {}", found.sort()),
    )
}

#[cold]
pub fn not_a_function<X: Opaque>(found: &Value<X>) -> Error {
    let message = format!(
        "only a function or an operation can be applied, but this is {}",
        found.sort()
    );
    Error::new(ErrorKind::Stuck, message)
}

#[cold]
pub fn not_a_handler<X: Opaque>(found: &Value<X>) -> Error {
    wrong_sort("with", "a handler", found)
}

#[cold]
pub fn unhandled(program: &Program, effect: EffectRef) -> Error {
    const SHOWN: usize = 8;
    let lineage = std::iter::successors(Some(effect), |&effect| program[effect].parent);
    let names: Vec<_> = lineage
        .take(SHOWN)
        .map(|effect| format!("`{}`", program[effect].name))
        .collect();
    Error::new(
        ErrorKind::UnhandledEffect,
        format!("unhandled effect {}", names[0]),
    )
    .with_help(format!(
        "perform it under a handler with a clause for {}",
        names.join(" or ")
    ))
}

#[cold]
pub fn uncaught_throw() -> Error {
    Error::new(ErrorKind::UncaughtThrow, "uncaught `throw`")
        .with_help("put it inside `try … catch …`")
}

#[cold]
pub fn shift_without_reset() -> Error {
    Error::new(
        ErrorKind::ShiftWithoutReset,
        "`shift` has no `reset` around it",
    )
}

#[cold]
pub fn already_resumed() -> Error {
    Error::new(
        ErrorKind::AlreadyResumed,
        "this continuation was already resumed",
    )
    .with_help(
        "continuations are one-shot on the native engine and multi-shot on the reference engine",
    )
}

#[cold]
pub fn too_deep() -> Error {
    Error::new(ErrorKind::Limit, "recursion is too deep")
        .with_help("look for a missing base case, or make the call a tail call")
}

#[cold]
pub fn too_large() -> Error {
    let message = format!(
        "a value has more than the limit of {} parts",
        limits::VALUE_PARTS
    );
    Error::new(ErrorKind::Limit, message)
}

#[cold]
pub fn out_of_memory() -> Error {
    let message = format!(
        "the run needs more than the limit of {} MiB",
        limits::HEAP_BYTES >> 20
    );
    Error::new(ErrorKind::Limit, message)
}

#[cold]
pub fn interrupted() -> Error {
    Error::new(ErrorKind::Interrupted, "interrupted")
}
