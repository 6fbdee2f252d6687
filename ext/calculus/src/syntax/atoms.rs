//! Expressions that delimit themselves.
//!
//! ```text
//! atom        = literal | name | Name | builtin | "throw" | ["reset"] "(" expression ["," expression] ")"
//!             | "[" [expression {"," expression}] "]" | "handler" "{" [clause {";" clause}] "}"
//! clause      = "return" name "->" expression | Name "(" name ";" name ")" "->" expression
//! ```

use ruffian_core::ClauseTable;
use rustc_hash::FxHashMap;
use winnow::Parser;
use winnow::combinator::{delimited, separated_pair, terminated};

use super::expressions::{abstraction, binder, expression, finish};
use super::input::{Input, advance, close, eat, expect, expected, items, peek, quoted, word};
use super::lexer::{Kind, Token};
use crate::ast::{BinaryOp, Clause, Expr, ExprId, Handler, ReturnClause, UnaryOp};
use crate::{Error, ErrorKind, Result, Span};

pub fn starts_atom(token: &Token) -> bool {
    match token.kind {
        Kind::Int | Kind::Variable | Kind::EffectName | Kind::Bool(_) | Kind::Builtin(_) => true,
        _ => matches!(token.text, "(" | "[" | "handler" | "reset" | "throw"),
    }
}

pub fn atom(input: &mut Input) -> Result<ExprId> {
    if !starts_atom(peek(input)) {
        return Err(expected(input, "an expression"));
    }
    let first = advance(input);
    let expr = match (first.kind, first.text) {
        (Kind::Int, _) => integer(first, "")?,
        (Kind::Bool(b), _) => Expr::Bool(b),
        (Kind::Variable, _) => input.state.variable(first)?,
        (Kind::EffectName, _) => Expr::Op(input.state.effect(first)?),
        (Kind::Builtin(op), _) => builtin_as_function(input, op, first.span)?,
        (_, "(") => return parenthesised(input, first),
        (_, "[") => return list(input, first),
        (_, "handler") => handler(input)?,
        (_, "reset") => {
            let opener = peek(input);
            word("(")(input)?;
            Expr::Reset {
                body: parenthesised(input, opener)?,
            }
        }
        _ => Expr::Throw,
    };
    finish(input, first.span, expr)
}

pub fn integer(token: &Token, sign: &str) -> Result<Expr> {
    let digits = token.text.replace('_', "");
    format!("{sign}{digits}")
        .parse()
        .map(Expr::Int)
        .map_err(|_| {
            let fault = match digits.bytes().all(|byte| byte.is_ascii_digit()) {
                true => "does not fit in a 64-bit integer",
                false => "is not a decimal integer",
            };
            Error::new(ErrorKind::Syntax, format!("{} {fault}", quoted(token.text))).at(token.span)
        })
}

/// `fst` with no operand means `fun x -> fst x`.
fn builtin_as_function(input: &mut Input, op: UnaryOp, span: Span) -> Result<Expr> {
    let param = input.state.bind("x", span);
    input.state.unbind();
    let operand = input.state.add(
        Expr::Var {
            binder: param,
            index: 0,
        },
        span,
    )?;
    Ok(Expr::Fun {
        param,
        body: input.state.add(Expr::Unary { op, operand }, span)?,
    })
}

fn parenthesised(input: &mut Input, opener: &Token) -> Result<ExprId> {
    if eat(input, ")") {
        return finish(input, opener.span, Expr::Unit);
    }
    let left = expression(input)?;
    if !eat(input, ",") {
        return close(input, opener, ")").map(|()| left);
    }
    let right = expression(input)?;
    close(input, opener, ")").map_err(|error| match peek(input).text {
        "," => error.with_help("a pair has two parts; nest pairs, as in `(a, (b, c))`"),
        _ => error,
    })?;
    finish(
        input,
        opener.span,
        Expr::Binary {
            op: BinaryOp::Pair,
            left,
            right,
        },
    )
}

fn list(input: &mut Input, opener: &Token) -> Result<ExprId> {
    let items =
        items(input, opener, [",", "]"], expression).map_err(|error| match peek(input).text {
            ";" => error.with_help("commas separate a list's items"),
            _ => error,
        })?;
    let nil = finish(input, opener.span, Expr::Nil)?;
    items.into_iter().try_rfold(nil, |right, left| {
        finish(
            input,
            opener.span,
            Expr::Binary {
                op: BinaryOp::Cons,
                left,
                right,
            },
        )
    })
}

fn handler(input: &mut Input) -> Result<Expr> {
    let brace = peek(input);
    word("{")(input)?;
    let mut handler = Handler {
        on_return: None,
        clauses: ClauseTable::new(),
    };
    let mut seen = FxHashMap::default();
    items(input, brace, [";", "}"], |input| {
        let head = peek(input);
        if let Some(first) = seen.insert(head.text, head.span) {
            let message = format!("this handler has two clauses for {}", quoted(head.text));
            return Err(Error::new(ErrorKind::Name, message)
                .at(head.span)
                .with_note(first, "the first is here"));
        }
        if eat(input, "return") {
            let (param, body) = abstraction(input)?;
            handler.on_return = Some(ReturnClause { param, body });
        } else {
            let clause = clause(input)?;
            handler
                .clauses
                .insert(&input.state.effects[clause.effect.index()].effect, clause);
        }
        Ok(())
    })?;
    Ok(Expr::Handler(input.state.add_handler(handler)))
}

fn clause(input: &mut Input) -> Result<Clause> {
    let name = expect(
        input,
        Kind::EffectName,
        "`return` or a capitalised effect name",
    )?;
    let effect = input.state.effect(name)?;
    let binders = delimited(
        word("("),
        separated_pair(binder, word(";"), binder),
        word(")"),
    );
    let (param, k) = terminated(binders, word("->"))
        .parse_next(input)
        .map_err(|error| {
            error.with_help(
                "a clause names the argument and the continuation, as in `Ask(x; k) -> k 1`",
            )
        })?;
    let body = expression(input)?;
    input.state.unbind();
    input.state.unbind();
    Ok(Clause {
        effect,
        span: name.span,
        param,
        k,
        body,
    })
}
