//! The primitives on slots. What is rare goes to the shared runtime, so that all engines agree.

use rustc_hash::FxHashMap;

use super::slot::Slot;
use super::{Machine, stuck};
use crate::ast::{BinaryOp, EffectRef, UnaryOp};
use crate::runtime::{Opaque, Shared, Value, fault, primitive};
use crate::{Datum, Error, Result, limits};

#[derive(Clone)]
enum Routine {
    Function,
    Handler,
}

impl Opaque for Routine {
    fn is_handler(&self) -> bool {
        matches!(self, Self::Handler)
    }
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn unary(&self, op: UnaryOp, operand: Slot) -> Result<Slot> {
        use UnaryOp::*;
        Ok(match (op, operand) {
            (Neg, Slot::Int(n)) if n != i64::MIN => Slot::Int(-n),
            (Not, Slot::False) | (Empty, Slot::Nil) => Slot::True,
            (Not, Slot::True) | (Empty, Slot::Cons(_)) => Slot::False,
            (Fst, Slot::Pair(cell)) | (Head, Slot::Cons(cell)) => self.heap.cell(cell).0,
            (Snd, Slot::Pair(cell)) | (Tail, Slot::Cons(cell)) => self.heap.cell(cell).1,
            _ => return Err(self.refusal(operand, Slot::Unit, |it, _| primitive::unary(op, &it))),
        })
    }

    #[inline(always)]
    pub(super) fn binary(&mut self, op: BinaryOp, left: Slot, right: Slot) -> Result<Slot> {
        use BinaryOp::*;
        let result = match (op, left, right) {
            (Add, Slot::Int(a), Slot::Int(b)) => a.checked_add(b).map(Slot::Int),
            (Sub, Slot::Int(a), Slot::Int(b)) => a.checked_sub(b).map(Slot::Int),
            (Mul, Slot::Int(a), Slot::Int(b)) => a.checked_mul(b).map(Slot::Int),
            (Div, Slot::Int(a), Slot::Int(b)) => a.checked_div(b).map(Slot::Int),
            (Rem, Slot::Int(a), Slot::Int(b)) if b != 0 => Some(Slot::Int(a.wrapping_rem(b))),
            (Eq, Slot::Int(a), Slot::Int(b)) => Some((a == b).into()),
            (Ne, Slot::Int(a), Slot::Int(b)) => Some((a != b).into()),
            (Lt, Slot::Int(a), Slot::Int(b)) => Some((a < b).into()),
            (Le, Slot::Int(a), Slot::Int(b)) => Some((a <= b).into()),
            (Gt, Slot::Int(a), Slot::Int(b)) => Some((a > b).into()),
            (Ge, Slot::Int(a), Slot::Int(b)) => Some((a >= b).into()),
            (Eq | Ne, ..) => Some((self.equal(op, left, right)? == (op == Eq)).into()),
            (Pair, ..) => Some(Slot::Pair(self.heap.new_cell(left, right))),
            (Cons, _, Slot::Nil | Slot::Cons(_)) => {
                Some(Slot::Cons(self.heap.new_cell(left, right)))
            }
            (Append, Slot::Nil | Slot::Cons(_), Slot::Nil | Slot::Cons(_)) => {
                Some(self.append(left, right)?)
            }
            _ => None,
        };
        result.ok_or_else(|| self.refusal(left, right, |a, b| primitive::binary(op, a, b)))
    }

    /// The error that the shared runtime gives for these operands.
    #[cold]
    fn refusal(
        &self,
        left: Slot,
        right: Slot,
        primitive: impl FnOnce(Value<Routine>, Value<Routine>) -> Result<Value<Routine>>,
    ) -> Error {
        (primitive(self.value(left), self.value(right)).err()).unwrap_or_else(stuck)
    }

    /// The items wait on the stack while the new list is built from its end.
    fn append(&mut self, mut front: Slot, mut list: Slot) -> Result<Slot> {
        let base = self.stack.len();
        while let Slot::Cons(cell) = front {
            if self.stack.len() - base == limits::VALUE_PARTS {
                return Err(fault::too_large());
            }
            let (item, rest) = self.heap.cell(cell);
            self.stack.push(item);
            front = rest;
        }
        self.effort += self.stack.len() - base;
        for item in self.stack.drain(base..).rev() {
            list = Slot::Cons(self.heap.new_cell(item, list));
        }
        Ok(list)
    }

    fn equal(&mut self, op: BinaryOp, left: Slot, right: Slot) -> Result<bool> {
        use Slot::*;
        let mut pending = Vec::new();
        let mut next = (left, right);
        for _ in 0..2 * limits::VALUE_PARTS {
            self.effort += 1;
            let same = match next {
                (Pair(a), Pair(b)) | (Cons(a), Cons(b)) => {
                    let (a, b) = (self.heap.cell(a), self.heap.cell(b));
                    pending.push((a.1, b.1));
                    next = (a.0, b.0);
                    continue;
                }
                (Int(_), Int(_))
                | (False | True, False | True)
                | (Unit, Unit)
                | (Nil | Cons(_), Nil | Cons(_)) => next.0 == next.1,
                (a, b) => return Err(self.refusal(a, b, |a, b| primitive::binary(op, a, b))),
            };
            match pending.pop() {
                Some(parts) if same => next = parts,
                _ => return Ok(same),
            }
        }
        Err(fault::too_large())
    }

    pub(super) fn datum(&self, slot: Slot) -> Result<Datum> {
        Datum::of(&self.value(slot), self.code.effects.program())
    }

    /// A copy outside the machine's heap. It shares what the original shares.
    fn value(&self, root: Slot) -> Value<Routine> {
        let mut cells: FxHashMap<usize, Shared<_>> = FxHashMap::default();
        let mut pending = Vec::new();
        loop {
            let convert = |slot| match slot {
                Slot::Int(n) => Ok(Value::Int(n)),
                Slot::False | Slot::True => Ok(Value::Bool(slot == Slot::True)),
                Slot::Unit => Ok(Value::Unit),
                Slot::Nil => Ok(Value::Nil),
                Slot::Op(effect) => Ok(Value::Op(EffectRef(effect as u32))),
                Slot::Pair(cell) => cells.get(&cell).cloned().map(Value::Pair).ok_or(cell),
                Slot::Cons(cell) => cells.get(&cell).cloned().map(Value::Cons).ok_or(cell),
                Slot::Handler(_) => Ok(Value::Opaque(Routine::Handler)),
                _ => Ok(Value::Opaque(Routine::Function)),
            };
            let Some(&cell) = pending.last() else {
                match convert(root) {
                    Ok(value) => return value,
                    Err(cell) => pending.push(cell),
                }
                continue;
            };
            let (first, second) = self.heap.cell(cell);
            match (convert(first), convert(second)) {
                (Err(missing), _) | (_, Err(missing)) => pending.push(missing),
                (Ok(first), Ok(second)) => {
                    cells.insert(cell, Shared::new((first, second)));
                    pending.pop();
                }
            }
        }
    }
}
