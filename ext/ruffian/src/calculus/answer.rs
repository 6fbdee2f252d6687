//! Ruby's values as MiniEff's. An Array may be a pair or a list, so the declared type decides.

use magnus::prelude::*;
use magnus::value::{Qfalse, Qtrue};
use magnus::{Integer, RArray, Value};
use ruffian_calculus::ast::Type;
use ruffian_calculus::limits::VALUE_PARTS;
use ruffian_calculus::runtime::{Part, memory};

/// The parts of `value` in prefix order, or else the end of a sentence about the answer.
pub fn parts(value: Value, declared: &Type) -> Result<Vec<Part>, String> {
    // As for a Ruby method whose result nobody reads.
    if *declared == Type::Unit {
        return Ok(vec![Part::Unit]);
    }
    let mut parts = Vec::new();
    flatten(value, declared, &mut parts)?;
    Ok(parts)
}

/// Recurses on the type, which is shallow, so a deep or cyclic Array is only a mismatch.
fn flatten(value: Value, declared: &Type, parts: &mut Vec<Part>) -> Result<(), String> {
    if parts.len() == VALUE_PARTS {
        return Err(format!("has more than the limit of {VALUE_PARTS} parts"));
    }
    let part = outermost_part(value, declared).ok_or_else(|| mismatch(value, declared))?;
    memory::push(parts, part).map_err(|refusal| format!("is too large: {refusal}"))?;
    let Some(items) = RArray::from_value(value) else {
        return Ok(());
    };
    (0..items.len()).try_for_each(|place| {
        let declared = match (declared, place) {
            (Type::List(item) | Type::Pair(item, _), 0)
            | (Type::List(item) | Type::Pair(_, item), _) => item,
            _ => unreachable!("only pairs and lists match an Array"),
        };
        let item = items.entry(place as isize).expect("any object is a value");
        flatten(item, declared, parts)
    })
}

fn outermost_part(value: Value, declared: &Type) -> Option<Part> {
    match declared {
        Type::Int => Integer::from_value(value)?.to_i64().ok().map(Part::Int),
        Type::Bool => truth(value).map(Part::Bool),
        Type::Unit => value.is_nil().then_some(Part::Unit),
        Type::Pair(..) => (RArray::from_value(value)?.len() == 2).then_some(Part::Pair),
        Type::List(_) => Some(Part::List(RArray::from_value(value)?.len())),
        Type::Fun(..) | Type::Handler(..) => None,
    }
}

fn truth(value: Value) -> Option<bool> {
    (Qtrue::from_value(value).map(|_| true)).or(Qfalse::from_value(value).map(|_| false))
}

fn mismatch(value: Value, declared: &Type) -> String {
    let wanted = match declared {
        Type::Int => "an Integer that fits in 64 bits",
        Type::Bool => "true or false",
        Type::Unit => "nil",
        Type::Pair(..) => "an Array of length 2",
        Type::List(_) => "an Array",
        Type::Fun(..) => "a function, which cannot cross from Ruby",
        Type::Handler(..) => "a handler, which cannot cross from Ruby",
    };
    format!("has {} where its signature needs {wanted}", describe(value))
}

/// Calls no method of the value, which may be huge or have none.
fn describe(value: Value) -> String {
    if let Some(items) = RArray::from_value(value) {
        format!("an Array of length {}", items.len())
    } else if let Some(integer) = Integer::from_value(value) {
        (integer.to_i64()).map_or_else(|_| "a huge Integer".to_owned(), |n| n.to_string())
    } else if let Some(truth) = truth(value) {
        truth.to_string()
    } else if value.is_nil() {
        "nil".to_owned()
    } else {
        format!("an instance of {}", value.class().inspect())
    }
}
