//! Where a missing `in` belongs. Layout means nothing to the grammar, so the parser reads the next
//! line as more arguments and fails far below; the indentation shows what the writer meant.

use super::input::{Input, expected, expected_at, peek};
use super::lexer::{Kind, Token};
use crate::Error;

/// The error for the `let` at `keyword`, whose value has ended with no `in`.
pub fn missing_in<'s>(input: &Input<'s>, keyword: &Token<'s>) -> Error {
    let read = input.input.previous_tokens();
    let mut value: Vec<_> = read
        .take_while(|token| token.span != keyword.span)
        .collect();
    value.reverse();
    let (error, keyword) = match first_break(keyword, &value) {
        Some((keyword, line)) => (expected_at(line, "`in`"), keyword),
        None => (expected(input, "`in`"), keyword),
    };
    let error = error.with_note(keyword.span, "to go with this `let`");
    if error.help().is_some() || (error.span() == Some(peek(input).span) && peek(input).text == ")")
    {
        return error;
    }
    error.with_help("`in` is missing: every definition is `let x = a in b`, with the rest of the program as `b`")
}

/// The first line that was read as an argument though it is no deeper than its `let`, with that `let`.
fn first_break<'t, 's>(
    keyword: &'t Token<'s>,
    tokens: &[&'t Token<'s>],
) -> Option<(&'t Token<'s>, &'t Token<'s>)> {
    let mut open = vec![keyword];
    for pair in tokens.windows(2) {
        let (before, token, innermost) = (pair[0], pair[1], *open.last()?);
        let is_break =
            token.starts_line && innermost.text == "let" && token.column <= innermost.column;
        if is_break && ends_atom(before) && token.starts_atom() {
            return Some((innermost, token));
        }
        match token.text {
            "let" | "(" | "[" | "{" => open.push(token),
            "in" | ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
    }
    None
}

fn ends_atom(token: &Token) -> bool {
    matches!(
        token.kind,
        Kind::Int | Kind::Variable | Kind::EffectName | Kind::Bool(_)
    ) || matches!(token.text, ")" | "]" | "}" | "throw")
}
