//! Run-time errors, worded once for all engines. The engine adds the place with [`Error::at`].

use ruffian_core::Error as CoreError;

use super::{Opaque, Value};
use crate::ast::{Clause, EffectRef};
use crate::{Error, ErrorKind, Program, Span, limits};

pub const MISSING_ARGUMENT: &str =
    "is an argument missing? Write `f a b`, not `f(a, b)`, and `f (-1)`, not `f -1`";
pub const UNAPPLIED_OPERATION: &str =
    "an operation is performed when it is applied, as in `Ask ()`";
pub const STRAY_ARGUMENT: &str = "`a b` applies `a` to `b`; look for a missing operator, comma or bracket, or an argument too many";

/// `user` needed `wanted` and was given `found`.
#[cold]
pub fn wrong_sort<X: Opaque>(user: &str, wanted: &str, found: &Value<X>) -> Error {
    Error::new(
        ErrorKind::Stuck,
        format!("`{user}` needs {wanted}, but got {}", found.sort()),
    )
    .with_any_help(match found {
        Value::Op(_) => Some(UNAPPLIED_OPERATION),
        Value::Opaque(opaque) if !opaque.is_handler() => Some(MISSING_ARGUMENT),
        _ => None,
    })
}

#[cold]
pub fn not_a_function<X: Opaque>(found: &Value<X>) -> Error {
    let message = format!(
        "only a function or an operation can be applied, but this is {}",
        found.sort()
    );
    Error::new(ErrorKind::Stuck, message).with_help(match found {
        Value::Opaque(_) => "run code under a handler by `with h handle e`",
        _ => STRAY_ARGUMENT,
    })
}

#[cold]
pub fn not_a_handler<X: Opaque>(found: &Value<X>) -> Error {
    wrong_sort("with", "a handler", found)
}

/// `places` are the perform, and any calls through which it is known to be reached.
#[cold]
pub fn unhandled(program: &Program, effect: EffectRef, places: &[Span]) -> Error {
    let message = format!("unhandled effect `{}`", program[effect].name);
    advise_on_unhandled(
        Error::new(ErrorKind::UnhandledEffect, message),
        program,
        effect,
        places,
    )
}

/// To advise a new clause would mislead if the program has one, so this says why that one did not apply.
pub fn advise_on_unhandled(
    error: Error,
    program: &Program,
    effect: EffectRef,
    places: &[Span],
) -> Error {
    const SHOWN: usize = 8;
    let lineage: Vec<_> = program.lineage(effect).collect();
    // A parent has a smaller id than its children, so the lineage is sorted.
    let takes = |clause: &&Clause| lineage.binary_search_by(|it| clause.effect.cmp(it)).is_ok();
    let mut takers = (program.handlers.iter())
        .filter_map(|handler| Some((handler, handler.clauses.iter().find(takes)?)));
    let own = takers.clone().find(|(handler, _)| {
        let mut bodies = handler.bodies().map(|body| program.span(body));
        bodies.any(|body| places.iter().any(|&place| body.contains(place)))
    });
    let name = &program[effect].name;
    if let Some((_, clause)) = own {
        return error.with_note(clause.span, "this clause covers only the code after `handle`").with_help(format!(
            "a clause runs outside its own handler, so this `{name}` needs another handler around the whole `with`"
        ));
    }
    if let Some((_, clause)) = takers.next() {
        return error.with_note(clause.span, "this clause's handler is not around it when it runs").with_help(
            "a handler covers only what runs during its `handle`; a clause runs outside its own handler, \
             and so does a function that is called after the handler has ended",
        );
    }
    let names: Vec<_> = (lineage.iter().take(SHOWN))
        .map(|&effect| format!("`{}`", program[effect].name))
        .collect();
    error.with_help(format!(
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
    .with_help("put `reset (…)` around the part of the program that `shift` should capture")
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

/// `limit` is a number and what it counts.
#[cold]
pub fn too_deep(limit: usize, unit: &str) -> Error {
    let message = format!("recursion is too deep: it needs more than the limit of {limit} {unit}");
    Error::new(ErrorKind::Limit, message)
        .with_help("look for a missing base case, or make the call a tail call")
}

/// Words an error of the core. Apart from an unhandled effect, MiniEff meets only its limits.
#[cold]
pub fn out_of_stack(error: CoreError) -> Error {
    let limit = |message: String| Error::new(ErrorKind::Limit, message);
    match error {
        CoreError::TooDeep { limit } => too_deep(limit >> 20, "MiB of stack"),
        CoreError::TooManyHandlers { limit: most } => limit(format!(
            "more than the limit of {most} handlers are running or suspended"
        ))
        .with_help(
            "on the native engine each handler, `reset` and unused continuation holds a stack; \
                 the reference engine has no such limit",
        ),
        CoreError::TooManyStacks { .. } => limit(error.to_string()).with_help(
            "suspended programs and handlers hold them; resume or discard continuations",
        ),
        CoreError::NoStack(_) => memory_refused(),
        _ => limit(error.to_string()),
    }
}

#[cold]
pub fn memory_refused() -> Error {
    Error::new(
        ErrorKind::Limit,
        "the program needs more memory than the system's limit for this process",
    )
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
