//! Handler literals. The second form is the subtyping paper's.
//!
//! ```text
//! handler = "handler" "{" [clause {";" clause}] "}"
//!         | "handler" Name "(" value ")" "(" "(" binder "," binder ")" "->" expression ")"
//! clause  = value | Name "(" binder ";" binder ")" "->" expression
//! value   = ("return" | "val") binder "->" expression
//! ```

use ruffian_core::ClauseTable;
use rustc_hash::FxHashMap;
use winnow::Parser;
use winnow::combinator::{delimited, separated_pair, terminated};

use super::expressions::{abstraction, binder, expression};
use super::hints;
use super::input::{Input, advance, close, eat, expected, items, peek, previous, quoted, word};
use super::lexer::{Kind, Token};
use crate::ast::{Clause, Expr, Handler, ReturnClause};
use crate::{Error, ErrorKind, Result};

/// What follows the word `handler`.
pub fn handler(input: &mut Input) -> Result<Expr> {
    let mut handler = Handler {
        on_return: None,
        clauses: ClauseTable::new(),
    };
    match peek(input).kind {
        Kind::EffectName => one_effect(input, &mut handler)?,
        _ => braced(input, &mut handler)?,
    }
    Ok(Expr::Handler(input.state.add_handler(handler)))
}

fn braced(input: &mut Input, handler: &mut Handler) -> Result<()> {
    let brace = peek(input);
    word("{")(input)?;
    let mut seen = FxHashMap::default();
    items(input, brace, [";", "}"], |input| {
        let head = peek(input);
        let key = if head.text == "val" {
            "return"
        } else {
            head.text
        };
        if let Some(first) = seen.insert(key, head.span) {
            let message = format!("this handler has two clauses for {}", quoted(key));
            return Err(Error::new(ErrorKind::Name, message)
                .at(head.span)
                .with_note(first, "the first is here"));
        }
        if key == "return" {
            return value_clause(input, handler);
        }
        if head.kind != Kind::EffectName {
            return Err(not_a_clause(input));
        }
        advance(input);
        effect_clause(input, handler, head, ";")
    })
    .map(drop)
}

fn one_effect(input: &mut Input, handler: &mut Handler) -> Result<()> {
    let name = advance(input);
    let mut parts = || {
        let opener = peek(input);
        word("(")(input)?;
        value_clause(input, handler)?;
        close(input, opener, ")")?;
        let opener = peek(input);
        word("(")(input)?;
        effect_clause(input, handler, name, ",")?;
        close(input, opener, ")")
    };
    parts().map_err(|error| match error.help() {
        Some(help) if help != hints::CLAUSE => error,
        _ => error.with_help(
            "write `handler { Ask(y; k) -> b }` or `handler Ask (val x -> a) ((y, k) -> b)`",
        ),
    })
}

fn value_clause(input: &mut Input, handler: &mut Handler) -> Result<()> {
    if !eat(input, "return") {
        word("val")(input)?;
    }
    let (param, body) = abstraction(input)?;
    handler.on_return = Some(ReturnClause { param, body });
    Ok(())
}

fn effect_clause(
    input: &mut Input,
    handler: &mut Handler,
    name: &Token,
    separator: &'static str,
) -> Result<()> {
    let effect = input.state.effect(name)?;
    let binders = separated_pair(binder, word(separator), binder);
    let (param, k) = terminated(delimited(word("("), binders, word(")")), word("->"))
        .parse_next(input)
        .map_err(|error| match peek(input).kind {
            Kind::Stray => error,
            _ => error.with_help(hints::CLAUSE),
        })?;
    let body = expression(input)?;
    input.state.unbind();
    input.state.unbind();
    let clause = Clause {
        effect,
        span: name.span,
        param,
        k,
        body,
    };
    handler
        .clauses
        .insert(&input.state.effects[effect.index()].effect, clause);
    Ok(())
}

fn not_a_clause(input: &Input) -> Error {
    let error = expected(input, "`return` or a capitalised effect name");
    let found = peek(input);
    let follows_clause = previous(input, 0).is_some_and(|token| token.text == ";");
    let is_known = input.state.lookup(found.text).is_some();
    let has_brackets = input.input.get(1).is_some_and(|next| next.text == "(");
    match found.kind {
        Kind::Stray | Kind::End => error,
        Kind::Variable
            if has_brackets && !is_known && input.input.iter().take(5).any(|it| it.text == ";") =>
        {
            error.with_help(
                "an effect is capitalised, and declared at the top, as in `effect Op : int -> int`",
            )
        }
        _ if follows_clause && found.text != "effect" => error.with_help(hints::SEQUENCE),
        _ => error.with_help(hints::CLAUSE),
    }
}
