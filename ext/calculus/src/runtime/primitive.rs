//! The built-in operators. The engine adds the place to an error with [`Error::at`].

use super::{Opaque, Shared, Value, fault, memory};
use crate::ast::{BinaryOp, UnaryOp};
use crate::{Error, ErrorKind, Result, limits};

#[inline]
pub fn unary<X: Opaque>(op: UnaryOp, operand: &Value<X>) -> Result<Value<X>> {
    use UnaryOp::*;
    Ok(match (op, operand) {
        (Neg, Value::Int(n)) => Value::Int(n.checked_neg().ok_or_else(overflow)?),
        (Not, Value::Bool(b)) => Value::Bool(!b),
        (Fst, Value::Pair(cell)) | (Head, Value::Cons(cell)) => cell.0.clone(),
        (Snd, Value::Pair(cell)) | (Tail, Value::Cons(cell)) => cell.1.clone(),
        (Empty, Value::Nil) => Value::Bool(true),
        (Empty, Value::Cons(_)) => Value::Bool(false),
        _ => return Err(bad_operand(op, operand)),
    })
}

#[inline]
pub fn binary<X: Opaque>(op: BinaryOp, left: Value<X>, right: Value<X>) -> Result<Value<X>> {
    use BinaryOp::*;
    let int = |result: Option<i64>| result.map(Value::Int).ok_or_else(overflow);
    match (op, &left, &right) {
        (Add, Value::Int(a), Value::Int(b)) => int(a.checked_add(*b)),
        (Sub, Value::Int(a), Value::Int(b)) => int(a.checked_sub(*b)),
        (Mul, Value::Int(a), Value::Int(b)) => int(a.checked_mul(*b)),
        (Div | Rem, Value::Int(_), Value::Int(0)) => Err(undefined("division by zero")),
        (Div, Value::Int(a), Value::Int(b)) => int(a.checked_div(*b)),
        (Rem, Value::Int(a), Value::Int(b)) => Ok(Value::Int(a.wrapping_rem(*b))),
        (Eq, Value::Int(a), Value::Int(b)) => Ok(Value::Bool(a == b)),
        (Ne, Value::Int(a), Value::Int(b)) => Ok(Value::Bool(a != b)),
        (Lt, Value::Int(a), Value::Int(b)) => Ok(Value::Bool(a < b)),
        (Le, Value::Int(a), Value::Int(b)) => Ok(Value::Bool(a <= b)),
        (Gt, Value::Int(a), Value::Int(b)) => Ok(Value::Bool(a > b)),
        (Ge, Value::Int(a), Value::Int(b)) => Ok(Value::Bool(a >= b)),
        (Eq | Ne, ..) => Ok(Value::Bool(equal(op, &left, &right)? == (op == Eq))),
        (Pair, ..) => Ok(Value::Pair(Shared::new((left, right)))),
        (Cons, _, Value::Nil | Value::Cons(_)) => Ok(Value::Cons(Shared::new((left, right)))),
        (Cons, ..) => Err(fault::wrong_sort("::", "a list on its right", &right)),
        (Append, ..) => append(&left, right),
        (_, Value::Int(_), other) | (_, other, _) => {
            Err(fault::wrong_sort(op.symbol(), "integers", other))
        }
    }
}

/// Reads the condition of `user`, which is `if`, `&&` or `||`.
#[inline]
pub fn truth<X: Opaque>(user: &str, condition: &Value<X>) -> Result<bool> {
    match condition {
        Value::Bool(b) => Ok(*b),
        other => Err(fault::wrong_sort(user, "a boolean", other)),
    }
}

fn append<X: Opaque>(front: &Value<X>, back: Value<X>) -> Result<Value<X>> {
    if let Some(other) = [front, &back].into_iter().find(|value| !value.is_list()) {
        return Err(fault::wrong_sort("++", "lists", other));
    }
    let mut items = Vec::new();
    front
        .items()
        .try_for_each(|item| memory::push(&mut items, item))?;
    let prepend = |rest, item: &Value<X>| Value::Cons(Shared::new((item.clone(), rest)));
    Ok(items.into_iter().rfold(back, prepend))
}

/// Structural, from the left, and stopping at the first difference.
fn equal<X: Opaque>(op: BinaryOp, left: &Value<X>, right: &Value<X>) -> Result<bool> {
    let mut pending = Vec::new();
    let mut next = (left, right);
    // Sharing lets a small heap hold a value with exponentially many parts.
    for _ in 0..2 * limits::VALUE_PARTS {
        let same = match next {
            (Value::Pair(a), Value::Pair(b)) | (Value::Cons(a), Value::Cons(b)) => {
                memory::push(&mut pending, (&a.1, &b.1))?;
                next = (&a.0, &b.0);
                continue;
            }
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Unit, Value::Unit) | (Value::Nil, Value::Nil) => true,
            (a, b) if a.is_list() && b.is_list() => false,
            (code @ (Value::Op(_) | Value::Opaque(_)), _)
            | (_, code @ (Value::Op(_) | Value::Opaque(_))) => {
                return Err(undefined(format!(
                    "`{}` cannot compare {}",
                    op.symbol(),
                    code.sort()
                )));
            }
            (a, b) => {
                let message = format!(
                    "`{}` cannot compare {} with {}",
                    op.symbol(),
                    a.sort(),
                    b.sort()
                );
                return Err(Error::new(ErrorKind::Stuck, message));
            }
        };
        match pending.pop() {
            Some(parts) if same => next = parts,
            _ => return Ok(same),
        }
    }
    Err(fault::too_large())
}

#[cold]
fn bad_operand<X: Opaque>(op: UnaryOp, operand: &Value<X>) -> Error {
    let wanted = match op {
        UnaryOp::Neg => "an integer",
        UnaryOp::Not => "a boolean",
        UnaryOp::Fst | UnaryOp::Snd => "a pair",
        _ if operand.is_list() => return undefined(format!("`{}` of an empty list", op.symbol())),
        UnaryOp::Head | UnaryOp::Tail | UnaryOp::Empty => "a list",
    };
    fault::wrong_sort(op.symbol(), wanted, operand)
}

#[cold]
fn overflow() -> Error {
    undefined("integer overflow: the result does not fit in 64 bits")
}

#[cold]
fn undefined(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Primitive, message)
}
