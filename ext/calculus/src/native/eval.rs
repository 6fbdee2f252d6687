//! The evaluator. An operand is a Rust call; a tail position is a turn of the loop.

use std::rc::Rc;

use super::machine::Machine;
use super::object::{Context, Env, HandlerClosure, Next, Object, Outcome, Stop, Value, closure};
use crate::Order;
use crate::ast::{BinaryOp, Expr, ExprId, LogicOp, UnaryOp};
use crate::runtime::{Shared, fault, primitive};

/// What waits for an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// A `reset`, with nothing between. A second `reset` here would change nothing.
    EndOfReset,
    Other,
}

impl Machine {
    /// Evaluates an expression that is not in tail position.
    #[inline(always)]
    pub fn operand(self: &Rc<Self>, cx: &Context, expr: ExprId, env: &Env) -> Outcome<Value> {
        match self.program[expr] {
            Expr::Int(n) => Ok(Value::Int(n)),
            Expr::Var { index, .. } => Ok(env.get(index).clone()),
            _ => self.eval(cx, expr, env.clone(), Position::Other),
        }
    }

    pub fn eval(
        self: &Rc<Self>,
        cx: &Context,
        mut expr: ExprId,
        mut env: Env,
        position: Position,
    ) -> Outcome<Value> {
        if !cx.has_room() {
            return self.eval_on_further_stack(cx, expr, env, position);
        }
        loop {
            match self.reduce(cx, expr, env, position)? {
                Next::Eval(next, next_env) => (expr, env) = (next, next_env),
                Next::Return(value) => return Ok(value),
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn eval_on_further_stack(
        self: &Rc<Self>,
        cx: &Context,
        expr: ExprId,
        env: Env,
        position: Position,
    ) -> Outcome<Value> {
        self.in_core(expr, cx.grow(|cx| self.eval(cx, expr, env, position)))?
    }

    // Each arm is one call: an unoptimised build gives every temporary here a slot of its own, at
    // every level of a recursion.
    #[inline]
    fn reduce(
        self: &Rc<Self>,
        cx: &Context,
        expr: ExprId,
        env: Env,
        position: Position,
    ) -> Outcome<Next> {
        match self.program[expr] {
            Expr::App { function, argument } => {
                self.call(cx, expr, (function, argument), env, position)
            }
            Expr::Unary { op, operand } => self.unary(cx, expr, op, operand, env),
            Expr::Binary { op, left, right } => self.binary(cx, expr, op, (left, right), env),
            Expr::Logic { op, left, right } => self.logic(cx, expr, op, (left, right), env),
            Expr::If {
                condition,
                then,
                otherwise,
            } => self.branch(cx, expr, condition, (then, otherwise), env),
            Expr::Let { value, body, .. } => self.bind(cx, expr, value, body, env),
            Expr::LetRec { value, body, .. } => self.bind_recursive(cx, expr, value, body, env),
            Expr::With { handler, body } => self.with(cx, expr, handler, body, env),
            Expr::Throw => Err(Stop::Throw(expr)),
            Expr::Try { body, rescue } => self.attempt(cx, expr, body, rescue, env),
            Expr::Reset { body } => self.reset(cx, expr, body, env, position),
            Expr::Shift { body, .. } => self.shift(cx, expr, body, env).map(Next::Return),
            atom => Ok(Next::Return(value_of(atom, env))),
        }
    }

    /// Gives up the environment first, or a waiting frame would keep alive all that it names.
    #[inline(always)]
    fn last_operand(self: &Rc<Self>, cx: &Context, expr: ExprId, env: Env) -> Outcome<Value> {
        match self.program[expr] {
            Expr::Int(_) | Expr::Var { .. } => self.operand(cx, expr, &env),
            _ => self.eval(cx, expr, env, Position::Other),
        }
    }

    #[inline(always)]
    fn operands(
        self: &Rc<Self>,
        cx: &Context,
        (left, right): (ExprId, ExprId),
        env: Env,
    ) -> Outcome<(Value, Value)> {
        let forwards = self.order == Order::LeftToRight;
        let (first, last) = if forwards {
            (left, right)
        } else {
            (right, left)
        };
        let first = self.operand(cx, first, &env)?;
        let last = self.last_operand(cx, last, env)?;
        Ok(if forwards {
            (first, last)
        } else {
            (last, first)
        })
    }

    #[inline]
    fn unary(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        op: UnaryOp,
        operand: ExprId,
        env: Env,
    ) -> Outcome<Next> {
        let operand = self.last_operand(cx, operand, env)?;
        self.step(cx, site)?;
        self.at(site, primitive::unary(op, &operand).map(Next::Return))
    }

    #[inline]
    fn binary(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        op: BinaryOp,
        operands: (ExprId, ExprId),
        env: Env,
    ) -> Outcome<Next> {
        let (left, right) = self.operands(cx, operands, env)?;
        let walks = matches!(left, Value::Cons(_) | Value::Pair(_));
        if op == BinaryOp::Append {
            self.at(site, self.budget.borrow().afford_copy(&left))?;
        }
        let value = self.at(site, primitive::binary(op, left, right))?;
        // A pair or a list of values is a value already, and takes no step.
        if !matches!(op, BinaryOp::Pair | BinaryOp::Cons) {
            self.step(cx, site)?;
            if walks {
                self.pause(cx, site)?;
            }
        }
        Ok(Next::Return(value))
    }

    #[inline]
    fn logic(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        op: LogicOp,
        (left, right): (ExprId, ExprId),
        env: Env,
    ) -> Outcome<Next> {
        let left = self.operand(cx, left, &env)?;
        self.step(cx, site)?;
        let decided = self.at(site, primitive::truth(op.symbol(), &left))? == op.decided_by();
        Ok(if decided {
            Next::Return(left)
        } else {
            Next::Eval(right, env)
        })
    }

    #[inline]
    fn branch(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        condition: ExprId,
        (then, otherwise): (ExprId, ExprId),
        env: Env,
    ) -> Outcome<Next> {
        let condition = self.operand(cx, condition, &env)?;
        self.step(cx, site)?;
        let holds = self.at(site, primitive::truth("if", &condition))?;
        Ok(Next::Eval(if holds { then } else { otherwise }, env))
    }

    #[inline]
    fn bind(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        value: ExprId,
        body: ExprId,
        env: Env,
    ) -> Outcome<Next> {
        let value = self.operand(cx, value, &env)?;
        self.step(cx, site)?;
        Ok(Next::Eval(body, env.push(value)))
    }

    fn bind_recursive(
        &self,
        cx: &Context,
        site: ExprId,
        value: ExprId,
        body: ExprId,
        env: Env,
    ) -> Outcome<Next> {
        self.step(cx, site)?;
        let function = Object::Recursive(closure(value, env.clone()));
        Ok(Next::Eval(body, env.push(Value::Opaque(function))))
    }

    #[inline]
    fn call(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        operands: (ExprId, ExprId),
        env: Env,
        position: Position,
    ) -> Outcome<Next> {
        let (function, argument) = self.operands(cx, operands, env)?;
        self.apply(cx, site, function, argument, position)
    }

    #[inline]
    fn apply(
        self: &Rc<Self>,
        cx: &Context,
        site: ExprId,
        function: Value,
        argument: Value,
        position: Position,
    ) -> Outcome<Next> {
        self.step(cx, site)?;
        match function {
            Value::Opaque(Object::Function(callee)) => {
                Ok(Next::Eval(callee.body, callee.env.clone().push(argument)))
            }
            Value::Opaque(Object::Recursive(ref callee)) => {
                let (body, env) = (callee.body, callee.env.clone());
                Ok(Next::Eval(body, env.push(function).push(argument)))
            }
            Value::Opaque(Object::Continuation(k)) => self.resume(cx, site, k, argument, position),
            Value::Op(effect) => self.perform(cx, site, effect, argument).map(Next::Return),
            other => Err(self.fault(site, fault::not_a_function(&other))),
        }
    }
}

#[inline]
fn value_of(atom: Expr, env: Env) -> Value {
    match atom {
        Expr::Int(n) => Value::Int(n),
        Expr::Bool(b) => Value::Bool(b),
        Expr::Unit => Value::Unit,
        Expr::Nil => Value::Nil,
        Expr::Var { index, .. } => env.get(index).clone(),
        Expr::Op(effect) => Value::Op(effect),
        Expr::Fun { body, .. } => Value::Opaque(Object::Function(closure(body, env))),
        Expr::Handler(id) => {
            Value::Opaque(Object::Handler(Shared::new(HandlerClosure { id, env })))
        }
        _ => unreachable!("`reduce` takes every other form"),
    }
}
