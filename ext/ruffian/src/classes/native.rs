//! `Ruffian::Native`, the private switches and services that the gem's Ruby code uses.

use crate::dispatch::{restarts, run, trace};
use crate::fibers::{budget, guest};
use crate::host::libraries;
use crate::model::{Context, Role};
use crate::vm::{self, Value};
use crate::{analysis, patches};

/// More than `Ruffian::Origin` reads.
const FINGERPRINTED_FRAMES: usize = 20;

pub fn define(module: Value) {
    module
        .function(c"observe", |[observer]| {
            trace::observe(observer, |table| {
                run::block_in_frame(Context::current(), table, Role::Run, Value::NIL)
            })
        })
        .function(c"offer_restarts", |[offer]| restarts::offer_to_block(offer))
        .function(c"inherit", |[]| {
            patches::INHERIT.meet();
            let context = Context::current();
            run::block_in_frame(
                context,
                context.thread.empty_table,
                Role::Inheriting,
                Value::NIL,
            )
        })
        .function(c"without_handlers", |[]| run::block_alone())
        .function(c"look_for_libraries", |[]| libraries::look_again())
        .function(c"while_listing", |[]| analysis::while_listing())
        .function(c"builtin?", |[receiver, name]| {
            receiver.has_builtin(name).into()
        })
        .function(c"class_of", |[value]| value.class())
        .function(c"class_of_methods", |[value]| value.class_of_methods())
        .function(c"fingerprint", |paths| {
            vm::stack::fingerprint::<FINGERPRINTED_FRAMES>(paths).into()
        })
        .function(c"fiber_entry", |[]| guest::new_entry_point())
        .function(c"work", |[]| guest::work(Context::current()))
        .function(c"reraise", |[error]| vm::reraise(error))
        .function(c"live_fibers", |[]| Value::integer(budget::live_fibers()))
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
