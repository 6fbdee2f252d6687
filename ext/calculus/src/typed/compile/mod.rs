//! From the typed tree to instructions.

mod closures;

use super::Checked;
use super::code::{Block, Call, Code, Instruction, Place};
use crate::ast::{BinderId, Expr, ExprId, LogicOp};
use crate::stack::{Pacer, Pause};
use crate::{Error, ErrorKind, Order, Program, Result, Span, stack};
use closures::Scope;

pub fn compile(checked: &Checked, pause: Pause) -> Result<Code> {
    let program = checked.effects().program();
    let mut compiler = Compiler {
        checked,
        program,
        code: Code {
            effects: checked.effects().clone(),
            types: checked.types().clone(),
            instructions: Vec::new(),
            spans: Vec::new(),
            instances: Vec::new(),
            closures: Vec::new(),
            handlers: Vec::new(),
            main: Block::default(),
            result: checked.type_of(program.body()),
        },
        scopes: vec![Scope::default()],
        open: Vec::new(),
        used: vec![false; program.binder_count()],
        captures: 0,
        pacer: Pacer::new(pause),
    };
    for (_, expr) in program.exprs() {
        if let Expr::Var { binder, .. } = expr {
            compiler.used[binder.index()] = true;
        }
    }
    compiler.code.main = compiler.block(|this| {
        this.emit(program.body(), Instruction::InitHand);
        this.expr(program.body(), 0, Then::Unmark)
    })?;
    Ok(compiler.code)
}

/// What follows an expression, as the paper's code continuation says.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Then {
    Continue,
    Return,
    Unmark,
}

impl Then {
    fn call(self) -> Call {
        match self {
            Self::Return => Call::Tail,
            Self::Continue | Self::Unmark => Call::Nested,
        }
    }
}

struct Compiler<'a> {
    checked: &'a Checked,
    program: &'a Program,
    code: Code,
    scopes: Vec<Scope>,
    /// The block being written.
    open: Vec<(Instruction, Span)>,
    used: Vec<bool>,
    captures: usize,
    pacer: Pacer<'a>,
}

impl Compiler<'_> {
    /// `depth` is how many values the frame holds when `expr` starts.
    fn expr(&mut self, expr: ExprId, depth: u32, then: Then) -> Result<()> {
        stack::deeper(|| {
            let last = self.all_but_last(expr, depth, then)?;
            last.into_iter()
                .for_each(|last| self.finish(expr, last, then));
            Ok(())
        })
    }

    fn value(&mut self, expr: ExprId, depth: u32) -> Result<()> {
        self.expr(expr, depth, Then::Continue)
    }

    /// Gives the instruction that makes the value, unless the parts of `expr` have made it.
    fn all_but_last(
        &mut self,
        expr: ExprId,
        depth: u32,
        then: Then,
    ) -> Result<Option<Instruction>> {
        let ty = self.checked.inner_type(expr);
        Ok(Some(match self.program[expr] {
            Expr::Int(n) => Instruction::Int(n),
            Expr::Bool(b) => Instruction::Bool(b),
            Expr::Unit => Instruction::Unit,
            Expr::Nil => Instruction::Nil(ty),
            Expr::Op(effect) => Instruction::Op(effect),
            Expr::Throw => Instruction::Throw(ty),
            Expr::Var { binder, .. } => self.lookup(expr, binder)?,
            Expr::Fun { param, body } => Instruction::Abs(self.function(None, param, body)?, ty),
            Expr::Handler(id) => Instruction::Handler(self.handler(expr, &self.program[id])?, ty),
            Expr::App { function, argument } => match self.program[function] {
                Expr::Op(effect) => self
                    .value(argument, depth)
                    .map(|()| Instruction::CallOp(effect))?,
                _ => {
                    self.operands(expr, [function, argument], depth)?;
                    Instruction::App(then.call())
                }
            },
            Expr::Unary { op, operand } => self
                .value(operand, depth)
                .map(|()| Instruction::Unary(op))?,
            Expr::Binary { op, left, right } => {
                self.operands(expr, [left, right], depth)?;
                Instruction::Binary(op, ty)
            }
            Expr::Logic { op, left, right } => {
                let arms = match op {
                    LogicOp::And => [Some(right), None],
                    LogicOp::Or => [None, Some(right)],
                };
                return self.branch(expr, left, arms, depth, then).map(|()| None);
            }
            Expr::If {
                condition,
                then: yes,
                otherwise: no,
            } => {
                return (self.branch(expr, condition, [Some(yes), Some(no)], depth, then))
                    .map(|()| None);
            }
            Expr::Let {
                binder,
                value,
                body,
            } => {
                self.value(value, depth)?;
                return self.define(expr, binder, body, depth, then);
            }
            Expr::LetRec {
                function,
                param,
                value,
                body,
            } => {
                let closure = self.function(Some(function), param, value)?;
                self.emit(expr, Instruction::Abs(closure, ty));
                return self.define(expr, function, body, depth, then);
            }
            Expr::With { handler, body } => {
                self.value(handler, depth)?;
                self.mark(body, then)?
            }
            Expr::Try { body, rescue } => {
                let handler = self.catcher(expr, rescue)?;
                self.emit(expr, Instruction::Handler(handler, ty));
                self.mark(body, then)?
            }
            Expr::Reset { .. } | Expr::Shift { .. } => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    "the stack machine has no shift/reset",
                )
                .at(self.program.span(expr))
                .with_help("the program runs on the reference engine"));
            }
        }))
    }

    fn emit(&mut self, expr: ExprId, instruction: Instruction) {
        self.pacer.tick();
        self.open.push((instruction, self.program.span(expr)));
    }

    fn finish(&mut self, expr: ExprId, last: Instruction, then: Then) {
        self.emit(expr, last);
        match (then, last) {
            (Then::Continue, _) => {}
            (_, Instruction::App(Call::Tail) | Instruction::Mark(_, Call::Tail)) => {}
            (Then::Return, _) => self.emit(expr, Instruction::Ret),
            (Then::Unmark, _) => self.emit(expr, Instruction::Unmark),
        }
    }

    /// Leaves the right operand on top of the left, whichever runs first.
    fn operands(&mut self, expr: ExprId, [left, right]: [ExprId; 2], depth: u32) -> Result<()> {
        if self.checked.order() == Order::LeftToRight {
            self.value(left, depth)?;
            return self.value(right, depth + 1);
        }
        self.value(right, depth)?;
        self.value(left, depth + 1)?;
        self.emit(expr, Instruction::Swap);
        Ok(())
    }

    /// A missing arm has the value of the condition, as in `&&` and `||`.
    fn branch(
        &mut self,
        expr: ExprId,
        condition: ExprId,
        [yes, no]: [Option<ExprId>; 2],
        depth: u32,
        then: Then,
    ) -> Result<()> {
        let arm = |this: &mut Self, arm: Option<ExprId>, truth| {
            match arm {
                Some(arm) => this.expr(arm, depth, then)?,
                None => this.finish(expr, Instruction::Bool(truth), then),
            }
            Ok::<_, Error>(this.open.len())
        };
        self.value(condition, depth)?;
        self.emit(expr, Instruction::JumpUnless(0));
        let start = self.open.len();
        let mut middle = arm(self, yes, true)?;
        let ty = self.checked.type_of(expr);
        if then == Then::Continue {
            self.emit(expr, Instruction::Jump(0, ty));
            middle += 1;
        }
        let end = arm(self, no, false)?;
        self.open[start - 1].0 = Instruction::JumpUnless((middle - start) as u32);
        if then == Then::Continue {
            self.open[middle - 1].0 = Instruction::Jump((end - middle) as u32, ty);
        }
        Ok(())
    }

    /// Names the top value for the length of `body`.
    fn define(
        &mut self,
        expr: ExprId,
        binder: BinderId,
        body: ExprId,
        depth: u32,
        then: Then,
    ) -> Result<Option<Instruction>> {
        if let Some(level) = self.checked.generalised(expr) {
            self.emit(expr, Instruction::Gen(level));
        }
        self.bind(binder, Place::Local(depth));
        self.expr(body, depth + 1, then)?;
        Ok((then == Then::Continue).then_some(Instruction::Slide(1)))
    }
}
