//! Programs that pass the checker do not go wrong, and mean the same on the machine.
//!
//! `RUFFIAN_TYPED_PROGRAMS` sets how many well-typed programs there are; the rest scale with it.

use std::collections::BTreeMap;
use std::slice;

use super::{generator, parsed, untyped};
use crate::runtime::Part;
use crate::typed::types::{Shape, Type, TypeId};
use crate::typed::{Checked, check, compile, machine};
use crate::{Datum, ErrorKind, Options, Order, Result, reference};

const MAX_STEPS: u64 = 3_000;
const CUT_SHORT: &str = "cut short";

pub fn count() -> u64 {
    let count = std::env::var("RUFFIAN_TYPED_PROGRAMS");
    count.map_or(2_000, |count| {
        count.parse().expect("RUFFIAN_TYPED_PROGRAMS is a number")
    })
}

#[derive(Default)]
struct Tally(BTreeMap<&'static str, u64>);

impl Tally {
    /// Tries `programs` programs, half of them in each order.
    fn of(title: &str, programs: u64, generate: impl Fn(u64) -> String) -> Self {
        let mut tally = Self::default();
        for seed in 0..programs {
            let order = [Order::LeftToRight, Order::RightToLeft][seed as usize % 2];
            let text = generate(seed);
            if let Err(fault) = tally.examine(&text, order) {
                panic!("seed {seed}, {order:?}: {fault}\n{text}");
            }
        }
        println!("{title}: {:?}", tally.0);
        tally
    }

    fn get(&self, key: &str) -> u64 {
        self.0.get(key).copied().unwrap_or(0)
    }

    fn note(&mut self, key: &'static str, holds: bool) {
        *self.0.entry(key).or_default() += u64::from(holds);
    }

    fn examine(&mut self, text: &str, order: Order) -> Result<(), String> {
        let program = parsed(text);
        let checked = match check(&program, order) {
            Ok(checked) => checked,
            Err(error) if error.kind() == ErrorKind::Type => {
                self.note("rejected", true);
                return Ok(());
            }
            Err(error) => return Err(error.to_string()),
        };
        self.note("accepted", true);
        let limited = |max_steps| Options {
            order,
            max_steps: Some(max_steps),
        };
        let (expected, effects) = reference::trace(&program, &limited(MAX_STEPS));
        let outcome = outcome(&expected, &checked)?;
        self.note(outcome, true);
        if text.starts_with("reset") {
            self.note("had a shift", text.contains("shift"));
            return Ok(());
        }
        let code = compile(&checked).map_err(|error| error.to_string())?;
        // An instruction is less than a reduction.
        let steps = MAX_STEPS * if outcome == CUT_SHORT { 1 } else { 100 };
        let (options, mut trace) = (limited(steps), Vec::new());
        let result = machine::run(&code, &options, &mut || false, Some(&mut trace));
        let agree = match outcome {
            CUT_SHORT => {
                self::outcome(&result, &checked).is_ok()
                    && trace.iter().zip(&effects).all(|(a, b)| a == b)
            }
            _ => (&result, &trace) == (&expected, &effects),
        };
        if !agree {
            return Err(format!(
                "machine {result:?} {trace:?}\nreference {expected:?} {effects:?}"
            ));
        }
        self.note("handled an effect", !trace.is_empty());
        self.note("handled ten effects", trace.len() >= 10);
        self.note("used a polymorphic variable", !code.instances.is_empty());
        Ok(())
    }
}

/// How a run ended, or an error if the checker has promised that it would not end so.
fn outcome(result: &Result<Datum>, checked: &Checked) -> Result<&'static str, String> {
    let ty = checked.type_of(checked.effects().program().body());
    match result {
        Ok(value) if has_type(&mut value.parts().iter(), ty, checked) => Ok("gave a value"),
        Ok(value) => Err(format!(
            "{value} does not have the type {:?}",
            checked.printed_type()
        )),
        Err(error) => match error.kind() {
            ErrorKind::Primitive => Ok("failed in a primitive"),
            ErrorKind::StepLimit | ErrorKind::Limit => Ok(CUT_SHORT),
            _ => Err(error.to_string()),
        },
    }
}

/// Reads one value from `parts`. No value has the type `'a`.
pub fn has_type(parts: &mut slice::Iter<Part>, ty: TypeId, checked: &Checked) -> bool {
    let (Some(part), Type::Shape(shape)) = (parts.next(), checked.types()[ty]) else {
        return false;
    };
    match (part, shape) {
        (Part::Pair, Shape::Pair(a, b)) => {
            has_type(parts, a, checked) && has_type(parts, b, checked)
        }
        (Part::List(length), Shape::List(item)) => {
            (0..*length).all(|_| has_type(parts, item, checked))
        }
        (Part::Int(_), Shape::Int)
        | (Part::Bool(_), Shape::Bool)
        | (Part::Unit, Shape::Unit)
        | (Part::Function | Part::Op(_), Shape::Fun(..))
        | (Part::Handler, Shape::Handler(..)) => true,
        _ => false,
    }
}

#[test]
fn well_typed_programs_are_sound() {
    let tally = Tally::of("well typed", count(), |seed| {
        generator::program(seed, false)
    });
    assert!(tally.get("rejected") <= count() / 1000);
    assert!(tally.get("gave a value") > count() * 3 / 4);
    assert!(tally.get("handled an effect") > count() / 2);
    assert!(tally.get("used a polymorphic variable") > count() / 4);
}

#[test]
fn programs_with_slips_are_rejected_or_sound() {
    let tally = Tally::of("with slips", count() / 2, |seed| {
        generator::program(seed, true)
    });
    assert!(tally.get("rejected") > count() / 20);
}

#[test]
fn arbitrary_programs_with_handlers_are_rejected_or_sound() {
    let tally = Tally::of("arbitrary, handlers", 2 * count(), untyped::with_handlers);
    assert!(tally.get("handled an effect") > count() / 100);
}

#[test]
fn arbitrary_programs_with_shift_reset_are_rejected_or_sound() {
    let tally = Tally::of(
        "arbitrary, shift/reset",
        2 * count(),
        untyped::with_shift_reset,
    );
    assert!(tally.get("had a shift") > count() / 10);
}
