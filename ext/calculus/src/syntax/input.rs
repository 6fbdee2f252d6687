//! The token stream that the grammar reads, and its messages.

use winnow::error::ParserError;
use winnow::stream::{Stateful, Stream, TokenSlice};

use super::builder::Builder;
use super::lexer::{Kind, Token};
use crate::{Error, ErrorKind, Result, Span};

pub type Input<'s> = Stateful<TokenSlice<'s, Token<'s>>, Builder<'s>>;

/// One token decides every choice, so no error is a reason to backtrack.
impl<'s> ParserError<Input<'s>> for Error {
    type Inner = Self;

    fn from_input(input: &Input<'s>) -> Self {
        expected(input, "something else")
    }

    fn is_backtrack(&self) -> bool {
        false
    }

    fn into_inner(self) -> Result<Self, Self> {
        Ok(self)
    }
}

pub fn peek<'s>(input: &Input<'s>) -> &'s Token<'s> {
    input.peek_token().expect("`End` is never consumed")
}

pub fn advance<'s>(input: &mut Input<'s>) -> &'s Token<'s> {
    let token = peek(input);
    if token.kind != Kind::End {
        input.next_token();
    }
    token
}

/// From `start` to the last token consumed.
pub fn since(input: &Input, start: Span) -> Span {
    start.to(input
        .input
        .previous_tokens()
        .next()
        .map_or(start, |last| last.span))
}

/// Consumes the next token if it is spelt `text`.
pub fn eat(input: &mut Input, text: &str) -> bool {
    let found = peek(input).text == text;
    if found {
        advance(input);
    }
    found
}

/// The parser of the token spelt `text`.
pub fn word<'s>(text: &'static str) -> impl FnMut(&mut Input<'s>) -> Result<()> {
    move |input| match eat(input, text) {
        true => Ok(()),
        false => Err(expected(input, &format!("`{text}`"))),
    }
}

pub fn expect<'s>(input: &mut Input<'s>, kind: Kind, what: &str) -> Result<&'s Token<'s>> {
    match peek(input).kind == kind {
        true => Ok(advance(input)),
        false => Err(expected(input, what)),
    }
}

/// Consumes `text`, which ends what `opener` began.
pub fn close(input: &mut Input, opener: &Token, text: &'static str) -> Result<()> {
    word(text)(input)
        .map_err(|error| error.with_note(opener.span, format!("to go with this `{}`", opener.text)))
}

/// Reads items up to `closer`, with `separator` between them and perhaps after the last.
pub fn items<'s, T>(
    input: &mut Input<'s>,
    opener: &Token,
    [separator, closer]: [&'static str; 2],
    mut item: impl FnMut(&mut Input<'s>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    while !eat(input, closer) {
        items.push(item(input)?);
        if !eat(input, separator) && peek(input).text != closer {
            let error = expected(input, &format!("`{separator}` or `{closer}`"));
            return Err(error.with_note(opener.span, format!("inside this `{}`", opener.text)));
        }
    }
    Ok(items)
}

pub fn expected(input: &Input, what: &str) -> Error {
    let token = peek(input);
    let found = match token.kind {
        Kind::End => "the end of the program".to_owned(),
        _ => quoted(token.text),
    };
    let error =
        Error::new(ErrorKind::Syntax, format!("expected {what}, found {found}")).at(token.span);
    match token.text {
        "effect" => error.with_help("declarations come first, before the program's expression"),
        ";" => error.with_help(
            "`;` only separates a handler's clauses; to sequence, write `let _ = a in b`",
        ),
        "!" | "=" if what == "an expression" => {
            error.with_help("the equality tests are `=` and `<>`")
        }
        _ => error,
    }
}

/// A token for a message. Tokens are ASCII, so any cut is on a boundary.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.get(..SHOWN) {
        Some(start) if text.len() > SHOWN => format!("`{start}…`"),
        _ => format!("`{text}`"),
    }
}
