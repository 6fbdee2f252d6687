//! Danvy and Filinski's answer types, with Asai and Kameyama's rule for `let`.
//!
//! Their judgement `Γ; α ⊢ e : τ; β` is threaded through the program in the order of evaluation:
//! the answer type is `β` when the checker comes to `e`, and `α` when it leaves. In a program
//! with no `shift` or `reset` there is no answer type, and the steps here do nothing.

use std::mem;

use super::flow::Row;
use super::rules::Checker;
use super::solver::{Solver, Ty};
use crate::ast::{BinderId, Expr, ExprId};
use crate::typed::effects::Effects;
use crate::typed::types::{Answers, Shape};
use crate::{Error, ErrorKind, Program, Result};

pub struct ShiftReset {
    /// What the rest of the computation, up to the nearest `reset`, has to answer with.
    answer: Ty,
    /// For each expression, whether its form shows that it cannot `shift`.
    pure: Vec<bool>,
}

impl ShiftReset {
    pub fn find(program: &Program, solver: &mut Solver) -> Result<Option<Self>> {
        use Expr::*;
        let first = |wanted: fn(&Expr) -> bool| {
            let (expr, _) = program.exprs().find(|(_, expr)| wanted(expr))?;
            Some(program.span(expr))
        };
        let Some(control) = first(|expr| matches!(expr, Shift { .. } | Reset { .. })) else {
            return Ok(None);
        };
        let effectful =
            |expr: &_| matches!(expr, Op(_) | Handler(_) | With { .. } | Throw | Try { .. });
        if let Some(effect) = first(effectful) {
            let message =
                "the checker does not cover shift/reset mixed with handlers or exceptions";
            return Err(Error::new(ErrorKind::Unsupported, message)
                .at(control)
                .with_note(effect, "mixed with this")
                .with_help("the program still runs on the reference engine"));
        }
        let mut pure: Vec<bool> = Vec::new();
        for (_, expr) in program.exprs() {
            let all = |parts: &[ExprId]| parts.iter().all(|part| pure[part.index()]);
            pure.push(match *expr {
                App { .. } | Shift { .. } => false,
                Unary { operand: part, .. } | LetRec { body: part, .. } => all(&[part]),
                Binary { left, right, .. } | Logic { left, right, .. } => all(&[left, right]),
                Let { value, body, .. } => all(&[value, body]),
                If {
                    condition,
                    then,
                    otherwise,
                } => all(&[condition, then, otherwise]),
                _ => true,
            });
        }
        let answer = solver.unknown();
        Ok(Some(Self { answer, pure }))
    }
}

impl Checker<'_> {
    /// Effects have no type variables, so with handlers every `let` may be polymorphic. The
    /// continuation of a `shift` can have any type, so a value that may `shift` is not.
    pub fn may_generalise(&self, value: ExprId) -> bool {
        (self.shift_reset.as_ref()).is_none_or(|state| state.pure[value.index()])
    }

    pub fn unknown_answers(&mut self) -> Option<Answers<Ty>> {
        self.shift_reset.as_ref()?;
        let (before, after) = (self.solver.unknown(), self.solver.unknown());
        Some(Answers { before, after })
    }

    /// The change of answer type that every arm of a branch has to make.
    pub fn branch_answers(&mut self) -> Option<Answers<Ty>> {
        let after = self.shift_reset.as_ref()?.answer;
        let before = self.solver.unknown();
        Some(Answers { before, after })
    }

    /// Infers `body`, which has to change the answer type as `answers` says.
    pub fn answering(
        &mut self,
        answers: Option<Answers<Ty>>,
        body: ExprId,
        row: Row,
    ) -> Result<Ty> {
        let Some(Answers { before, after }) = answers else {
            return self.infer_into(row, body);
        };
        let outer = self.swap_answer(after);
        let ty = self.infer_into(row, body)?;
        let expected = self.swap_answer(outer);
        (self.answer_fits(before, expected)).map_err(|error| error.at(self.program.span(body)))?;
        Ok(ty)
    }

    /// Requires that `answers` is no change.
    pub fn keep_answer(&mut self, answers: Option<Answers<Ty>>) -> Result<()> {
        answers.map_or(Ok(()), |it| self.answer_fits(it.before, it.after))
    }

    /// Goes past a computation that changes the answer type as `answers` says.
    pub fn change_answer(&mut self, answers: Option<Answers<Ty>>) -> Result<()> {
        answers.map_or(Ok(()), |Answers { before, after }| {
            let expected = self.swap_answer(before);
            self.answer_fits(after, expected)
        })
    }

    /// T-RESET.
    pub fn reset(&mut self, body: ExprId) -> Result<Ty> {
        let result = self.solver.unknown();
        let outer = self.swap_answer(result);
        self.delimited(body)?;
        self.swap_answer(outer);
        Ok(result)
    }

    /// T-SHIFT. `k` is pure, so it can be called under any answer type.
    pub fn shift(&mut self, expr: ExprId, k: BinderId, body: ExprId) -> Result<Ty> {
        let (hole, answer) = (self.solver.unknown(), self.solver.unknown());
        self.solver.enter_let();
        let (any, row) = self.unknown_computation();
        let answers = Answers {
            before: any,
            after: any,
        };
        let ty = (self.solver).known(Shape::Fun(hole, (answer, row), Some(answers)));
        self.match_binder(k, ty)?;
        let (scheme, _) = self.solver.generalise(ty)?;
        self.bind_scheme(k, scheme);
        self.delimited(body)?;
        self.swap_answer(answer);
        (self.solver.flow).perform(self.row, Effects::SHIFT, self.program.span(expr));
        Ok(hole)
    }

    /// Checks `body` in an empty context, where its value is the answer.
    fn delimited(&mut self, body: ExprId) -> Result<()> {
        let shifts = self.solver.row();
        let value = self.infer_into(shifts, body)?;
        let answer = self.swap_answer(value);
        self.expect(body, answer)
    }

    fn swap_answer(&mut self, answer: Ty) -> Ty {
        (self.shift_reset.as_mut()).map_or(answer, |state| mem::replace(&mut state.answer, answer))
    }

    fn answer_fits(&mut self, found: Ty, expected: Ty) -> Result<()> {
        (self.solver.subtype(found, expected))
            .map_err(|clash| self.mismatch("the answer type here is", clash, found, expected))
    }
}
