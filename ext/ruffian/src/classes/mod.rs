//! The classes that Ruby sees, one a file. `lib/ruffian` adds the methods that need no Rust.

mod continuation;
mod effect;
mod enumerator;
mod handler;
mod native;
mod snapshot;

use magnus::prelude::*;
use magnus::{Error, Ruby};

use crate::vm::Value;

pub fn define(ruby: &Ruby) -> Result<(), Error> {
    let ruffian = ruby.define_module("Ruffian")?;
    let class = |name: &str| {
        Ok::<Value, Error>(
            ruffian
                .define_class(name, ruby.class_object())?
                .as_value()
                .into(),
        )
    };
    effect::define(class("Effect")?);
    handler::define(class("Handler")?);
    continuation::define(class("Continuation")?);
    snapshot::define(class("Snapshot")?);
    enumerator::define(ruffian.define_module("Lending")?.as_value().into());
    native::define(ruffian.define_module("Native")?.as_value().into());
    Ok(())
}
