//! Differential testing: random programs, run on every engine and translated for the Ruby gem.
//!
//! `cargo run --example oracle` prints the cases as JSON lines.

mod clauses;
mod generate;
mod ruby;
mod shrink;

use std::sync::Arc;

use ruffian_core::{ClauseTable, Effect};
use serde_json::{Value, json};

use crate::runtime::{Handled, Part};
use crate::{
    Datum, Error, ErrorKind, Options, Order, Program, Result, Source, native, parse, reference,
};
use clauses::Clauses;

pub use clauses::ClauseKind;
pub use generate::generate;
pub use shrink::{candidates, shrink};

const OPTIONS: Options = Options {
    order: Order::LeftToRight,
    max_steps: Some(5_000),
};

/// A program that every implementation must agree on.
///
/// It is short, resumes no continuation twice, passes only integers to operations, and ends in an
/// integer, an unhandled effect or an uncaught `throw`.
pub struct Case {
    source: String,
    program: Arc<Program>,
    clauses: Clauses,
    ruby: String,
}

/// What one implementation did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Observation {
    /// The value, `unhandled E`, `throw`, or else `error: …`.
    pub result: String,
    pub order: Vec<Event>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub effect: String,
    /// Operation clauses are numbered from 0 in the order written.
    pub clause: usize,
    pub argument: String,
}

impl Case {
    /// Fails, with the reason, if the program is not such a one.
    pub fn new(text: &str) -> Result<Self> {
        // Through the printer, so that expressions are numbered alike wherever it is parsed again.
        let source = parse_text(text)?.to_string();
        let program = parse_text(&source)?;
        check_comparable(&program)?;
        let clauses = Clauses::of(&program);
        let ruby = ruby::translate(&program, &clauses)?;
        Ok(Self {
            source,
            program,
            clauses,
            ruby,
        })
    }

    /// As the printer writes it.
    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn ruby(&self) -> &str {
        &self.ruby
    }

    /// How the gem should classify each clause's block, by clause number.
    pub fn clause_kinds(&self) -> Vec<ClauseKind> {
        self.clauses.kinds(&self.program)
    }

    /// What each engine does, by name. The first is the reference.
    pub fn observe(&self) -> Vec<(&'static str, Observation)> {
        let runs = [
            ("reference", reference::trace(&self.program, &OPTIONS)),
            // Engines count steps differently, so the bound here only stops a faulty one.
            (
                "native",
                native::trace(
                    &self.program,
                    &Options {
                        max_steps: Some(1_000_000),
                        ..OPTIONS
                    },
                ),
            ),
            ("flattened", reference::trace(&self.flattened(), &OPTIONS)),
        ];
        runs.map(|(name, run)| (name, self.observation(run))).into()
    }

    pub fn engines_agree(&self) -> bool {
        self.observe().windows(2).all(|pair| pair[0].1 == pair[1].1)
    }

    pub fn to_json(&self) -> Value {
        let engines = self
            .observe()
            .into_iter()
            .map(|(name, Observation { result, order })| {
                let order: Vec<_> = order
                    .iter()
                    .map(|event| json!([event.effect, event.clause, event.argument]))
                    .collect();
                (name.to_owned(), json!({ "result": result, "order": order }))
            });
        json!({
            "source": self.source,
            "ruby": self.ruby,
            "clauses": self.clause_kinds().into_iter().map(ClauseKind::name).collect::<Vec<_>>(),
            "engines": Value::Object(engines.collect()),
        })
    }

    /// The program with subtyping compiled away: no effect has a parent, and a handler lists every
    /// effect that it takes. The engines and the gem share the core's selection, so only this can
    /// show a fault in it.
    fn flattened(&self) -> Arc<Program> {
        let mut copy = parse_text(&self.source)
            .ok()
            .and_then(Arc::into_inner)
            .expect("a printed program parses");
        for declaration in &mut copy.effects {
            declaration.effect = Effect::new(None);
        }
        for handler in &mut copy.handlers {
            let written = std::mem::replace(&mut handler.clauses, ClauseTable::new());
            for (effect, _) in self.program.effects() {
                let mut lineage =
                    std::iter::successors(Some(effect), |&effect| self.program[effect].parent);
                if let Some(least) = lineage
                    .find_map(|ancestor| written.iter().find(|clause| clause.effect == ancestor))
                {
                    handler
                        .clauses
                        .insert(&copy.effects[effect.index()].effect, *least);
                }
            }
        }
        Arc::new(copy)
    }

    fn observation(&self, (result, handled): (Result<Datum>, Vec<Handled>)) -> Observation {
        let result = match result {
            Ok(value) => value.to_string(),
            Err(error) => match (error.kind(), error.message().split('`').nth(1)) {
                (ErrorKind::UnhandledEffect, Some(effect)) => format!("unhandled {effect}"),
                (ErrorKind::UncaughtThrow, _) => "throw".to_owned(),
                _ => format!("error: {error}"),
            },
        };
        let order = handled.into_iter().map(|handled| Event {
            effect: self.program[handled.effect].name.to_string(),
            clause: self.clauses.number(handled.clause),
            argument: handled.argument.to_string(),
        });
        Observation {
            result,
            order: order.collect(),
        }
    }
}

fn parse_text(text: &str) -> Result<Arc<Program>> {
    parse(&Source::new("case", text)?)
}

fn check_comparable(program: &Arc<Program>) -> Result<()> {
    let (result, handled) = reference::trace_one_shot(program, &OPTIONS);
    let value = match result {
        Ok(value) => Some(value),
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::UnhandledEffect | ErrorKind::UncaughtThrow
            ) =>
        {
            None
        }
        Err(error) => return Err(error),
    };
    let mut observed = handled
        .iter()
        .map(|handled| &handled.argument)
        .chain(&value);
    match observed.find(|datum| !matches!(datum.parts(), [Part::Int(_)])) {
        Some(other) => Err(Error::new(
            ErrorKind::Unsupported,
            format!("the oracle compares only integers, not {other}"),
        )),
        None => Ok(()),
    }
}
