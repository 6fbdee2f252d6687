//! The typing rules for operations, handlers and exceptions.

use super::flow::{Edge, Origin, Row, Sink};
use super::rules::Checker;
use super::solver::{Solver, Ty};
use crate::ast::{self, EffectRef, Expr, ExprId};
use crate::typed::effects::{EffectSet, Effects};
use crate::typed::types::Shape;
use crate::{Result, stack};

impl Checker<'_> {
    /// T-PERFORM, for an operation as a value.
    pub fn operation(&mut self, expr: ExprId, effect: EffectRef) -> Result<Ty> {
        let (param, result) = self.signature(effect)?;
        let row = self.solver.row();
        (self.solver.flow).perform(row, self.effects.label(effect), self.program.span(expr));
        Ok(self.solver.known(Shape::Fun(param, (result, row), None)))
    }

    /// T-HANDLER. What no clause takes passes through.
    ///
    /// `body` is the handled code, if that is in sight. It is only for a better message.
    pub fn handler(&mut self, handler: &ast::Handler, body: Option<ExprId>) -> Result<Ty> {
        let (mut input, output) = (self.unknown_computation(), self.unknown_computation());
        match handler.on_return {
            Some(clause) => {
                self.bind(clause.param, input.0)?;
                self.computation(clause.body, output)?;
            }
            None => input.0 = output.0,
        }
        for clause in handler.clauses.iter() {
            let (param, result) = self.signature(clause.effect)?;
            let k = self.solver.known(Shape::Fun(result, output, None));
            self.bind(clause.param, param)?;
            self.bind(clause.k, k)?;
            let gives = self.infer_into(output.1, clause.body)?;
            if let Err(clash) = self.solver.subtype(gives, output.0) {
                return Err(self.clause_mismatch(
                    handler,
                    clause,
                    clash,
                    body.map(|body| (body, input)),
                    output.0,
                ));
            }
        }
        let handled = (handler.clauses.iter()).map(|clause| self.effects.label(clause.effect));
        self.connect(Edge::except(input.1, handled.collect()), output.1)?;
        Ok(self.solver.known(Shape::Handler(input, output)))
    }

    /// T-WITH.
    pub fn with(&mut self, handler: ExprId, body: ExprId) -> Result<Ty> {
        let literal = match self.program[handler] {
            Expr::Handler(id) => Some(&self.program[id]),
            _ => None,
        };
        let ty = match literal {
            Some(literal) => self.handler(literal, Some(body))?,
            None => self.infer(handler)?,
        };
        self.assign(handler, ty);
        let like = Shape::Handler(((), ()), ((), ()));
        let Some(Shape::Handler(input, (result, row))) = self.shape_or(handler, like) else {
            return Err(self.wrong_shape(handler, "a handler"));
        };
        self.infer_into(input.1, body)?;
        self.expect(body, input.0)
            .map_err(|error| self.body_mismatch(error, literal, body))?;
        self.connect(row, self.row)?;
        Ok(result)
    }

    pub fn throw(&mut self, expr: ExprId) -> Ty {
        (self.solver.flow).perform(self.row, Effects::THROW, self.program.span(expr));
        self.solver.unknown()
    }

    /// `try` is a handler with one clause, for `throw`, that cannot resume.
    pub fn try_catch(&mut self, expr: ExprId, body: ExprId, rescue: ExprId) -> Result<Ty> {
        let input = self.unknown_computation();
        let output = (input.0, self.row);
        self.computation(body, input)?;
        self.computation(rescue, output)?;
        let caught = EffectSet::from_iter([Effects::THROW]);
        self.connect(Edge::except(input.1, caught), output.1)?;
        let handler = self.solver.known(Shape::Handler(input, output));
        self.inner.insert(expr, handler);
        Ok(output.0)
    }

    fn signature(&mut self, effect: EffectRef) -> Result<(Ty, Ty)> {
        if let Some(&known) = self.signatures.get(&effect) {
            return Ok(known);
        }
        let ast::Signature { param, result } = &*self.program[effect].signature;
        let signature = (self.written(param, effect)?, self.written(result, effect)?);
        self.signatures.insert(effect, signature);
        Ok(signature)
    }

    fn written(&mut self, ty: &ast::Type, owner: EffectRef) -> Result<Ty> {
        stack::deeper(|| self.written_shape(ty, owner))
    }

    fn written_shape(&mut self, ty: &ast::Type, owner: EffectRef) -> Result<Ty> {
        let shape = match ty {
            ast::Type::Int => return Ok(Solver::INT),
            ast::Type::Bool => return Ok(Solver::BOOL),
            ast::Type::Unit => return Ok(Solver::UNIT),
            ast::Type::Pair(a, b) => Shape::Pair(self.written(a, owner)?, self.written(b, owner)?),
            ast::Type::List(item) => Shape::List(self.written(item, owner)?),
            ast::Type::Fun(param, result) => Shape::Fun(
                self.written(param, owner)?,
                self.fixed(result, owner)?,
                None,
            ),
            ast::Type::Handler(input, output) => {
                Shape::Handler(self.fixed(input, owner)?, self.fixed(output, owner)?)
            }
        };
        self.solver.fuel.burn(8)?;
        Ok(self.solver.known(shape))
    }

    /// A computation whose row holds the effects written, and lets no other in.
    fn fixed(&mut self, computation: &ast::Computation, owner: EffectRef) -> Result<(Ty, Row)> {
        let allowed = self.effects.written(computation);
        let flow = &mut self.solver.flow;
        let (row, sink) = (flow.row(0), flow.sink(Sink::Signature(owner)));
        for label in allowed.labels() {
            flow.perform(row, label, Origin::Signature(owner));
        }
        self.connect(Edge::except(row, allowed), sink)?;
        Ok((self.written(&computation.value, owner)?, row))
    }
}
