//! Finds the expressions that need no `reset` around them.
//!
//! The body of each `shift` runs in a fresh `reset`, and a `reset` takes a stack. Without this,
//! `shift k -> 1 + k ()` in a loop would hold a stack for every turn.

use crate::Program;
use crate::ast::{Expr, ExprId};

/// For each expression, whether a `shift` might capture beyond it.
pub struct Shifts(Vec<bool>);

impl Shifts {
    pub fn of(program: &Program) -> Self {
        // A `shift`'s continuation brings its own `reset`, so calling one is safe.
        let mut delimited = vec![false; program.binder_count()];
        for (_, expr) in program.exprs() {
            if let Expr::Shift { k, .. } = expr {
                delimited[k.index()] = true;
            }
        }
        let mut shifts = Self(Vec::new());
        for (_, &expr) in program.exprs() {
            let any = |parts: &[ExprId]| parts.iter().any(|&part| shifts.may_escape(part));
            let may_escape = match expr {
                Expr::Shift { .. } | Expr::With { .. } => true,
                Expr::App { function, argument } => match program[function] {
                    Expr::Op(_) => any(&[argument]),
                    Expr::Var { binder, .. } if delimited[binder.index()] => any(&[argument]),
                    _ => true,
                },
                Expr::Unary { operand: part, .. } | Expr::LetRec { body: part, .. } => any(&[part]),
                Expr::Binary { left, right, .. } | Expr::Logic { left, right, .. } => {
                    any(&[left, right])
                }
                Expr::If {
                    condition,
                    then,
                    otherwise,
                } => any(&[condition, then, otherwise]),
                Expr::Let { value, body, .. } => any(&[value, body]),
                Expr::Try { body, rescue } => any(&[body, rescue]),
                Expr::Int(_)
                | Expr::Bool(_)
                | Expr::Unit
                | Expr::Nil
                | Expr::Var { .. }
                | Expr::Op(_)
                | Expr::Fun { .. }
                | Expr::Handler(_)
                | Expr::Throw
                | Expr::Reset { .. } => false,
            };
            shifts.0.push(may_escape);
        }
        shifts
    }

    pub fn may_escape(&self, expr: ExprId) -> bool {
        self.0[expr.index()]
    }
}
