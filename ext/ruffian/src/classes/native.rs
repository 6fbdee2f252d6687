//! `Ruffian::Native`, the private switches and services that the gem's Ruby code uses.

use crate::analysis;
use crate::dispatch::run;
use crate::dispatch::trace;
use crate::vm::Value;

pub fn define(module: Value) {
    module
        .function(c"observe", |[observer]| trace::observe_block(observer))
        .function(c"builtin?", |[receiver, name]| {
            receiver.has_builtin(name).into()
        })
        .function(c"class_of", |[value]| value.class())
        .function(c"live_fibers", |[]| {
            Value::integer(crate::fibers::budget::live_fibers())
        })
        .function(c"fibers_forced?", |[]| run::fibers_forced().into())
        .function(c"fibers_forced=", |[forced]| {
            run::force_fibers(forced.is_truthy());
            forced
        })
        .function(c"bytecode_trusted=", |[trusted]| {
            analysis::trust_bytecode(trusted.is_truthy());
            trusted
        })
        .function(c"read_bytecode", |[listing]| analysis::explain(listing));
}
