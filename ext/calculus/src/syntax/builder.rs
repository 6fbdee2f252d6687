//! The program under construction, and the names in scope at the parser's position.

use rustc_hash::FxHashMap;

use super::input::quoted;
use super::lexer::Token;
use crate::ast::{Binder, BinderId, EffectDecl, EffectRef, Expr, ExprId, Handler, HandlerId};
use crate::{Error, ErrorKind, Program, Result, Span, limits};

#[derive(Debug, Default)]
pub struct Builder<'s> {
    pub effects: Vec<EffectDecl>,
    /// Filled before the declarations are read, so that a signature can name a later effect.
    pub effect_names: FxHashMap<&'s str, EffectRef>,
    pub nesting: usize,
    exprs: Vec<Expr>,
    spans: Vec<Span>,
    heights: Vec<u32>,
    binders: Vec<Binder>,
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
            Handler(id) => {
                let handler = &self.handlers[id.index()];
                let bodies = handler.clauses.iter().map(|clause| clause.body);
                bodies
                    .chain(handler.on_return.map(|clause| clause.body))
                    .map(height)
                    .max()
                    .unwrap_or(0)
            }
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

    pub fn variable(&self, token: &Token) -> Result<Expr> {
        let fail = |message| Error::new(ErrorKind::Name, message).at(token.span);
        if token.text == "_" {
            return Err(fail("`_` ignores a value and cannot be read".to_owned()));
        }
        if let Some(&place) = self.nearest.get(token.text) {
            let index = (self.scope.len() - 1 - place) as u32;
            return Ok(Expr::Var {
                binder: self.scope[place].binder,
                index,
            });
        }
        let error = fail(format!("unbound variable {}", quoted(token.text)));
        Err(
            match self
                .effects
                .iter()
                .find(|effect| effect.name.eq_ignore_ascii_case(token.text))
            {
                Some(effect) => {
                    error.with_help(format!("the effect is spelt {}", quoted(&effect.name)))
                }
                None => error,
            },
        )
    }

    pub fn effect(&self, token: &Token) -> Result<EffectRef> {
        self.effect_names.get(token.text).copied().ok_or_else(|| {
            Error::new(
                ErrorKind::Name,
                format!("undeclared effect {}", quoted(token.text)),
            )
            .at(token.span)
            .with_help("declare it at the top of the program, as in `effect Ask : unit -> int`")
        })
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
