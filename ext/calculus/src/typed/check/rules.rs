//! The walk over a program, and the typing rules for functions, branches and `let`.

use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::export::Export;
use super::flow::{Edge, Row, Sink};
use super::scheme::Scheme;
use super::shift_reset::ShiftReset;
use super::solver::{Solver, Ty};
use super::{Checked, solution};
use crate::ast::{Binder, BinderId, EffectRef, Expr, ExprId};
use crate::runtime::fault;
use crate::stack::Pause;
use crate::typed::effects::Effects;
use crate::typed::types::{Answers, Instance, Shape};
use crate::{Error, Order, Program, Result, Span, stack};

pub struct Checker<'a> {
    pub effects: &'a Arc<Effects>,
    pub program: &'a Program,
    pub solver: Solver<'a>,
    /// Where the effects of the expression at hand go. A pure one adds none, which is S-PURE.
    pub row: Row,
    /// `None` in a program with no `shift` or `reset`.
    pub shift_reset: Option<ShiftReset>,
    pub signatures: FxHashMap<EffectRef, (Ty, Ty)>,
    pub inner: FxHashMap<ExprId, Ty>,
    order: Order,
    variables: Vec<Option<Rc<Scheme>>>,
    exprs: Vec<Ty>,
    instances: Vec<(ExprId, Instance<Ty, Row>)>,
    generalised: FxHashMap<ExprId, u32>,
}

impl<'a> Checker<'a> {
    pub fn new(effects: &'a Arc<Effects>, order: Order, pause: Pause<'a>) -> Result<Self> {
        let program = effects.program();
        let mut solver = Solver::new(program, pause);
        solver.enter_let();
        Ok(Self {
            effects,
            program,
            row: solver.flow.sink(Sink::Program),
            shift_reset: ShiftReset::find(program, &mut solver)?,
            solver,
            signatures: FxHashMap::default(),
            inner: FxHashMap::default(),
            order,
            variables: vec![None; program.binder_count()],
            exprs: vec![Solver::UNIT; program.exprs().len()],
            instances: Vec::new(),
            generalised: FxHashMap::default(),
        })
    }

    pub fn program(mut self) -> Result<Checked> {
        let body = self.program.body();
        let start = self.program.span(body);
        let place = |error: Error| {
            error.at(Span {
                end: start.start,
                ..start
            })
        };
        let ty = self.infer(body)?;
        let (_, open) = self.solver.generalise(ty).map_err(place)?;
        let Solver { flow, fuel, .. } = &self.solver;
        let solution = solution::solve(flow, &open, self.effects, fuel).map_err(place)?;
        self.solver.measure(ty, &solution).map_err(place)?;
        let mut export = Export::finished(&mut self.solver, solution);
        let instances = self.instances.into_iter().map(|(expr, instance)| {
            let types = instance.types.iter().map(|&it| export.ty(it)).collect();
            let effects = instance.effects.iter().map(|&it| export.row(it)).collect();
            (expr, Instance { types, effects })
        });
        Ok(Checked {
            effects: self.effects.clone(),
            order: self.order,
            instances: instances.collect(),
            exprs: self.exprs.iter().map(|&ty| export.ty(ty)).collect(),
            inner: (self.inner.iter().map(|(&expr, &ty)| (expr, export.ty(ty)))).collect(),
            generalised: self.generalised,
            types: export.types,
        })
    }

    pub fn infer(&mut self, expr: ExprId) -> Result<Ty> {
        let ty = self
            .solver
            .fuel
            .burn(1)
            .and_then(|()| stack::deeper(|| self.rule(expr)));
        self.exprs[expr.index()] = ty.map_err(|error| error.at(self.program.span(expr)))?;
        Ok(self.type_of(expr))
    }

    /// Notes the type of an expression whose rule was applied directly.
    pub fn assign(&mut self, expr: ExprId, ty: Ty) {
        self.exprs[expr.index()] = ty;
    }

    /// The type of an expression that has been inferred.
    pub fn type_of(&self, expr: ExprId) -> Ty {
        self.exprs[expr.index()]
    }

    /// Requires that an inferred expression can be used as an `expected`.
    pub fn expect(&mut self, expr: ExprId, expected: Ty) -> Result<()> {
        let found = self.type_of(expr);
        self.solver.subtype(found, expected).map_err(|clash| {
            let error = self.mismatch("this has type", clash, found, expected);
            let error = self.advise_on_function(error, expr, expected);
            error.at(self.program.span(self.result_of(expr)))
        })
    }

    /// Checks `body` against a result type, and a row for its effects.
    pub fn computation(&mut self, body: ExprId, (result, row): (Ty, Row)) -> Result<()> {
        self.infer_into(row, body)?;
        self.expect(body, result)
    }

    /// Infers `body`, and sends its effects to `row`.
    pub fn infer_into(&mut self, row: Row, body: ExprId) -> Result<Ty> {
        let outer = mem::replace(&mut self.row, row);
        let ty = self.infer(body);
        self.row = outer;
        ty
    }

    pub fn bind(&mut self, binder: BinderId, ty: Ty) -> Result<()> {
        self.match_binder(binder, ty)?;
        self.bind_scheme(binder, Scheme::monomorphic(ty));
        Ok(())
    }

    /// The binder `()` takes only `unit`.
    pub fn match_binder(&mut self, binder: BinderId, ty: Ty) -> Result<()> {
        let Binder { name, span } = &self.program[binder];
        if &**name != Binder::UNIT {
            return Ok(());
        }
        self.solver.subtype(ty, Solver::UNIT).map_err(|clash| {
            let error = self.mismatch("the value for this `()` has type", clash, ty, Solver::UNIT);
            error.at(*span).with_help("`_` ignores a value of any type")
        })
    }

    pub fn bind_scheme(&mut self, binder: BinderId, scheme: Scheme) {
        self.variables[binder.index()] = Some(Rc::new(scheme));
    }

    pub fn unknown_computation(&mut self) -> (Ty, Row) {
        (self.solver.unknown(), self.solver.row())
    }

    pub fn connect(&mut self, edge: impl Into<Edge>, to: Row) -> Result<()> {
        self.solver.flow.connect(edge.into(), to, &self.solver.fuel)
    }

    /// The part of `expr` to blame for its type.
    pub fn result_of(&self, mut expr: ExprId) -> ExprId {
        while let Expr::Let { body, .. } | Expr::LetRec { body, .. } = self.program[expr] {
            expr = body;
        }
        expr
    }

    fn rule(&mut self, expr: ExprId) -> Result<Ty> {
        match self.program[expr] {
            Expr::Int(_) => Ok(Solver::INT),
            Expr::Bool(_) => Ok(Solver::BOOL),
            Expr::Unit => Ok(Solver::UNIT),
            Expr::Nil => Ok(self.unknown_list().1),
            Expr::Var { binder, .. } => self.variable(expr, binder),
            Expr::Fun { param, body } => self.function(None, param, body),
            Expr::App { function, argument } => self.application(expr, function, argument),
            Expr::Unary { op, operand } => self.unary(op, operand),
            Expr::Binary { op, left, right } => self.binary(expr, op, left, right),
            Expr::Logic { left, right, .. } => self.branch(left, right, None),
            Expr::If {
                condition,
                then,
                otherwise,
            } => self.branch(condition, then, Some(otherwise)),
            Expr::Let {
                binder,
                value,
                body,
            } if !self.may_generalise(value) => {
                let ty = self.infer(value)?;
                self.bind(binder, ty)?;
                self.infer(body)
            }
            Expr::Let {
                binder,
                value,
                body,
            } => {
                self.define(expr, binder, |this| this.infer(value))?;
                self.infer(body)
            }
            Expr::LetRec {
                function,
                param,
                value,
                body,
            } => {
                self.define(expr, function, |this| {
                    let ty = this.function(Some(function), param, value)?;
                    this.inner.insert(expr, ty);
                    Ok(ty)
                })?;
                self.infer(body)
            }
            Expr::Op(effect) => self.operation(expr, effect),
            Expr::Handler(handler) => self.handler(&self.program[handler], None),
            Expr::With { handler, body } => self.with(handler, body),
            Expr::Throw => Ok(self.throw(expr)),
            Expr::Try { body, rescue } => self.try_catch(expr, body, rescue),
            Expr::Reset { body } => self.reset(body),
            Expr::Shift { k, body } => self.shift(expr, k, body),
        }
    }

    fn variable(&mut self, expr: ExprId, binder: BinderId) -> Result<Ty> {
        let scheme = self.variables[binder.index()].as_deref();
        let scheme = scheme.expect("a binder is checked before its scope");
        let (ty, instance) = self.solver.instantiate(scheme)?;
        self.instances.extend(instance.map(|it| (expr, it)));
        Ok(ty)
    }

    fn define(
        &mut self,
        expr: ExprId,
        binder: BinderId,
        value: impl FnOnce(&mut Self) -> Result<Ty>,
    ) -> Result<()> {
        self.solver.enter_let();
        let (ty, level) = (value(self)?, self.solver.level);
        self.match_binder(binder, ty)?;
        let generalised = self.solver.generalise(ty);
        let (scheme, _) = generalised.map_err(|error| error.at(self.program[binder].span))?;
        if scheme.has_params() {
            self.generalised.insert(expr, level);
        }
        self.bind_scheme(binder, scheme);
        Ok(())
    }

    fn function(&mut self, name: Option<BinderId>, param: BinderId, body: ExprId) -> Result<Ty> {
        let (takes, row) = (self.solver.unknown(), self.solver.row());
        let answers = self.unknown_answers();
        self.bind(param, takes)?;
        let Some(name) = name else {
            let result = self.answering(answers, body, row)?;
            return Ok(self.solver.known(Shape::Fun(takes, (result, row), answers)));
        };
        let result = self.solver.unknown();
        let ty = self.solver.known(Shape::Fun(takes, (result, row), answers));
        self.bind(name, ty)?;
        self.answering(answers, body, row)?;
        self.expect(body, result).map(|()| ty)
    }

    pub fn operands(&mut self, left: ExprId, right: ExprId) -> Result<()> {
        let (first, second) = match self.order {
            Order::LeftToRight => (left, right),
            Order::RightToLeft => (right, left),
        };
        self.infer(first)?;
        self.infer(second).map(drop)
    }

    fn application(&mut self, expr: ExprId, function: ExprId, argument: ExprId) -> Result<Ty> {
        self.operands(function, argument)?;
        let answers = self.shift_reset.as_ref().map(|_| Answers {
            before: (),
            after: (),
        });
        let Some(Shape::Fun(param, (result, row), answers)) =
            self.shape_or(function, Shape::Fun((), ((), ()), answers))
        else {
            return Err(self
                .wrong_shape(function, "a function")
                .with_help(fault::STRAY_ARGUMENT));
        };
        self.expect(argument, param)?;
        let call = self.program.span(expr);
        if let Expr::Op(effect) = self.program[function] {
            (self.solver.flow).perform(self.row, self.effects.label(effect), call);
        } else {
            let call = Some(call);
            self.connect(Edge { call, ..row.into() }, self.row)?;
        }
        self.change_answer(answers)?;
        Ok(result)
    }

    pub fn shape_or(&mut self, expr: ExprId, like: Shape<(), ()>) -> Option<Shape<Ty, Row>> {
        self.solver.shape_or(self.type_of(expr), like)
    }

    /// With no `otherwise`, this is `&&` or `||`.
    fn branch(&mut self, condition: ExprId, then: ExprId, otherwise: Option<ExprId>) -> Result<Ty> {
        self.infer(condition)?;
        self.expect(condition, Solver::BOOL)?;
        let result = otherwise.map_or(Solver::BOOL, |_| self.solver.unknown());
        let answers = self.branch_answers();
        for arm in [Some(then), otherwise] {
            match arm {
                Some(arm) => {
                    self.answering(answers, arm, self.row)?;
                    self.expect(arm, result)?;
                }
                None => self.keep_answer(answers)?,
            }
        }
        self.change_answer(answers)?;
        Ok(result)
    }
}
