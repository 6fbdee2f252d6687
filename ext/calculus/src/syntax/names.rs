//! Resolving names, and saying why one is unknown.

use super::builder::Builder;
use super::hints;
use super::input::quoted;
use super::lexer::{Kind, Token};
use crate::ast::{EffectRef, Expr};
use crate::{Error, ErrorKind, Result, Span};

const KEYWORDS: &str = "let fun if then else with handle handler return catch throw reset shift effect \
    true false head tail empty perform continue";

/// A `let` with no `rec`, while its value is being read.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub name: Span,
    pub is_function: bool,
}

impl<'s> Builder<'s> {
    /// An unbound variable is often the sign of a missing `in` or bracket, which only shows later.
    /// So it is noted, and reported if the rest of the program parses.
    pub fn variable(&mut self, token: &Token<'s>, following: &[Token]) -> Result<Expr> {
        if let Some(variable) = self.lookup(token.text).filter(|_| token.text != "_") {
            return Ok(variable);
        }
        if let Some(hint) = hints::for_word(token.text) {
            if !self.defining.contains_key(token.text) {
                return Err(unbound(token).with_help(hint));
            }
        }
        if self.first_unbound.is_none() {
            self.first_unbound = Some((self.explain(token, following), token.text));
        }
        Ok(Expr::Unit)
    }

    fn explain(&self, token: &Token, following: &[Token]) -> Error {
        if token.text == "_" {
            let message = "`_` ignores a value and cannot be read";
            return Error::new(ErrorKind::Name, message).at(token.span);
        }
        let error = unbound(token);
        if let Some(definition) = self.defining.get(token.text) {
            let help = match definition.is_function {
                true => format!("to call itself, a function needs `let rec {}`", token.text),
                false => "a `let` binds its name only after its `in`".to_owned(),
            };
            let error = error.with_note(definition.name, "not in scope in its own definition");
            return error.with_help(help);
        }
        let effects = self.effects.iter().map(|effect| &*effect.name);
        let known = self
            .names_in_scope()
            .chain(effects)
            .chain(KEYWORDS.split_whitespace());
        match hints::nearest(token.text, known) {
            Some(name) if name.starts_with(char::is_uppercase) => {
                error.with_help(format!("the effect is spelt `{name}`"))
            }
            Some(name) => error.with_help(format!("did you mean `{name}`?")),
            None if looks_like_definition(token, following) => {
                error.with_help("to define it, begin with `let`, as in `let f x = a in b`")
            }
            None => error,
        }
    }

    /// The error for the first unbound variable, once all the program's binders are known.
    pub fn all_bound(&mut self) -> Result<()> {
        let Some((error, name)) = self.first_unbound.take() else {
            return Ok(());
        };
        let used = error.span().unwrap_or_default().start;
        let namesakes = self.binders.iter().filter(|binder| &*binder.name == name);
        let nearest = namesakes.min_by_key(|binder| binder.span.start.abs_diff(used));
        Err(
            match nearest.filter(|_| name != "_" && !error.has_notes()) {
                Some(binder) if binder.span.start > used => error
                    .with_note(binder.span, "bound here, later")
                    .with_help("a name is defined before it is used"),
                Some(binder) => error.with_note(binder.span, "bound here").with_help(
                    "a name is in scope only in the body of its `let`, function or clause",
                ),
                None => error,
            },
        )
    }

    /// Every syntax error would hide a misspelt keyword, which is read as a variable.
    pub fn or_misspelling(&mut self, error: Error) -> Error {
        match self.first_unbound.take() {
            Some((unbound, name)) if !unbound.has_notes() && is_misspelt_keyword(name) => unbound,
            _ => error,
        }
    }

    pub fn effect(&self, token: &Token) -> Result<EffectRef> {
        self.effect_names.get(token.text).copied().ok_or_else(|| {
            let known = self
                .effect_names
                .keys()
                .copied()
                .chain(self.names_in_scope())
                .chain(KEYWORDS.split_whitespace());
            let help = match (
                hints::for_word(token.text),
                hints::nearest(token.text, known),
            ) {
                (Some(hint), _) => hint.to_owned(),
                (_, Some(name)) => format!("did you mean `{name}`?"),
                _ => "declare it at the top of the program, as in `effect Ask : unit -> int`"
                    .to_owned(),
            };
            let message = format!("undeclared effect {}", quoted(token.text));
            Error::new(ErrorKind::Name, message)
                .at(token.span)
                .with_help(help)
        })
    }
}

/// A line that begins `f x () =`, as a definition does in Haskell and in some of the papers.
fn looks_like_definition(name: &Token, following: &[Token]) -> bool {
    let is_parameter =
        |token: &&Token| token.kind == Kind::Variable || matches!(token.text, "(" | ")");
    let next = following.iter().find(|token| !is_parameter(token));
    name.column == 0 && next.is_some_and(|token| token.text == "=")
}

fn is_misspelt_keyword(name: &str) -> bool {
    hints::nearest(name, KEYWORDS.split_whitespace()).is_some()
}

fn unbound(token: &Token) -> Error {
    let message = format!("unbound variable {}", quoted(token.text));
    Error::new(ErrorKind::Name, message).at(token.span)
}
