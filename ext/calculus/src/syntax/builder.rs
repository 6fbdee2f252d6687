//! The program under construction, and the names in scope at the parser's position.

use rustc_hash::FxHashMap;

use super::names::Definition;
use crate::ast::{Binder, BinderId, EffectDecl, EffectRef, Expr, ExprId, Handler, HandlerId};
use crate::stack::Pacer;
use crate::{Error, ErrorKind, Program, Result, Span, limits};

#[derive(Debug, Default)]
pub struct Builder<'s> {
    pub effects: Vec<EffectDecl>,
    /// Filled before the declarations are read, so that a signature can name a later effect.
    pub effect_names: FxHashMap<&'s str, EffectRef>,
    pub nesting: usize,
    pub pacer: Pacer<'s>,
    pub defining: FxHashMap<&'s str, Definition>,
    pub first_unbound: Option<(Error, &'s str)>,
    exprs: Vec<Expr>,
    spans: Vec<Span>,
    heights: Vec<u32>,
    pub binders: Vec<Binder>,
    handlers: Vec<Handler>,
    scope: Vec<InScope<'s>>,
    /// For each name, the place in `scope` of its nearest binder.
    nearest: FxHashMap<&'s str, usize>,
}

#[derive(Debug)]
struct InScope<'s> {
    name: &'s str,
    binder: BinderId,
    shadowed: Option<usize>,
}

impl<'s> Builder<'s> {
    pub fn new(pacer: Pacer<'s>) -> Self {
        Self {
            pacer,
            ..Self::default()
        }
    }

    pub fn add(&mut self, expr: Expr, span: Span) -> Result<ExprId> {
        let height = self.tallest_part(expr) + 1;
        if height > limits::TREE_HEIGHT {
            let limit = limits::TREE_HEIGHT;
            let message = format!(
                "a chain of `let`s, operators or list items is longer than the limit of {limit}"
            );
            return Err(Error::new(ErrorKind::Limit, message).at(Span {
                end: span.start,
                ..span
            }));
        }
        self.exprs.push(expr);
        self.spans.push(span);
        self.heights.push(height);
        Ok(ExprId(self.exprs.len() as u32 - 1))
    }

    pub fn expr(&self, id: ExprId) -> Expr {
        self.exprs[id.index()]
    }

    fn tallest_part(&self, expr: Expr) -> u32 {
        use Expr::*;
        let height = |part: ExprId| self.heights[part.index()];
        match expr {
            Int(_) | Bool(_) | Unit | Nil | Var { .. } | Op(_) | Throw => 0,
            Fun { body, .. }
            | Reset { body }
            | Shift { body, .. }
            | Unary { operand: body, .. } => height(body),
            App {
                function: a,
                argument: b,
            }
            | Binary {
                left: a, right: b, ..
            }
            | Logic {
                left: a, right: b, ..
            }
            | Let {
                value: a, body: b, ..
            }
            | LetRec {
                value: a, body: b, ..
            }
            | With {
                handler: a,
                body: b,
            }
            | Try { body: a, rescue: b } => height(a).max(height(b)),
            If {
                condition,
                then,
                otherwise,
            } => height(condition).max(height(then)).max(height(otherwise)),
            Handler(id) => self.handlers[id.index()]
                .bodies()
                .map(height)
                .max()
                .unwrap_or(0),
        }
    }

    pub fn add_handler(&mut self, handler: Handler) -> HandlerId {
        self.handlers.push(handler);
        HandlerId(self.handlers.len() as u32 - 1)
    }

    /// Brings a name into scope until the matching `unbind`.
    pub fn bind(&mut self, name: &'s str, span: Span) -> BinderId {
        let binder = BinderId(self.binders.len() as u32);
        self.binders.push(Binder {
            name: name.into(),
            span,
        });
        let shadowed = self.nearest.insert(name, self.scope.len());
        self.scope.push(InScope {
            name,
            binder,
            shadowed,
        });
        binder
    }

    pub fn unbind(&mut self) {
        let InScope { name, shadowed, .. } =
            self.scope.pop().expect("each `unbind` follows a `bind`");
        match shadowed {
            Some(place) => self.nearest.insert(name, place),
            None => self.nearest.remove(name),
        };
    }

    pub fn lookup(&self, name: &str) -> Option<Expr> {
        let place = *self.nearest.get(name)?;
        Some(Expr::Var {
            binder: self.scope[place].binder,
            index: (self.scope.len() - 1 - place) as u32,
        })
    }

    pub fn names_in_scope(&self) -> impl Iterator<Item = &str> {
        self.nearest.keys().copied()
    }

    pub fn finish(self, body: ExprId) -> Program {
        let Self {
            effects,
            exprs,
            spans,
            binders,
            handlers,
            ..
        } = self;
        Program {
            effects,
            exprs,
            spans,
            binders,
            handlers,
            body,
        }
    }
}
