//! Raises the errors that `lib/ruffian/internal/faults.rb` words.

use crate::vm::{self, Id, Value, constant};

/// Raises what the named method of `Ruffian::Faults` builds.
#[cold]
pub fn raise(fault: Id, details: &[Value]) -> ! {
    vm::raise(build(fault, details))
}

#[cold]
pub fn build(fault: Id, details: &[Value]) -> Value {
    constant!(c"Ruffian::Faults").send(fault, details)
}

/// The running method's block, which it cannot do without.
#[inline]
pub fn required_block(method: Id) -> Value {
    vm::block().unwrap_or_else(|| missing_block(method))
}

#[inline]
pub fn require_block(method: Id) {
    if !vm::block_given() {
        missing_block(method)
    }
}

#[cold]
fn missing_block(method: Id) -> ! {
    raise(vm::id!(c"missing_block"), &[method.to_symbol()])
}
