//! Syntax with names instead of indices: the form in which programs are printed and rewritten.

mod print;

use std::rc::Rc;

use crate::ast::{BinaryOp, BinderId, Expr, ExprId, LogicOp, UnaryOp};
use crate::runtime::Shared;
use crate::{Program, stack};

pub type Name = Rc<str>;

/// Every construct is a head with parts, so that a pass needs no case for each.
#[derive(Clone)]
pub struct Term(Shared<(Head, Vec<Term>)>);

/// The parts are in the order written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    Int(i64),
    Bool(bool),
    Unit,
    Nil,
    Var(Name),
    Op(Name),
    Fun(Name),
    /// `fun x => …`, which only a run can make.
    Continuation(Name),
    /// One part for each clause: its body.
    Handler(Vec<Pattern>),
    App,
    Unary(UnaryOp),
    Binary(BinaryOp),
    Logic(LogicOp),
    If,
    Let(Name),
    LetRec {
        function: Name,
        param: Name,
    },
    With,
    Throw,
    Try,
    Reset,
    Shift(Name),
}

/// What stands left of a clause's arrow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Return(Name),
    Effect { effect: Name, param: Name, k: Name },
}

impl Term {
    pub fn new(head: Head, parts: impl Into<Vec<Term>>) -> Self {
        Self(Shared::new((head, parts.into())))
    }

    pub fn leaf(head: Head) -> Self {
        Self::new(head, [])
    }

    pub fn of(program: &Program, expr: ExprId) -> Self {
        fn convert(program: &Program, expr: ExprId) -> Term {
            let (head, parts) = Head::split(program, expr);
            let parts = parts
                .into_iter()
                .map(|part| stack::deeper(|| convert(program, part)));
            Term::new(head, parts.collect::<Vec<_>>())
        }
        stack::deeper(|| convert(program, expr))
    }

    pub fn head(&self) -> &Head {
        &self.0.0
    }

    pub fn parts(&self) -> &[Term] {
        &self.0.1
    }

    /// Identity, where two equal terms in different places are different.
    pub fn is(&self, other: &Term) -> bool {
        std::ptr::eq(self.head(), other.head())
    }
}

impl Head {
    /// The outermost layer of an expression, and the expressions under it.
    pub fn split(program: &Program, expr: ExprId) -> (Head, Vec<ExprId>) {
        let name = |binder: BinderId| Name::from(&*program[binder].name);
        match program[expr] {
            Expr::Int(n) => (Head::Int(n), vec![]),
            Expr::Bool(b) => (Head::Bool(b), vec![]),
            Expr::Unit => (Head::Unit, vec![]),
            Expr::Nil => (Head::Nil, vec![]),
            Expr::Var { binder, .. } => (Head::Var(name(binder)), vec![]),
            Expr::Op(effect) => (Head::Op(Name::from(&*program[effect].name)), vec![]),
            Expr::Fun { param, body } => (Head::Fun(name(param)), vec![body]),
            Expr::Handler(handler) => {
                let handler = &program[handler];
                let on_return = (handler.on_return.iter())
                    .map(|clause| (Pattern::Return(name(clause.param)), clause.body));
                let clauses = handler.clauses.iter().map(|clause| {
                    let effect = Name::from(&*program[clause.effect].name);
                    (
                        Pattern::Effect {
                            effect,
                            param: name(clause.param),
                            k: name(clause.k),
                        },
                        clause.body,
                    )
                });
                let (patterns, bodies) = on_return.chain(clauses).unzip();
                (Head::Handler(patterns), bodies)
            }
            Expr::App { function, argument } => (Head::App, vec![function, argument]),
            Expr::Unary { op, operand } => (Head::Unary(op), vec![operand]),
            Expr::Binary { op, left, right } => (Head::Binary(op), vec![left, right]),
            Expr::Logic { op, left, right } => (Head::Logic(op), vec![left, right]),
            Expr::If {
                condition,
                then,
                otherwise,
            } => (Head::If, vec![condition, then, otherwise]),
            Expr::Let {
                binder,
                value,
                body,
            } => (Head::Let(name(binder)), vec![value, body]),
            Expr::LetRec {
                function,
                param,
                value,
                body,
            } => (
                Head::LetRec {
                    function: name(function),
                    param: name(param),
                },
                vec![value, body],
            ),
            Expr::With { handler, body } => (Head::With, vec![handler, body]),
            Expr::Throw => (Head::Throw, vec![]),
            Expr::Try { body, rescue } => (Head::Try, vec![body, rescue]),
            Expr::Reset { body } => (Head::Reset, vec![body]),
            Expr::Shift { k, body } => (Head::Shift(name(k)), vec![body]),
        }
    }

    /// The total length of the names in this head.
    pub fn name_bytes(&self) -> usize {
        match self {
            Head::Var(name)
            | Head::Op(name)
            | Head::Fun(name)
            | Head::Continuation(name)
            | Head::Let(name)
            | Head::Shift(name) => name.len(),
            Head::LetRec { function, param } => function.len() + param.len(),
            Head::Handler(patterns) => patterns
                .iter()
                .map(|pattern| match pattern {
                    Pattern::Return(param) => param.len(),
                    Pattern::Effect { effect, param, k } => effect.len() + param.len() + k.len(),
                })
                .sum(),
            _ => 0,
        }
    }

    /// The variables that this head brings into scope for one of its parts.
    pub fn binders(&self, part: usize) -> Vec<&Name> {
        match (self, part) {
            (Head::Fun(name) | Head::Continuation(name) | Head::Shift(name), _)
            | (Head::Let(name) | Head::LetRec { function: name, .. }, 1) => vec![name],
            (Head::LetRec { function, param }, _) => vec![function, param],
            (Head::Handler(patterns), _) => match &patterns[part] {
                Pattern::Return(param) => vec![param],
                Pattern::Effect { param, k, .. } => vec![param, k],
            },
            _ => vec![],
        }
    }
}
