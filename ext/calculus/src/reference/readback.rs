//! From a machine state back to the program that it stands for.
//!
//! Values are closed and no hole is under a binder, so substitution never needs to rename.

use std::ops::Range;

use super::context::{Closure, Context, Delimiter, Env, Frame, Layer, Object, Value};
use super::machine::{Control, State, in_order};
use crate::ast::{BinaryOp, Expr, ExprId};
use crate::runtime::memory;
use crate::term::{Head, Term};
use crate::{Error, ErrorKind, Order, Program, Result, limits, stack};

/// How much is read before the system is asked for more memory.
const TEXT_PER_GRANT: usize = 1 << 18;
const BYTES_PER_CHARACTER: usize = 64;

/// The whole program, and the place in it of what the outermost `depth` layers surround.
pub fn print(
    program: &Program,
    order: Order,
    state: &State,
    depth: usize,
) -> Result<(String, Range<usize>)> {
    stack::pass(|| {
        let mut reader = Reader {
            program,
            order,
            size: 0,
        };
        let focus = match &state.control {
            Control::Eval(expr, env) => reader.code(*expr, env, 0)?,
            Control::Return(value) => reader.value(value)?,
        };
        let mut layers = state.context.layers();
        let marked = reader.plug(focus, layers.by_ref().take(state.context.depth() - depth))?;
        Ok(reader.plug(marked.clone(), layers)?.print_marked(&marked))
    })
}

struct Reader<'a> {
    program: &'a Program,
    order: Order,
    size: usize,
}

impl Reader<'_> {
    /// Counts a node before its parts are read. Substitution copies, so a small state can stand
    /// for an enormous program.
    fn count(&mut self, head: Head) -> Result<Head> {
        let before = self.size;
        self.size += 4 + head.name_bytes();
        if before / TEXT_PER_GRANT != self.size / TEXT_PER_GRANT {
            memory::require(TEXT_PER_GRANT * BYTES_PER_CHARACTER)?;
        }
        if self.size > limits::STEP_TEXT {
            let limit = limits::STEP_TEXT;
            let message = format!(
                "the program has grown too large to show: the limit is about {limit} characters"
            );
            let error = Error::new(ErrorKind::Limit, message);
            return Err(error.with_help("skip over function calls, or run it without stepping"));
        }
        Ok(head)
    }

    fn term(&mut self, head: Head, parts: impl Into<Vec<Term>>) -> Result<Term> {
        Ok(Term::new(self.count(head)?, parts))
    }

    /// `expr` with values for its free variables. `locals` binders lie between it and `env`.
    fn code(&mut self, expr: ExprId, env: &Env, locals: u32) -> Result<Term> {
        match self.program[expr] {
            Expr::Var { index, .. } if index >= locals => self.value(env.get(index - locals)),
            _ => stack::deeper(|| self.code_with(expr, env, locals, &[])),
        }
    }

    /// Like `code`, but the parts at the given places are already read.
    fn code_with(
        &mut self,
        expr: ExprId,
        env: &Env,
        locals: u32,
        given: &[(usize, Term)],
    ) -> Result<Term> {
        let (head, parts) = Head::split(self.program, expr);
        let head = self.count(head)?;
        let parts = parts.into_iter().enumerate().map(|(place, part)| {
            match given.iter().find(|given| given.0 == place) {
                Some((_, term)) => Ok(term.clone()),
                None => self.code(part, env, locals + head.binders(place).len() as u32),
            }
        });
        let parts = parts.collect::<Result<Vec<_>>>()?;
        Ok(Term::new(head, parts))
    }

    fn value(&mut self, value: &Value) -> Result<Term> {
        let head = match value {
            Value::Int(n) => Head::Int(*n),
            Value::Bool(b) => Head::Bool(*b),
            Value::Unit => Head::Unit,
            Value::Nil => Head::Nil,
            Value::Op(effect) => Head::Op((*self.program[*effect].name).into()),
            Value::Pair(cell) => return self.cell(BinaryOp::Pair, cell),
            Value::Cons(cell) => return self.cell(BinaryOp::Cons, cell),
            Value::Opaque(object) => return stack::deeper(|| self.object(object)),
        };
        self.term(head, [])
    }

    fn cell(&mut self, op: BinaryOp, (left, right): &(Value, Value)) -> Result<Term> {
        let head = self.count(Head::Binary(op))?;
        let parts = stack::deeper(|| Ok::<_, Error>([self.value(left)?, self.value(right)?]))?;
        Ok(Term::new(head, parts))
    }

    fn object(&mut self, object: &Object) -> Result<Term> {
        match object {
            Object::Function(Closure { expr, env }) | Object::Handler(Closure { expr, env }) => {
                match self.program[*expr] {
                    // A recursive function is written `let rec f x = … in f`.
                    Expr::LetRec { function, .. } => {
                        let itself =
                            self.term(Head::Var((*self.program[function].name).into()), [])?;
                        self.code_with(*expr, env, 0, &[(1, itself)])
                    }
                    _ => self.code(*expr, env, 0),
                }
            }
            Object::Continuation(captured) => {
                let mut context = Context::default();
                context.reinstate(captured);
                let body = self.plug(Term::leaf(Head::Var("x".into())), context.layers())?;
                self.term(Head::Continuation("x".into()), [body])
            }
        }
    }

    fn plug<'a>(
        &mut self,
        hole: Term,
        mut layers: impl Iterator<Item = Layer<'a>>,
    ) -> Result<Term> {
        layers.try_fold(hole, |hole, layer| match layer {
            Layer::Frame(Frame::First(Closure { expr, env })) => {
                let two_operands =
                    matches!(self.program[*expr], Expr::App { .. } | Expr::Binary { .. });
                let place = if two_operands {
                    in_order(self.order, 0, 1).0
                } else {
                    0
                };
                self.code_with(*expr, env, 0, &[(place, hole)])
            }
            Layer::Frame(Frame::Second(expr, first)) => {
                let parts = in_order(self.order, self.value(first)?, hole);
                self.term(Head::split(self.program, *expr).0, <[Term; 2]>::from(parts))
            }
            Layer::Delimiter(Delimiter::Handler(_, handler)) => {
                let handler = self.code(handler.expr, &handler.env, 0)?;
                self.term(Head::With, [handler, hole])
            }
            Layer::Delimiter(Delimiter::Try(Closure { expr, env })) => {
                self.code_with(*expr, env, 0, &[(0, hole)])
            }
            Layer::Delimiter(Delimiter::Reset(_)) => self.term(Head::Reset, [hole]),
        })
    }
}
