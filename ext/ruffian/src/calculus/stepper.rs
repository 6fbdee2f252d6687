//! A run of the reference engine that is paused between steps.

use std::cell::Cell;

use magnus::prelude::*;
use magnus::{Error, RClass, RModule, Ruby, Value, method};
use ruffian_calculus::reference::{self, Step};

use super::census::{self, Entry};
use super::script::{Given, Script};
use super::{guarded, interruptibly};
use crate::vm::{Gc, Mark, managed};

/// The engine's stepper is not `Send`, as magnus would need. It shares its `Rc`s with nothing, so
/// the collector may free it on any thread.
struct Stepper(Cell<Option<(reference::Stepper, Script, Entry)>>);

managed!(Stepper, c"Ruffian::Native::MiniEff::Stepper");

impl Mark for Stepper {
    fn mark(&self) {}
}

/// The number and the program, then the rule, the redex and its result.
type Report = (u64, String, Option<(&'static str, String, String)>);

pub fn define(ruby: &Ruby, module: RModule) -> Result<(), Error> {
    let class = module.define_class("Stepper", ruby.class_object())?;
    class.undef_default_alloc_func();
    class.define_singleton_method("new", method!(new, 2))?;
    class.define_method("advance", method!(advance, 0))?;
    class.define_method("free", method!(free, 0))
}

fn new(ruby: &Ruby, class: RClass, given: Given, skip_calls: bool) -> Result<Value, Error> {
    let object = Gc::with_class(class.as_value().into(), || Stepper(Cell::new(None)));
    guarded(|| {
        let script = Script::parse(ruby, given)?;
        let mut steps = reference::Stepper::new(script.program.clone(), &script.options);
        steps.skip_calls(skip_calls);
        let entry = census::STEPPERS.enter(script.source.text().len());
        object.0.set(Some((steps, script, entry)));
        Ok(object.value().to_magnus())
    })
}

/// The next step, or nil after the last. An error ends the run.
fn advance(ruby: &Ruby, this: Value) -> Result<Option<Report>, Error> {
    guarded(|| {
        let this = stepper(this);
        let Some((mut steps, script, entry)) = this.0.take() else {
            return Ok(None);
        };
        let step = interruptibly(ruby, |poll| steps.next_polling(poll))?;
        let step = step
            .transpose()
            .map_err(|error| script.error(ruby, &error))?;
        this.0.set(Some((steps, script, entry)));
        Ok(step.map(report))
    })
}

fn free(this: Value) {
    guarded(|| stepper(this).0.set(None));
}

fn stepper(this: Value) -> Gc<Stepper> {
    Gc::downcast(this.into()).expect("only `new` makes an instance")
}

fn report(step: Step) -> Report {
    let change =
        (step.change).map(|change| (change.rule.name(), change.redex.text, change.result.text));
    (step.number, step.program, change)
}
