//! Expressions that delimit themselves.
//!
//! ```text
//! atom        = literal | name | Name | builtin | "throw" | ["reset"] "(" expression ["," expression] ")"
//!             | "[" [expression {"," expression}] "]" | handler
//! ```

use super::expressions::{expression, finish};
use super::handlers::handler;
use super::input::{Input, advance, at_clause, close, eat, expected, items, peek, quoted, word};
use super::lexer::{Kind, Token};
use crate::ast::{BinaryOp, Expr, ExprId, UnaryOp};
use crate::{Error, ErrorKind, Result, Span};

/// Whether an atom begins `offset` tokens on.
pub fn at_atom(input: &Input, offset: usize) -> bool {
    let starts = |token: &Token| token.starts_atom() && !is_mod(input, token);
    input.input.get(offset).is_some_and(starts) && !at_clause(input, offset)
}

/// Whether `token` is the operator `mod`, and not a variable of that name.
pub fn is_mod(input: &Input, token: &Token) -> bool {
    token.text == "mod" && input.state.lookup("mod").is_none()
}

pub fn atom(input: &mut Input) -> Result<ExprId> {
    if !at_atom(input, 0) {
        return Err(expected(input, "an expression"));
    }
    let first = advance(input);
    let expr = match (first.kind, first.text) {
        (Kind::Int, _) => integer(first, "")?,
        (Kind::Bool(b), _) => Expr::Bool(b),
        (Kind::Variable, _) => input.state.variable(first, &input.input)?,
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
