//! Turns a host's answer into a value.

use super::{Budget, Opaque, Part, Shared, Value, fault, memory};
use crate::{Error, ErrorKind, Program, Result, limits};

/// Builds the one value that `parts` spell in prefix order.
pub fn value<X: Opaque>(parts: &[Part], program: &Program, budget: &Budget) -> Result<Value<X>> {
    if parts.len() > limits::VALUE_PARTS {
        return Err(fault::too_large());
    }
    budget.afford_cells::<X>(parts.len().saturating_sub(1))?;
    let mut built = Vec::new();
    for part in parts.iter().rev() {
        let value = match part {
            Part::Int(n) => Value::Int(*n),
            Part::Bool(b) => Value::Bool(*b),
            Part::Unit => Value::Unit,
            Part::Pair => {
                let pair = built.pop().zip(built.pop()).ok_or_else(malformed)?;
                Value::Pair(Shared::new(pair))
            }
            Part::List(length) => {
                let last = built.len().checked_sub(*length).ok_or_else(malformed)?;
                let prepend = |rest, item| Value::Cons(Shared::new((item, rest)));
                built.drain(last..).fold(Value::Nil, prepend)
            }
            Part::Op(name) => {
                let mut effects = program.effects();
                let found = effects.find(|(_, declared)| declared.name == *name);
                Value::Op(found.ok_or_else(|| undeclared(name))?.0)
            }
            Part::Function | Part::Handler => {
                let message = "the host cannot answer with a function or a handler";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
        };
        memory::push(&mut built, value)?;
    }
    built
        .pop()
        .filter(|_| built.is_empty())
        .ok_or_else(malformed)
}

fn malformed() -> Error {
    Error::new(
        ErrorKind::Stuck,
        "the host's answer is not exactly one value",
    )
}

fn undeclared(name: &str) -> Error {
    let message = format!("the host's answer names `{name}`, which is not a declared effect");
    Error::new(ErrorKind::Name, message)
}
