//! MiniEff's values as Ruby's.

use magnus::prelude::*;
use magnus::{Error, IntoValue, Ruby, Value};
use ruffian_calculus::Datum;
use ruffian_calculus::runtime::Part;

/// Why `datum`, which is `what`, cannot cross to Ruby, if it cannot.
pub fn refusal(datum: &Datum, what: impl FnOnce() -> String) -> Option<String> {
    let culprit = datum.parts().iter().find_map(|part| match part {
        Part::Op(_) => Some("an operation"),
        Part::Function => Some("a function"),
        Part::Handler => Some("a handler"),
        _ => None,
    })?;
    let verb = if datum.parts().len() == 1 {
        "is"
    } else {
        "holds"
    };
    Some(format!(
        "{} {verb} {culprit}, but only integers, booleans, `()`, pairs and lists can cross to Ruby",
        what()
    ))
}

/// Converts a value that has no `refusal`.
pub fn to_ruby(ruby: &Ruby, datum: &Datum) -> Result<Value, Error> {
    let atom = |part: &Part| match *part {
        Part::Int(n) => Some(n.into_value_with(ruby)),
        Part::Bool(truth) => Some(truth.into_value_with(ruby)),
        Part::Unit => Some(ruby.qnil().as_value()),
        _ => None,
    };
    if let Some(value) = datum.parts().first().and_then(atom) {
        return Ok(value);
    }
    // A Ruby array, so that the collector sees what is half built.
    let built = ruby.ary_new();
    let gather = |length| {
        let items = ruby.ary_new_capa(length);
        (0..length).try_for_each(|_| items.push(built.pop::<Value>()?))?;
        Ok::<_, Error>(items.as_value())
    };
    for part in datum.parts().iter().rev() {
        built.push(match *part {
            Part::Pair => gather(2)?,
            Part::List(length) => gather(length)?,
            _ => atom(part).expect("the value has no refusal"),
        })?;
    }
    built.pop()
}
