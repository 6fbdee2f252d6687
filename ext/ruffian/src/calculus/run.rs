//! A run on any engine. It is new, then suspended between calls of `advance`, then over.

use std::cell::Cell;
use std::collections::HashMap;

use magnus::prelude::*;
use magnus::{Error, IntoValue, RArray, RModule, Ruby, TypedData, Value, function, method};
use ruffian_calculus::host::{Paused, Progress, Question};
use ruffian_calculus::{Datum, Engine, ErrorKind, Span, native, reference};

use super::census::{self, Entry};
use super::script::{Given, Script};
use super::{answer, datum, guarded, interruptibly};

const MULTI_SHOT: &str =
    "continuations are one-shot on the native engine; pass engine: :reference to resume one twice";

#[magnus::wrap(class = "Ruffian::Native::MiniEff::Run", free_immediately)]
struct Run(Cell<Option<(Stage, Setting)>>);

enum Stage {
    New(Engine),
    Paused(Paused),
    Asked(Question),
}

struct Setting {
    script: Script,
    /// The place of each operation's Ruby effect in the caller's list.
    slots: HashMap<String, usize>,
    entry: Entry,
}

pub fn define(ruby: &Ruby, module: RModule) -> Result<(), Error> {
    let class = module.define_class("Run", ruby.class_object())?;
    // magnus finds the class by its path, which is about to be private.
    <Run as TypedData>::class(ruby);
    class.define_singleton_method("new", function!(Run::new, 3))?;
    class.define_method("advance", method!(Run::advance, 1))?;
    class.define_method("free", method!(Run::free, 0))
}

impl Run {
    fn new(ruby: &Ruby, given: Given, names: Vec<String>, engine: String) -> Result<Self, Error> {
        let named = Engine::ALL.iter().find(|it| it.name() == engine);
        let engine = guarded(|| *named.expect("the caller has checked the engine's name"));
        let script = guarded(|| Script::parse(ruby, given))?;
        let setting = Setting {
            entry: census::RUNS.enter(script.source.text().len()),
            slots: names.into_iter().zip(0..).collect(),
            script,
        };
        Ok(Self(Cell::new(Some((Stage::New(engine), setting)))))
    }

    /// Runs a little further. Gives nil for a pause, `[slot, argument]` for an operation whose
    /// answer the next call brings, and `[nil, value]` at the end. An error ends the run.
    fn advance(ruby: &Ruby, this: &Self, answer: Value) -> Result<Option<RArray>, Error> {
        guarded(|| {
            let (stage, setting) = this.0.take().expect("the run is not over");
            let (stage, report) = match setting.wake(ruby, stage, answer)? {
                Progress::Done(value) => return setting.result(ruby, &value).map(Some),
                Progress::Paused(paused) => (Stage::Paused(paused), None),
                Progress::Performed(question) => {
                    let (question, report) = setting.request(ruby, question)?;
                    (Stage::Asked(question), Some(report))
                }
            };
            this.0.set(Some((stage, setting)));
            Ok(report)
        })
    }

    fn free(&self) {
        guarded(|| self.0.set(None));
    }
}

impl Setting {
    fn wake(&self, ruby: &Ruby, stage: Stage, answer: Value) -> Result<Progress, Error> {
        let script = &self.script;
        let progress = match stage {
            Stage::New(Engine::Native) => native::start(&script.program, &script.options),
            Stage::New(Engine::Reference) => reference::start(&script.program, &script.options),
            // A checked program leaves nothing to its host, so it need never suspend.
            Stage::New(engine @ Engine::Machine) => interruptibly(ruby, |poll| {
                engine.run(&script.program, &script.options, poll)
            })?
            .map(Progress::Done),
            Stage::Paused(paused) => {
                self.entry.grow(census::BYTES_PER_PAUSE);
                paused.resume()
            }
            Stage::Asked(question) => {
                let effect = &script.program[question.effect()];
                match answer::parts(answer, &effect.signature.result) {
                    Ok(parts) => {
                        self.entry.grow(parts.len() * census::BYTES_PER_PART);
                        question.resume(&parts)
                    }
                    Err(fault) => {
                        let message = format!("the answer to `{}` {fault}", effect.name);
                        return Err(script.conversion_error(ruby, message, abandon(question)));
                    }
                }
            }
        };
        progress.map_err(|error| match error.kind() {
            ErrorKind::AlreadyResumed => script.error(ruby, &error.with_help(MULTI_SHOT)),
            _ => script.error(ruby, &error),
        })
    }

    fn request(&self, ruby: &Ruby, question: Question) -> Result<(Question, RArray), Error> {
        let name = &self.script.program[question.effect()].name;
        // As with clauses, the least match wins.
        let slot = question.names().find_map(|name| self.slots.get(name));
        let Some(&slot) = slot else {
            let remedy = format!("give it a Ruby effect: effects: {{ \"{name}\" => effect }}");
            let error = unhandled(question);
            // A note points at a clause that did not apply, and the help says why.
            let advice = error
                .help()
                .filter(|_| error.has_notes())
                .unwrap_or("handle it");
            let help = format!("{advice}, or {remedy}");
            let error = error.with_help(help);
            return Err(self.script.error(ruby, &error));
        };
        if let Some(message) =
            datum::refusal(question.argument(), || format!("the argument of `{name}`"))
        {
            return Err(self
                .script
                .conversion_error(ruby, message, abandon(question)));
        }
        let report = report(ruby, Some(slot), question.argument())?;
        Ok((question, report))
    }

    fn result(&self, ruby: &Ruby, value: &Datum) -> Result<RArray, Error> {
        let program = &self.script.program;
        match datum::refusal(value, || "the program's value".to_owned()) {
            Some(message) => {
                Err(self
                    .script
                    .conversion_error(ruby, message, Some(program.span(program.body()))))
            }
            None => report(ruby, None, value),
        }
    }
}

fn report(ruby: &Ruby, slot: Option<usize>, value: &Datum) -> Result<RArray, Error> {
    let value = datum::to_ruby(ruby, value)?;
    Ok(ruby.ary_new_from_values(&[slot.into_value_with(ruby), value]))
}

/// Ends the run with the error for an unhandled effect, which no program can catch.
fn unhandled(question: Question) -> ruffian_calculus::Error {
    let error = question.decline().err();
    error
        .filter(|error| error.kind() == ErrorKind::UnhandledEffect)
        .expect("a declined operation ends the run")
}

/// Ends the run, and gives the place of the operation.
fn abandon(question: Question) -> Option<Span> {
    unhandled(question).span()
}
