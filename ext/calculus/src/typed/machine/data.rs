//! The primitives on slots. What is rare goes to the shared runtime, so that all engines agree.

use super::slot::Slot;
use super::{Machine, stuck};
use crate::ast::{BinaryOp, EffectRef, UnaryOp};
use crate::runtime::{Opaque, Part, Value, View, fault, memory, primitive};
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
            (Pair, ..) => Some(Slot::Pair(self.heap.new_cell(left, right)?)),
            (Cons, _, Slot::Nil | Slot::Cons(_)) => {
                Some(Slot::Cons(self.heap.new_cell(left, right)?))
            }
            (Append, Slot::Nil | Slot::Cons(_), Slot::Nil | Slot::Cons(_)) => {
                Some(self.append(left, right)?)
            }
            _ => None,
        };
        result.ok_or_else(|| self.refusal(left, right, |a, b| primitive::binary(op, a, b)))
    }

    /// The error that the shared runtime gives for these operands. In checked code, no operator
    /// refuses a pair or a list that has items.
    #[cold]
    fn refusal(
        &self,
        left: Slot,
        right: Slot,
        primitive: impl FnOnce(Value<Routine>, Value<Routine>) -> Result<Value<Routine>>,
    ) -> Error {
        let value = |slot| match self.view(slot) {
            View::Atom(Part::Int(n)) => Some(Value::Int(n)),
            View::Atom(Part::Unit) => Some(Value::Unit),
            View::Atom(Part::Function) => Some(Value::Opaque(Routine::Function)),
            View::Atom(Part::Handler) => Some(Value::Opaque(Routine::Handler)),
            View::Op(effect) => Some(Value::Op(effect)),
            View::Nil => Some(Value::Nil),
            _ => None,
        };
        let operands = value(left).zip(value(right));
        (operands.and_then(|(left, right)| primitive(left, right).err())).unwrap_or_else(stuck)
    }

    /// The items wait on the stack, where the collector sees them, while the new list is built
    /// from its end.
    fn append(&mut self, mut front: Slot, back: Slot) -> Result<Slot> {
        let base = self.stack.len();
        while let Slot::Cons(cell) = front {
            if self.stack.len() - base == limits::VALUE_PARTS {
                return Err(fault::too_large());
            }
            let (item, rest) = self.heap.cell(cell);
            memory::push(&mut self.stack, item)?;
            front = rest;
        }
        let items = self.stack.len() - base;
        self.effort += items;
        memory::push(&mut self.stack, back)?;
        self.heap.tidy(&mut self.stack, items)?;
        let mut list = self.pop()?;
        for item in self.stack.drain(base..).rev() {
            list = Slot::Cons(self.heap.new_cell(item, list)?);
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
                    memory::push(&mut pending, (a.1, b.1))?;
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
        Datum::read(slot, self.code.effects.program(), |slot| self.view(slot))
    }

    fn view(&self, slot: Slot) -> View<Slot> {
        let cell = |address, view: fn(Slot, Slot) -> View<Slot>| {
            let (first, second) = self.heap.cell(address);
            view(first, second)
        };
        match slot {
            Slot::Int(n) => View::Atom(Part::Int(n)),
            Slot::False | Slot::True => View::Atom(Part::Bool(slot == Slot::True)),
            Slot::Unit => View::Atom(Part::Unit),
            Slot::Nil => View::Nil,
            Slot::Op(effect) => View::Op(EffectRef(effect as u32)),
            Slot::Pair(address) => cell(address, View::Pair),
            Slot::Cons(address) => cell(address, View::Cons),
            Slot::Handler(_) => View::Atom(Part::Handler),
            _ => View::Atom(Part::Function),
        }
    }
}
