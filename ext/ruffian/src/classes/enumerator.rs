//! `Ruffian::Lending`, which is prepended to `Enumerator` so that its fiber finds the handlers of
//! whoever steps it.

use crate::host::lending;
use crate::vm::{self, Value, constant, id};

pub fn define(module: Value) {
    for name in [c"next", c"next_values", c"peek", c"peek_values"] {
        module.wrapper(name, |arguments| {
            lending::during(|| vm::call_super(arguments))
        });
    }
    constant!(c"Enumerator").send(id!(c"prepend"), &[module]);
}
