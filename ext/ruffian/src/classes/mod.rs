//! The classes that Ruby sees, one a file. `lib/ruffian` adds the methods that need no Rust.

mod clause;
mod continuation;
mod effect;
mod handler;
mod native;
mod patches;
mod slot;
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
    clause::define(ruffian.as_value().into());
    effect::define(class("Effect")?);
    handler::define(class("Handler")?);
    continuation::define(class("Continuation")?);
    snapshot::define(class("Snapshot")?);
    let slots = ruffian.define_class("Slot", ruby.class_object())?;
    let facade = |name: &str| Ok::<Value, Error>(slots.define_module(name)?.as_value().into());
    slot::define(slots.as_value().into());
    slot::define_facades([
        facade("Reading")?,
        facade("Keeping")?,
        facade("Halting")?,
        facade("Yielding")?,
    ]);
    let patches = ruffian.define_module("Patches")?;
    patches::define(
        patches.as_value().into(),
        patches.define_module("NativeWrappers")?.as_value().into(),
    );
    native::define(ruffian.define_module("Native")?.as_value().into());
    Ok(())
}
