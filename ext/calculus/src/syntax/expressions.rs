//! Expressions.
//!
//! ```text
//! expression  = operand {operator operand}
//! operand     = "-" operand | application | open
//! application = (builtin atom | ["perform" | "continue"] atom | "shift" "(" function ")") {atom}
//! function    = "fun" binder {binder} "->" expression
//! binder      = name | "(" ")"
//! open        = "let" ["rec"] binder {binder} "=" expression "in" expression
//!             | function | "shift" binder "->" expression
//!             | "if" expression "then" expression "else" expression
//!             | "with" expression "handle" expression | "try" expression "catch" expression
//! ```

use winnow::Parser;
use winnow::combinator::{preceded, separated_pair};

use super::atoms::{at_atom, atom, integer, is_mod};
use super::input::{Input, advance, close, eat, expect, expected, peek, since, word};
use super::lexer::{Kind, Token};
use super::names::Definition;
use super::precedence::Level;
use super::{hints, layout};
use crate::ast::{BinaryOp, Binder, BinderId, Expr, ExprId, UnaryOp};
use crate::{Error, ErrorKind, Result, Span, limits, stack};

pub fn expression(input: &mut Input) -> Result<ExprId> {
    nested(input, operators)
}

/// Every cycle in the grammar passes through here.
fn nested(input: &mut Input, parser: fn(&mut Input) -> Result<ExprId>) -> Result<ExprId> {
    if input.state.nesting > limits::NESTING {
        let message = format!(
            "the program nests deeper than the limit of {} levels",
            limits::NESTING
        );
        return Err(Error::new(ErrorKind::Limit, message).at(peek(input).span));
    }
    input.state.nesting += 1;
    let expr = stack::deeper(|| parser(input));
    input.state.nesting -= 1;
    expr
}

/// Adds an expression that runs from `start` to the last token consumed.
pub fn finish(input: &mut Input, start: Span, expr: Expr) -> Result<ExprId> {
    let span = since(input, start);
    input.state.add(expr, span)
}

/// Operator precedence with an explicit stack, so that a chain of any length is no deeper.
fn operators(input: &mut Input) -> Result<ExprId> {
    let mut waiting: Vec<(Span, ExprId, Kind, Level)> = Vec::new();
    loop {
        let mut start = peek(input).span;
        let mut right = operand(input)?;
        let operator = match peek(input) {
            token if is_mod(input, token) => Kind::Binary(BinaryOp::Rem),
            token => token.kind,
        };
        let level = match operator {
            Kind::Binary(op) => Level::of_binary(op),
            Kind::Logic(op) => Level::of_logic(op),
            _ => Level::Open,
        };
        while let Some(&(left_start, left, earlier, earlier_level)) = waiting.last() {
            if earlier_level < level || (earlier_level == level && level.groups_right()) {
                break;
            }
            waiting.pop();
            let expr = match earlier {
                Kind::Binary(op) => Expr::Binary { op, left, right },
                Kind::Logic(op) => Expr::Logic { op, left, right },
                _ => unreachable!("only operators wait"),
            };
            start = left_start;
            right = finish(input, start, expr)?;
        }
        if level == Level::Open {
            return Ok(right);
        }
        advance(input);
        waiting.push((start, right, operator, level));
    }
}

fn operand(input: &mut Input) -> Result<ExprId> {
    let first = peek(input);
    let rest: fn(&mut Input, &Token) -> Result<Expr> = match first.text {
        "let" => return lets(input),
        "fun" => return function(input),
        "-" => negation,
        "if" => conditional,
        "with" => |input, with| {
            two_parts(input, with, "handle").map(|(handler, body)| Expr::With { handler, body })
        },
        "try" => |input, try_| {
            two_parts(input, try_, "catch").map(|(body, rescue)| Expr::Try { body, rescue })
        },
        "shift" if !is_next_but_one(input, "(") => |input, _| {
            if !is_next_but_one(input, "->") {
                let error = binder(input)
                    .err()
                    .unwrap_or_else(|| expected(input, "`->`"));
                return Err(error.with_help(hints::SHIFT));
            }
            abstraction(input).map(|(k, body)| Expr::Shift { k, body })
        },
        _ => return application(input),
    };
    advance(input);
    let expr = rest(input, first)?;
    finish(input, first.span, expr)
}

fn is_next_but_one(input: &Input, text: &str) -> bool {
    input.input.get(1).is_some_and(|token| token.text == text)
}

/// `-5` is a literal, which lets the least integer be written.
fn negation(input: &mut Input, _minus: &Token) -> Result<Expr> {
    if peek(input).kind == Kind::Int && !at_atom(input, 1) {
        return integer(advance(input), "-");
    }
    Ok(Expr::Unary {
        op: UnaryOp::Neg,
        operand: nested(input, operand)?,
    })
}

fn conditional(input: &mut Input, keyword: &Token) -> Result<Expr> {
    let (condition, then) = two_parts(input, keyword, "then")?;
    close(input, keyword, "else")?;
    Ok(Expr::If {
        condition,
        then,
        otherwise: expression(input)?,
    })
}

fn two_parts(
    input: &mut Input,
    keyword: &Token,
    separator: &'static str,
) -> Result<(ExprId, ExprId)> {
    let separator = |input: &mut Input| close(input, keyword, separator);
    separated_pair(expression, separator, expression).parse_next(input)
}

/// Brings the next token into scope as a variable.
pub fn binder(input: &mut Input) -> Result<BinderId> {
    let (name, span) = name(input)?;
    Ok(input.state.bind(name, span))
}

fn name<'s>(input: &mut Input<'s>) -> Result<(&'s str, Span)> {
    let start = peek(input).span;
    if is_next_but_one(input, ")") && eat(input, "(") {
        return Ok((Binder::UNIT, start.to(advance(input).span)));
    }
    let name = expect(input, Kind::Variable, "a variable name");
    name.map(|name| (name.text, name.span)).map_err(|error| match peek(input) {
        Token {
            kind: Kind::EffectName,
            ..
        } => error.with_help("only effects have capitalised names"),
        Token { text: "(" | "[", .. } | Token { kind: Kind::Int, .. } => {
            error.with_help("a parameter is a bare name, `_` or `()`, as in `f x y`; take a pair apart with `fst` and `snd`")
        }
        Token { text, .. } if text.starts_with(|first: char| first.is_ascii_lowercase()) => {
            error.with_help(format!("`{text}` is a reserved word"))
        }
        _ => error,
    })
}

/// `name -> expression`
pub fn abstraction(input: &mut Input) -> Result<(BinderId, ExprId)> {
    let parts = separated_pair(binder, word("->"), expression).parse_next(input)?;
    input.state.unbind();
    Ok(parts)
}

fn function(input: &mut Input) -> Result<ExprId> {
    let keyword = advance(input);
    let param = binder(input)?;
    // The stepper prints a continuation with `=>`; pasted back, it is an ordinary function.
    let body = if eat(input, "=>") {
        expression(input)?
    } else {
        curried(input, "->")?
    };
    input.state.unbind();
    finish(input, keyword.span, Expr::Fun { param, body })
}

/// Any further parameters, then `separator` and the body.
fn curried(input: &mut Input, separator: &'static str) -> Result<ExprId> {
    let mut params = Vec::new();
    while peek(input).starts_atom() {
        params.push((peek(input).span, binder(input)?));
    }
    let body = preceded(word(separator), expression).parse_next(input)?;
    params.into_iter().try_rfold(body, |body, (start, param)| {
        input.state.unbind();
        finish(input, start, Expr::Fun { param, body })
    })
}

/// A whole chain of `let … in`, in a loop: a long program is not a deep one.
fn lets(input: &mut Input) -> Result<ExprId> {
    let mut bindings = Vec::new();
    while peek(input).text == "let" {
        let keyword = advance(input);
        let (binder, param, value) = if eat(input, "rec") {
            recursive_binding(input)?
        } else {
            plain_binding(input)?
        };
        if !eat(input, "in") {
            return Err(layout::missing_in(input, keyword));
        }
        bindings.push((keyword.span, binder, param, value));
    }
    let body = expression(input)?;
    bindings
        .into_iter()
        .try_rfold(body, |body, (start, binder, param, value)| {
            input.state.unbind();
            let expr = match param {
                Some(param) => Expr::LetRec {
                    function: binder,
                    param,
                    value,
                    body,
                },
                None => Expr::Let {
                    binder,
                    value,
                    body,
                },
            };
            finish(input, start, expr)
        })
}

/// The name, the parameter of a recursive function, and the value.
type Binding = (BinderId, Option<BinderId>, ExprId);

fn plain_binding(input: &mut Input) -> Result<Binding> {
    let (name, span) = name(input)?;
    if name == Binder::UNIT && peek(input).text != "=" {
        return Err(expected(input, "`=`"));
    }
    let definition = Definition {
        name: span,
        is_function: peek(input).text != "=" || is_next_but_one(input, "fun"),
    };
    let outer = input.state.defining.insert(name, definition);
    let value = curried(input, "=")?;
    match outer {
        Some(outer) => input.state.defining.insert(name, outer),
        None => input.state.defining.remove(name),
    };
    Ok((input.state.bind(name, span), None, value))
}

fn recursive_binding(input: &mut Input) -> Result<Binding> {
    if peek(input).text == "(" {
        return Err(expected(input, "a variable name"));
    }
    let function = binder(input)?;
    let separator = if is_next_but_one(input, "fun") && eat(input, "=") {
        advance(input);
        "->"
    } else if peek(input).text == "=" {
        let help = "`let rec` defines a function, as in `let rec f x = …`";
        return Err(expected(input, "a parameter").with_help(help));
    } else {
        "="
    };
    let param = binder(input)?;
    let value = curried(input, separator)?;
    input.state.unbind();
    Ok((function, Some(param), value))
}

fn application(input: &mut Input) -> Result<ExprId> {
    let first = peek(input);
    let is_word = |word| {
        let state = &input.state;
        first.text == word && state.lookup(word).is_none() && !state.defining.contains_key(word)
    };
    let (performs, continues) = (is_word("perform"), is_word("continue"));
    let mut function = match first.kind {
        // Applying an operation performs it and applying a continuation resumes it, so these words add nothing.
        _ if (performs || continues) && at_atom(input, 1) => {
            advance(input);
            atom(input)?
        }
        _ if first.text == "shift" => shift_of_function(input)?,
        Kind::Builtin(op) if at_atom(input, 1) => {
            advance(input);
            let operand = atom(input)?;
            finish(input, first.span, Expr::Unary { op, operand })?
        }
        _ => atom(input)?,
    };
    while at_atom(input, 0) {
        let argument = atom(input)?;
        function = finish(input, first.span, Expr::App { function, argument })?;
    }
    if performs && !matches!(input.state.expr(function), Expr::App { .. }) {
        let error = Error::new(
            ErrorKind::Syntax,
            "`perform` needs an operation and its argument",
        );
        return Err(error.at(since(input, first.span)).with_help(hints::PERFORM));
    }
    Ok(function)
}

/// `shift (fun k -> e)`, which ends at its bracket.
fn shift_of_function(input: &mut Input) -> Result<ExprId> {
    let (keyword, opener) = (advance(input), advance(input));
    if !eat(input, "fun") {
        return Err(expected(input, "`fun`").with_help(hints::SHIFT));
    }
    let k = binder(input)?;
    let body = curried(input, "->")?;
    input.state.unbind();
    close(input, opener, ")")?;
    finish(input, keyword.span, Expr::Shift { k, body })
}
