//! The typing rules for operators, pairs and lists.

use super::rules::Checker;
use super::solver::{Solver, Ty};
use crate::Result;
use crate::ast::{BinaryOp, Expr, ExprId, UnaryOp};
use crate::typed::types::Shape;

impl Checker<'_> {
    pub fn unary(&mut self, op: UnaryOp, operand: ExprId) -> Result<Ty> {
        let ty = self.infer(operand)?;
        match op {
            UnaryOp::Neg => self.expect(operand, Solver::INT).map(|()| Solver::INT),
            UnaryOp::Not => self.expect(operand, Solver::BOOL).map(|()| Solver::BOOL),
            UnaryOp::Head => self.item_of(operand),
            UnaryOp::Tail => self.item_of(operand).map(|_| ty),
            UnaryOp::Empty => self.item_of(operand).map(|_| Solver::BOOL),
            UnaryOp::Fst | UnaryOp::Snd => match self.shape_or(operand, Shape::Pair((), ())) {
                Some(Shape::Pair(first, _)) if op == UnaryOp::Fst => Ok(first),
                Some(Shape::Pair(_, second)) => Ok(second),
                _ => Err(self.wrong_shape(operand, "a pair")),
            },
        }
    }

    fn item_of(&mut self, list: ExprId) -> Result<Ty> {
        match self.shape_or(list, Shape::List(())) {
            Some(Shape::List(item)) => Ok(item),
            _ => Err(self.wrong_shape(list, "a list")),
        }
    }

    /// The item type and the list type.
    pub fn unknown_list(&mut self) -> (Ty, Ty) {
        let item = self.solver.unknown();
        (item, self.solver.known(Shape::List(item)))
    }

    pub fn binary(
        &mut self,
        expr: ExprId,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
    ) -> Result<Ty> {
        use BinaryOp::*;
        self.operands(left, right)?;
        let (operands, result) = match op {
            Add | Sub | Mul | Div | Rem => (Solver::INT, Solver::INT),
            Lt | Le | Gt | Ge => (Solver::INT, Solver::BOOL),
            Eq | Ne => {
                let operands = self.solver.unknown();
                self.inner.insert(expr, operands);
                (operands, Solver::BOOL)
            }
            Append => {
                let (_, list) = self.unknown_list();
                (list, list)
            }
            Cons => return self.cons(left, right),
            Pair => {
                let pair = Shape::Pair(self.type_of(left), self.type_of(right));
                return Ok(self.solver.known(pair));
            }
        };
        self.expect(left, operands)?;
        self.expect(right, operands)?;
        Ok(result)
    }

    fn cons(&mut self, first: ExprId, rest: ExprId) -> Result<Ty> {
        let (item, list) = self.unknown_list();
        self.expect(first, item)?;
        // In `[1, true]`, the next item is a better thing to blame than the rest of the list.
        if let Expr::Binary {
            op: BinaryOp::Cons,
            left: next,
            ..
        } = self.program[rest]
        {
            self.expect(next, item)?;
        }
        self.expect(rest, list)?;
        Ok(list)
    }
}
