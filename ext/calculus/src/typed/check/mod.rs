//! Type and effect inference.
//!
//! The shapes of types are found by unification, with `let` generalised by levels. Each set of
//! effects is a node of a graph, and subtyping adds an edge that says where effects can flow. When
//! the whole program has been read, the effects are sent along the edges.

mod complaints;
mod data;
mod export;
mod flow;
mod fuel;
mod handlers;
mod rules;
mod scheme;
mod shift_reset;
mod solution;
mod solver;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::effects::Effects;
use super::print::Printer;
use super::types::{Instance, TypeId, Types};
use crate::ast::ExprId;
use crate::stack::Pause;
use crate::{Order, Program, Result, stack};

/// The typed tree: a program that has passed [`check`], with a type for every expression.
#[derive(Debug)]
pub struct Checked {
    effects: Arc<Effects>,
    order: Order,
    types: Types,
    exprs: Vec<TypeId>,
    inner: FxHashMap<ExprId, TypeId>,
    instances: FxHashMap<ExprId, Instance>,
    generalised: FxHashMap<ExprId, u32>,
}

/// Infers a program's type, and makes sure that it leaves no effect unhandled.
///
/// `order` matters to answer types, which change in the order of evaluation.
pub fn check(program: &Arc<Program>, order: Order) -> Result<Checked> {
    stack::pass(|| check_pausing(program, order, &|| {}))
}

pub(super) fn check_pausing(program: &Arc<Program>, order: Order, pause: Pause) -> Result<Checked> {
    let effects = Arc::new(Effects::new(program));
    rules::Checker::new(&effects, order, pause)?.program()
}

impl Checked {
    /// The program's type.
    pub fn printed_type(&self) -> Result<String> {
        let ty = self.type_of(self.effects.program().body());
        Printer::new(&self.types, &self.effects).whole(ty)
    }

    pub(super) fn effects(&self) -> &Arc<Effects> {
        &self.effects
    }

    pub(super) fn order(&self) -> Order {
        self.order
    }

    pub(super) fn types(&self) -> &Types {
        &self.types
    }

    pub(super) fn type_of(&self, expr: ExprId) -> TypeId {
        self.exprs[expr.index()]
    }

    /// The type of the function in a `let rec`, of the handler that a `try` stands for, or of the
    /// operands of `=` and `<>`. For any other expression, its own type.
    pub(super) fn inner_type(&self, expr: ExprId) -> TypeId {
        (self.inner.get(&expr).copied()).unwrap_or_else(|| self.type_of(expr))
    }

    /// For a use of a polymorphic variable.
    pub(super) fn instance(&self, expr: ExprId) -> Option<&Instance> {
        self.instances.get(&expr)
    }

    /// For a `let` that is polymorphic, the level of its parameters.
    pub(super) fn generalised(&self, expr: ExprId) -> Option<u32> {
        self.generalised.get(&expr).copied()
    }
}
