//! Tells a clause's own exceptions and throws from those that only happened to land in it.

use crate::vm::{Value, constant, id};

pub fn is_unwind(error: Value) -> bool {
    error.is_a(constant!(c"Ruffian::Unwind"))
}

pub fn new_unwind() -> Value {
    constant!(c"Ruffian::Unwind").allocate()
}

/// Whether an exception that arrived in a clause is really meant for the code around the perform.
pub fn belongs_to_body(error: Value) -> bool {
    !is_unwind(error)
        && constant!(c"Ruffian::Crossing")
            .send(id!(c"timeout_in_flight?"), &[error])
            .is_truthy()
}

/// Whether it is a timeout, a signal or a shutdown.
pub fn is_interrupt(error: Value) -> bool {
    constant!(c"Ruffian::Crossing")
        .send(id!(c"interrupt?"), &[error])
        .is_truthy()
}

/// Before timeout 0.3, a timeout is a `throw` with its exception for a tag. Calls no Ruby.
pub fn is_timeout_tag(tag: Value) -> bool {
    tag.is_a(constant!(c"Exception"))
}

/// Passes on the kill that ended a guest.
pub fn die() -> Value {
    constant!(c"Ruffian::Crossing").send(id!(c"die"), &[])
}
