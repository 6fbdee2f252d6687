//! A program's operation clauses: their numbers, and what each does with its continuation.

use rustc_hash::FxHashMap;

use crate::Program;
use crate::ast::{BinderId, Clause, Expr, ExprId};
use crate::term::Head;

/// The gem's three ways to run a clause, from cheapest to most general.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ClauseKind {
    InPlace,
    Scoped,
    Escaping,
}

impl ClauseKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::InPlace => "in_place",
            Self::Scoped => "scoped",
            Self::Escaping => "escaping",
        }
    }
}

pub struct Clauses {
    written: Vec<Clause>,
    numbers: FxHashMap<ExprId, usize>,
}

impl Clauses {
    pub fn of(program: &Program) -> Self {
        let mut written: Vec<Clause> = program
            .handlers
            .iter()
            .flat_map(|handler| handler.clauses.iter().copied())
            .collect();
        written.sort_by_key(|clause| clause.span.start);
        let numbers = written.iter().map(|clause| clause.body).zip(0..).collect();
        Self { written, numbers }
    }

    pub fn number(&self, body: ExprId) -> usize {
        self.numbers[&body]
    }

    pub fn kinds(&self, program: &Program) -> Vec<ClauseKind> {
        self.written
            .iter()
            .map(|clause| kind(program, clause.body, clause.k))
            .collect()
    }
}

/// The most general use of `k`, read off the syntax as the gem reads it off the bytecode.
fn kind(program: &Program, body: ExprId, k: BinderId) -> ClauseKind {
    use ClauseKind::*;
    let is_k = |expr: ExprId| matches!(program[expr], Expr::Var { binder, .. } if binder == k);
    let mut kind = InPlace;
    // Each expression comes with the kind that a call of `k` in its place would make.
    let mut pending = vec![(body, InPlace)];
    while let Some((expr, here)) = pending.pop() {
        match program[expr] {
            _ if is_k(expr) => return Escaping,
            Expr::App { function, argument } if is_k(function) => {
                kind = kind.max(here);
                pending.push((argument, here.max(Scoped)));
            }
            _ => {
                let (head, parts) = Head::split(program, expr);
                pending.extend(parts.into_iter().enumerate().map(|(place, part)| {
                    let there = match (&head, place) {
                        (Head::If | Head::Logic(_) | Head::Let(_) | Head::LetRec { .. }, 1..) => {
                            InPlace
                        }
                        // These become blocks, which capture `k`.
                        (Head::Fun(_) | Head::LetRec { .. } | Head::Handler(_), _)
                        | (Head::With, 1) => Escaping,
                        _ => Scoped,
                    };
                    (part, here.max(there))
                }));
            }
        }
    }
    kind
}
