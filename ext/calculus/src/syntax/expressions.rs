//! Expressions.
//!
//! ```text
//! expression  = operand {operator operand}
//! operand     = "-" operand | application | open
//! application = (builtin atom | atom) {atom}
//! open        = "let" ["rec"] name {name} "=" expression "in" expression
//!             | "fun" name {name} "->" expression | "shift" name "->" expression
//!             | "if" expression "then" expression "else" expression
//!             | "with" expression "handle" expression | "try" expression "catch" expression
//! atom        = literal | name | Name | builtin | "throw" | ["reset"] "(" expression ["," expression] ")"
//!             | "[" [expression {"," expression}] "]" | "handler" "{" [clause {";" clause}] "}"
//! clause      = "return" name "->" expression | Name "(" name ";" name ")" "->" expression
//! ```

use ruffian_core::ClauseTable;
use rustc_hash::FxHashMap;
use winnow::Parser;
use winnow::combinator::{delimited, preceded, separated_pair, terminated};

use super::input::{
    Input, advance, close, eat, expect, expected, items, peek, quoted, since, word,
};
use super::lexer::{Kind, Token};
use super::precedence::Level;
use crate::ast::{BinaryOp, BinderId, Clause, Expr, ExprId, Handler, ReturnClause, UnaryOp};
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
fn finish(input: &mut Input, start: Span, expr: Expr) -> Result<ExprId> {
    let span = since(input, start);
    input.state.add(expr, span)
}

/// Operator precedence with an explicit stack, so that a chain of any length is no deeper.
fn operators(input: &mut Input) -> Result<ExprId> {
    let mut waiting: Vec<(Span, ExprId, Kind, Level)> = Vec::new();
    loop {
        let mut start = peek(input).span;
        let mut right = operand(input)?;
        let operator = peek(input).kind;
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
        "shift" => |input, _| abstraction(input).map(|(k, body)| Expr::Shift { k, body }),
        _ => return application(input),
    };
    advance(input);
    let expr = rest(input, first)?;
    finish(input, first.span, expr)
}

/// `-5` is a literal, which lets the least integer be written.
fn negation(input: &mut Input, _minus: &Token) -> Result<Expr> {
    if peek(input).kind == Kind::Int && !input.input.get(1).is_some_and(starts_atom) {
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
fn binder(input: &mut Input) -> Result<BinderId> {
    let name = name(input)?;
    Ok(input.state.bind(name.text, name.span))
}

fn name<'s>(input: &mut Input<'s>) -> Result<&'s Token<'s>> {
    expect(input, Kind::Variable, "a variable name").map_err(|error| match peek(input) {
        Token {
            kind: Kind::EffectName,
            ..
        } => error.with_help("only effects have capitalised names"),
        Token { text: "(", .. } => {
            error.with_help("there are no patterns; write `_` to ignore a value")
        }
        Token { text, .. } if text.starts_with(char::is_lowercase) => {
            error.with_help(format!("`{text}` is a reserved word"))
        }
        _ => error,
    })
}

/// `name -> expression`
fn abstraction(input: &mut Input) -> Result<(BinderId, ExprId)> {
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
    while starts_atom(peek(input)) {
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
            let name = name(input)?;
            let value = curried(input, "=")?;
            (input.state.bind(name.text, name.span), None, value)
        };
        close(input, keyword, "in")?;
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

fn recursive_binding(input: &mut Input) -> Result<(BinderId, Option<BinderId>, ExprId)> {
    let function = binder(input)?;
    if peek(input).text == "=" {
        let help = "`let rec` defines a function, as in `let rec f x = …`";
        return Err(expected(input, "a parameter").with_help(help));
    }
    let param = binder(input)?;
    let value = curried(input, "=")?;
    input.state.unbind();
    Ok((function, Some(param), value))
}

fn application(input: &mut Input) -> Result<ExprId> {
    let first = peek(input);
    let mut function = match first.kind {
        Kind::Builtin(op) if input.input.get(1).is_some_and(starts_atom) => {
            advance(input);
            let operand = atom(input)?;
            finish(input, first.span, Expr::Unary { op, operand })?
        }
        _ => atom(input)?,
    };
    while starts_atom(peek(input)) {
        let argument = atom(input)?;
        function = finish(input, first.span, Expr::App { function, argument })?;
    }
    Ok(function)
}

fn starts_atom(token: &Token) -> bool {
    match token.kind {
        Kind::Int | Kind::Variable | Kind::EffectName | Kind::Bool(_) | Kind::Builtin(_) => true,
        _ => matches!(token.text, "(" | "[" | "handler" | "reset" | "throw"),
    }
}

fn atom(input: &mut Input) -> Result<ExprId> {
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

fn integer(token: &Token, sign: &str) -> Result<Expr> {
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
