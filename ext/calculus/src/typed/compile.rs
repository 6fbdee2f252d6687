//! From the typed tree to instructions.

use std::mem;

use rustc_hash::FxHashMap;

use super::Checked;
use super::code::{Block, Call, Clause, Closure, Code, Handler, Instruction, Place};
use super::effects::Effects;
use crate::ast::{self, BinderId, Expr, ExprId, LogicOp};
use crate::{Error, ErrorKind, Order, Program, Result, Span, stack};

/// A variable is captured by each closure between its binder and its use, which is quadratic.
const CAPTURES: usize = 4_000_000;

pub fn compile(checked: &Checked) -> Result<Code> {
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

/// The variables of one closure or handler.
#[derive(Default)]
struct Scope {
    places: FxHashMap<BinderId, Place>,
    captures: Vec<Place>,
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

    fn bind(&mut self, binder: BinderId, place: Place) {
        let innermost = self.scopes.len() - 1;
        self.scopes[innermost].places.insert(binder, place);
    }

    fn lookup(&mut self, expr: ExprId, binder: BinderId) -> Result<Instruction> {
        let mut scopes = self.scopes.iter().enumerate().rev();
        let (home, mut place) = scopes
            .find_map(|(depth, scope)| Some((depth, *scope.places.get(&binder)?)))
            .expect("a binder is compiled before its scope");
        for scope in &mut self.scopes[home + 1..] {
            let captured = Place::Captured(scope.captures.len() as u32);
            scope.captures.push(mem::replace(&mut place, captured));
            scope.places.insert(binder, place);
            self.captures += 1;
        }
        if self.captures > CAPTURES {
            let message = format!("closures capture more than the limit of {CAPTURES} variables");
            return Err(Error::new(ErrorKind::Limit, message).at(self.program.span(expr)));
        }
        let instance = self.checked.instance(expr).map(|instance| {
            self.code.instances.push(instance.clone());
            self.code.instances.len() as u32 - 1
        });
        Ok(Instruction::Lookup(place, instance))
    }

    fn block(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<Block> {
        let outer = mem::take(&mut self.open);
        write(self)?;
        let start = self.code.instructions.len();
        for (instruction, span) in mem::replace(&mut self.open, outer) {
            self.code.instructions.push(instruction);
            self.code.spans.push(span);
        }
        Ok(start..self.code.instructions.len())
    }

    /// A block that returns `body`. A parameter with no binder is not read.
    fn returning(&mut self, params: &[Option<BinderId>], body: ExprId) -> Result<Block> {
        for (place, param) in (0..).zip(params) {
            param.inspect(|&param| self.bind(param, Place::Local(place)));
        }
        self.block(|this| this.expr(body, params.len() as u32, Then::Return))
    }

    /// Runs `write` in a scope of its own, and also gives what it captures.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<Place>)> {
        self.scopes.push(Scope::default());
        let written = write(self)?;
        Ok((written, self.scopes.pop().unwrap_or_default().captures))
    }

    fn closure(&mut self, write: impl FnOnce(&mut Self) -> Result<Block>) -> Result<u32> {
        let (block, captures) = self.scoped(write)?;
        self.code.closures.push(Closure { captures, block });
        Ok(self.code.closures.len() as u32 - 1)
    }

    fn function(&mut self, name: Option<BinderId>, param: BinderId, body: ExprId) -> Result<u32> {
        self.closure(|this| {
            name.inspect(|&name| this.bind(name, Place::Own));
            this.returning(&[Some(param)], body)
        })
    }

    /// The body is a closure, since a continuation takes it away from the frame around it.
    fn mark(&mut self, body: ExprId, then: Then) -> Result<Instruction> {
        let closure = self.closure(|this| this.block(|this| this.expr(body, 0, Then::Unmark)))?;
        Ok(Instruction::Mark(closure, then.call()))
    }

    fn handler(&mut self, expr: ExprId, handler: &ast::Handler) -> Result<u32> {
        self.clauses(expr, handler.on_return, |this| {
            let clauses = handler.clauses.iter().map(|clause| {
                let resumes = this.used[clause.k.index()];
                let params = [Some(clause.param), Some(clause.k)];
                Ok(Clause {
                    label: this.code.effects.label(clause.effect),
                    block: this.returning(&params[..1 + usize::from(resumes)], clause.body)?,
                    resumes,
                    source: clause.body,
                })
            });
            clauses.collect()
        })
    }

    fn catcher(&mut self, expr: ExprId, rescue: ExprId) -> Result<u32> {
        self.clauses(expr, None, |this| {
            Ok(vec![Clause {
                label: Effects::THROW,
                block: this.returning(&[None], rescue)?,
                resumes: false,
                source: rescue,
            }])
        })
    }

    fn clauses(
        &mut self,
        expr: ExprId,
        on_return: Option<ast::ReturnClause>,
        write: impl FnOnce(&mut Self) -> Result<Vec<Clause>>,
    ) -> Result<u32> {
        let ((on_return, clauses), captures) = self.scoped(|this| {
            let on_return = match on_return {
                Some(clause) => this.returning(&[Some(clause.param)], clause.body)?,
                // The value is on top already.
                None => this.block(|this| {
                    this.emit(expr, Instruction::Ret);
                    Ok(())
                })?,
            };
            Ok((on_return, write(this)?))
        })?;
        let mut handler = Handler {
            captures,
            on_return,
            ..Handler::default()
        };
        let effects = &self.code.effects;
        for clause in clauses {
            (handler.clauses).insert(effects.node(effects.declared(clause.label)), clause);
        }
        self.code.handlers.push(handler);
        Ok(self.code.handlers.len() as u32 - 1)
    }
}
