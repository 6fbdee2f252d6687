//! The machine's transitions. `eval`, `apply_inner` and `apply_outer` are the stepping paper's
//! `eval`, `apply_in` and `apply_out`, with environments in place of substitution.

use super::context::{Captured, Closure, Context, Delimiter, Env, Frame, Object, Value};
use super::outer::Mask;
use super::reduction::{Reduction, Rule};
use crate::ast::{BinaryOp, EffectRef, Expr, ExprId, Handler};
use crate::runtime::{Budget, Shared, fault, primitive};
use crate::{Error, Order, Program, Result, limits};

#[derive(Clone)]
pub struct State {
    pub control: Control,
    pub context: Context,
}

#[derive(Clone)]
pub enum Control {
    Eval(ExprId, Env),
    Return(Value),
}

pub enum Transition {
    /// The focus moved, and the program reads the same.
    Moved,
    Reduced(Reduction),
    /// No handler takes an operation with this argument. The state waits for its answer.
    Unhandled(Unhandled, Value),
    Finished(Value),
}

#[derive(Clone, Copy)]
pub struct Unhandled {
    pub expr: ExprId,
    pub effect: EffectRef,
}

impl Unhandled {
    pub fn error(self, program: &Program) -> Error {
        let place = program.span(self.expr);
        fault::unhandled(program, self.effect, &[place]).at(place)
    }
}

impl State {
    pub fn start(program: &Program) -> Self {
        Self {
            control: Control::Eval(program.body(), Env::new()),
            context: Context::default(),
        }
    }

    /// After `Finished` or an error the state is spent.
    #[inline]
    pub fn transition(
        &mut self,
        program: &Program,
        order: Order,
        budget: &Budget,
    ) -> Result<Transition> {
        let control = std::mem::replace(&mut self.control, Control::Return(Value::Unit));
        let (expr, outcome) = match control {
            Control::Eval(expr, env) => (expr, self.eval(program, order, Closure { expr, env })),
            Control::Return(value) => match self.context.pop() {
                Some(Frame::First(waiting)) => (
                    waiting.expr,
                    self.apply_inner(program, order, waiting, value),
                ),
                Some(Frame::Second(expr, first)) => {
                    let (left, right) = in_order(order, first, value);
                    (expr, self.combine(program, budget, expr, left, right))
                }
                None => return Ok(self.apply_outer(program, value)),
            },
        };
        outcome.map_err(|error| error.at(program.span(expr)))
    }

    fn eval(&mut self, program: &Program, order: Order, code: Closure) -> Result<Transition> {
        let Closure { expr, ref env } = code;
        self.control = match program[expr] {
            Expr::Int(n) => Control::Return(Value::Int(n)),
            Expr::Bool(b) => Control::Return(Value::Bool(b)),
            Expr::Unit => Control::Return(Value::Unit),
            Expr::Nil => Control::Return(Value::Nil),
            Expr::Var { index, .. } => Control::Return(env.get(index).clone()),
            Expr::Op(effect) => Control::Return(Value::Op(effect)),
            Expr::Fun { .. } => Control::Return(object(Object::Function(code))),
            Expr::Handler(_) => Control::Return(object(Object::Handler(code))),
            Expr::App {
                function: left,
                argument: right,
            }
            | Expr::Binary { left, right, .. } => {
                self.descend(in_order(order, left, right).0, code)
            }
            Expr::Unary { operand: first, .. }
            | Expr::Logic { left: first, .. }
            | Expr::If {
                condition: first, ..
            }
            | Expr::Let { value: first, .. }
            | Expr::With { handler: first, .. } => self.descend(first, code),
            Expr::Try { body, .. } => {
                self.context.enter(Delimiter::Try(code.clone()));
                Control::Eval(body, code.env)
            }
            Expr::Reset { body } => {
                self.context.enter(Delimiter::Reset(expr));
                Control::Eval(body, code.env)
            }
            Expr::LetRec { body, .. } => {
                let env = env.clone().push(object(Object::Function(code)));
                return Ok(self
                    .reduce(Rule::Let, expr, Control::Eval(body, env))
                    .into());
            }
            Expr::Throw => return self.throw(program, expr),
            Expr::Shift { body, .. } => return self.shift(program, code, body),
        };
        Ok(Transition::Moved)
    }

    fn descend(&mut self, part: ExprId, waiting: Closure) -> Control {
        let env = waiting.env.clone();
        self.context.push(Frame::First(waiting));
        Control::Eval(part, env)
    }

    /// The first part of `waiting` has become `value`.
    fn apply_inner(
        &mut self,
        program: &Program,
        order: Order,
        waiting: Closure,
        value: Value,
    ) -> Result<Transition> {
        let Closure { expr, env } = waiting;
        let (rule, control) = match program[expr] {
            Expr::App {
                function: left,
                argument: right,
            }
            | Expr::Binary { left, right, .. } => {
                self.context.push(Frame::Second(expr, value));
                self.control = Control::Eval(in_order(order, left, right).1, env);
                return Ok(Transition::Moved);
            }
            Expr::With { body, .. } => {
                let Some(Object::Handler(handler)) = as_object(&value) else {
                    return Err(fault::not_a_handler(&value));
                };
                self.context
                    .enter(Delimiter::Handler(expr, handler.clone()));
                self.control = Control::Eval(body, env);
                return Ok(Transition::Moved);
            }
            Expr::Unary { op, .. } => (
                Rule::Primitive,
                Control::Return(primitive::unary(op, &value)?),
            ),
            Expr::Logic { op, right, .. } => {
                let decided = primitive::truth(op.symbol(), &value)? == op.decided_by();
                (
                    Rule::If,
                    if decided {
                        Control::Return(value)
                    } else {
                        Control::Eval(right, env)
                    },
                )
            }
            Expr::If {
                then, otherwise, ..
            } => {
                let branch = if primitive::truth("if", &value)? {
                    then
                } else {
                    otherwise
                };
                (Rule::If, Control::Eval(branch, env))
            }
            Expr::Let { body, .. } => (Rule::Let, Control::Eval(body, env.push(value))),
            _ => unreachable!("`eval` makes no frame for this expression"),
        };
        Ok(self.reduce(rule, expr, control).into())
    }

    /// `value` has reached a delimiter, or the end.
    fn apply_outer(&mut self, program: &Program, value: Value) -> Transition {
        let (rule, expr, control) = match self.context.leave() {
            None => return Transition::Finished(value),
            Some(Delimiter::Try(code)) => (Rule::Try, code.expr, Control::Return(value)),
            Some(Delimiter::Reset(expr)) => (Rule::Reset, expr, Control::Return(value)),
            Some(Delimiter::Handler(with, handler)) => match clauses(program, &handler).on_return {
                Some(clause) => (
                    Rule::Return,
                    with,
                    Control::Eval(clause.body, handler.env.push(value)),
                ),
                None => (Rule::Return, with, Control::Return(value)),
            },
        };
        self.reduce(rule, expr, control).into()
    }

    /// Both operands of `expr` are values.
    fn combine(
        &mut self,
        program: &Program,
        budget: &Budget,
        expr: ExprId,
        left: Value,
        right: Value,
    ) -> Result<Transition> {
        let Expr::Binary { op, .. } = program[expr] else {
            return self.apply(program, expr, left, right);
        };
        if op == BinaryOp::Append {
            budget.afford_copy(&left)?;
        }
        let unbounded = matches!(left, Value::Cons(_) | Value::Pair(_));
        let result = Control::Return(primitive::binary(op, left, right)?);
        // A pair or a list of values is a value already.
        if matches!(op, BinaryOp::Pair | BinaryOp::Cons) {
            self.control = result;
            return Ok(Transition::Moved);
        }
        Ok(Reduction {
            unbounded,
            ..self.reduce(Rule::Primitive, expr, result)
        }
        .into())
    }

    fn apply(
        &mut self,
        program: &Program,
        expr: ExprId,
        function: Value,
        argument: Value,
    ) -> Result<Transition> {
        if self.context.depth() > limits::FRAMES {
            return Err(fault::too_deep(limits::FRAMES, "waiting computations"));
        }
        match (&function, as_object(&function)) {
            (&Value::Op(effect), _) => self.perform(program, expr, effect, argument),
            (_, Some(Object::Function(code))) => {
                let (body, env) = match program[code.expr] {
                    Expr::Fun { body, .. } => (body, code.env.clone()),
                    Expr::LetRec { value, .. } => (value, code.env.clone().push(function.clone())),
                    _ => unreachable!("only `fun` and `let rec` make functions"),
                };
                Ok(self
                    .reduce(Rule::Call, expr, Control::Eval(body, env.push(argument)))
                    .into())
            }
            (_, Some(Object::Continuation(captured))) => {
                let reduction = self.reduce(Rule::Resume, expr, Control::Return(argument));
                self.context.reinstate(captured);
                Ok(Reduction {
                    resumed_again: captured.resumed.replace(true),
                    ..reduction
                }
                .into())
            }
            _ => Err(fault::not_a_function(&function)),
        }
    }

    fn perform(
        &mut self,
        program: &Program,
        expr: ExprId,
        effect: EffectRef,
        argument: Value,
    ) -> Result<Transition> {
        let wanted = Mask::of(program.lineage(effect));
        let found = self.context.capture(
            wanted,
            |delimiter| takes(program, delimiter),
            |delimiter| {
                let Delimiter::Handler(_, handler) = delimiter else {
                    return None;
                };
                let clause = clauses(program, handler)
                    .clauses
                    .select(&program[effect].effect)?;
                Some((clause.body, handler.env.clone()))
            },
        );
        let Some(((body, env), captured)) = found else {
            return Ok(Transition::Unhandled(Unhandled { expr, effect }, argument));
        };
        let reduction = self.reduce_with_k(Rule::Handle, expr, body, env.push(argument), captured);
        Ok(Reduction {
            performed: Some(effect),
            ..reduction
        }
        .into())
    }

    fn shift(&mut self, program: &Program, code: Closure, body: ExprId) -> Result<Transition> {
        let found = self.context.capture(
            Mask::SHIFT,
            |delimiter| takes(program, delimiter),
            |delimiter| matches!(delimiter, Delimiter::Reset(_)).then(|| delimiter.clone()),
        );
        let (reset, captured) = found.ok_or_else(fault::shift_without_reset)?;
        let reduction = self.reduce_with_k(Rule::Shift, code.expr, body, code.env, captured);
        self.context.enter(reset);
        Ok(reduction.into())
    }

    fn throw(&mut self, program: &Program, expr: ExprId) -> Result<Transition> {
        while let Some(delimiter) = self.context.leave() {
            let Delimiter::Try(code) = delimiter else {
                continue;
            };
            let Expr::Try { rescue, .. } = program[code.expr] else {
                unreachable!("only `try` makes this delimiter");
            };
            return Ok(self
                .reduce(Rule::Throw, expr, Control::Eval(rescue, code.env))
                .into());
        }
        Err(fault::uncaught_throw())
    }

    fn reduce_with_k(
        &mut self,
        rule: Rule,
        expr: ExprId,
        body: ExprId,
        env: Env,
        k: Captured,
    ) -> Reduction {
        let unbounded = k.was_slow;
        let env = env.push(object(Object::Continuation(Shared::new(k))));
        Reduction {
            unbounded,
            ..self.reduce(rule, expr, Control::Eval(body, env))
        }
    }

    /// Puts the result in the hole that the redex left.
    fn reduce(&mut self, rule: Rule, expr: ExprId, result: Control) -> Reduction {
        self.control = result;
        Reduction {
            rule,
            expr,
            depth: self.context.depth(),
            performed: None,
            resumed_again: false,
            unbounded: false,
        }
    }
}

impl From<Reduction> for Transition {
    fn from(reduction: Reduction) -> Self {
        Self::Reduced(reduction)
    }
}

/// Turns left and right into first and second, and back.
pub fn in_order<T>(order: Order, a: T, b: T) -> (T, T) {
    match order {
        Order::LeftToRight => (a, b),
        Order::RightToLeft => (b, a),
    }
}

fn object(object: Object) -> Value {
    Value::Opaque(Shared::new(object))
}

fn as_object(value: &Value) -> Option<&Object> {
    match value {
        Value::Opaque(object) => Some(object),
        _ => None,
    }
}

fn takes(program: &Program, delimiter: &Delimiter) -> Mask {
    /// To sum up a longer handler would cost more than it could save.
    const MOST_CLAUSES: usize = 32;
    match delimiter {
        Delimiter::Try(_) => Mask::NOTHING,
        Delimiter::Reset(_) => Mask::SHIFT,
        Delimiter::Handler(_, handler) => {
            let mut effects = clauses(program, handler)
                .clauses
                .iter()
                .map(|clause| clause.effect);
            let mask = Mask::of(effects.by_ref().take(MOST_CLAUSES));
            effects.next().map_or(mask, |_| Mask::ANY_EFFECT)
        }
    }
}

fn clauses<'p>(program: &'p Program, handler: &Closure) -> &'p Handler {
    match program[handler.expr] {
        Expr::Handler(id) => &program[id],
        _ => unreachable!("only `handler` makes handlers"),
    }
}
