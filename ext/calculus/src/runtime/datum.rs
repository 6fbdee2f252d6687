//! A result as plain data, which outlives its engine and can be compared and printed.

use std::fmt;

use super::{Opaque, Value, fault, memory};
use crate::ast::{EffectRef, ExprId};
use crate::{Program, Result, limits};

/// A value flattened in prefix order, so that nothing done to it recurses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datum(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Int(i64),
    Bool(bool),
    Unit,
    /// Followed by its two values.
    Pair,
    /// Followed by this many values.
    List(usize),
    Op(Box<str>),
    Function,
    Handler,
}

/// One effect meeting its clause. Engines that agree report these in the same order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handled {
    /// The effect performed, which may descend from the clause's.
    pub effect: EffectRef,
    /// The body of the clause that took it.
    pub clause: ExprId,
    pub argument: Datum,
}

/// The outermost layer of a value, however its engine keeps it.
pub(crate) enum View<V> {
    Atom(Part),
    Op(EffectRef),
    Pair(V, V),
    Nil,
    Cons(V, V),
}

impl Datum {
    pub fn of<X: Opaque>(value: &Value<X>, program: &Program) -> Result<Self> {
        Self::read(value, program, |value| match value {
            Value::Int(n) => View::Atom(Part::Int(*n)),
            Value::Bool(b) => View::Atom(Part::Bool(*b)),
            Value::Unit => View::Atom(Part::Unit),
            Value::Pair(cell) => View::Pair(&cell.0, &cell.1),
            Value::Nil => View::Nil,
            Value::Cons(cell) => View::Cons(&cell.0, &cell.1),
            Value::Op(effect) => View::Op(*effect),
            Value::Opaque(opaque) if opaque.is_handler() => View::Atom(Part::Handler),
            Value::Opaque(_) => View::Atom(Part::Function),
        })
    }

    pub(crate) fn read<V: Copy>(
        root: V,
        program: &Program,
        view: impl Fn(V) -> View<V>,
    ) -> Result<Self> {
        let mut parts = Vec::new();
        let mut pending = vec![root];
        // Each copy of an operation copies its name, which may be long.
        let mut name_bytes = 0;
        while let Some(mut value) = pending.pop() {
            let part = match view(value) {
                View::Atom(part) => part,
                View::Pair(first, second) => {
                    memory::reserve(&mut pending, 2)?;
                    pending.extend([second, first]);
                    Part::Pair
                }
                View::Nil | View::Cons(..) => {
                    let first = pending.len();
                    while let View::Cons(item, rest) = view(value) {
                        memory::push(&mut pending, item)?;
                        value = rest;
                    }
                    pending[first..].reverse();
                    Part::List(pending.len() - first)
                }
                View::Op(effect) => {
                    name_bytes += program[effect].name.len();
                    Part::Op(program[effect].name.clone())
                }
            };
            memory::push(&mut parts, part)?;
            if parts.len() + pending.len() + name_bytes > limits::VALUE_PARTS {
                return Err(fault::too_large());
            }
        }
        Ok(Self(parts))
    }

    /// The parts in prefix order. Read backwards, they build the value on a stack.
    pub fn parts(&self) -> &[Part] {
        &self.0
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // For each open bracket, the values still to come and the text that closes it.
        let mut open: Vec<(usize, &str)> = Vec::new();
        for part in &self.0 {
            match part {
                Part::Int(n) => write!(f, "{n}")?,
                Part::Bool(b) => write!(f, "{b}")?,
                Part::Unit => f.write_str("()")?,
                Part::List(0) => f.write_str("[]")?,
                Part::Op(name) => f.write_str(name)?,
                Part::Function => f.write_str("<fun>")?,
                Part::Handler => f.write_str("<handler>")?,
                Part::Pair => {
                    open.push((2, ")"));
                    f.write_str("(")?;
                    continue;
                }
                Part::List(length) => {
                    open.push((*length, "]"));
                    f.write_str("[")?;
                    continue;
                }
            }
            while let Some((remaining, close)) = open.pop() {
                if remaining > 1 {
                    open.push((remaining - 1, close));
                    f.write_str(", ")?;
                    break;
                }
                f.write_str(close)?;
            }
        }
        Ok(())
    }
}
