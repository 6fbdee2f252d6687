//! The token stream that the grammar reads, and its messages.

use winnow::error::ParserError;
use winnow::stream::{Stateful, Stream, TokenSlice};

use super::builder::Builder;
use super::hints;
use super::lexer::{Kind, OPEN_COMMENT, Token};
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
        input.state.pacer.tick();
    }
    token
}

/// A token that has been consumed. The last has the `distance` 0.
pub fn previous<'s>(input: &Input<'s>, distance: usize) -> Option<&'s Token<'s>> {
    input.input.previous_tokens().nth(distance)
}

/// From `start` to the last token consumed.
pub fn since(input: &Input, start: Span) -> Span {
    start.to(previous(input, 0).map_or(start, |last| last.span))
}

/// Whether a clause's head, up to its arrow, begins `offset` tokens on. No expression has that form.
pub fn at_clause(input: &Input, offset: usize) -> bool {
    fn after<'t>(tokens: &'t [Token<'t>], text: &str) -> Option<&'t [Token<'t>]> {
        tokens
            .split_first()
            .filter(|(first, _)| first.text == text)
            .map(|(_, rest)| rest)
    }
    fn after_binder<'t>(tokens: &'t [Token<'t>]) -> Option<&'t [Token<'t>]> {
        match tokens {
            [first, rest @ ..] if first.kind == Kind::Variable => Some(rest),
            _ => after(after(tokens, "(")?, ")"),
        }
    }
    let after_head = || match input.input.get(offset..)? {
        [first, rest @ ..] if first.kind == Kind::EffectName => {
            let k = after(after_binder(after(rest, "(")?)?, ";")?;
            after(after_binder(k)?, ")")
        }
        tokens => after_binder(after(tokens, "val")?),
    };
    after_head().and_then(|rest| after(rest, "->")).is_some()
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
    match token.kind {
        Kind::Stray => stray(token, previous(input, 0)),
        _ => expected_at(token, what).with_any_help(hints::for_token(input, what)),
    }
}

pub fn expected_at(token: &Token, what: &str) -> Error {
    let found = match token.kind {
        Kind::End => "the end of the program".to_owned(),
        _ => quoted(token.text),
    };
    Error::new(ErrorKind::Syntax, format!("expected {what}, found {found}")).at(token.span)
}

fn stray(token: &Token, before: Option<&Token>) -> Error {
    let found = token.text.chars().next().unwrap_or_default();
    let code = u32::from(found);
    let message = match found {
        _ if token.text == OPEN_COMMENT => "this comment has no `*)` to end it".to_owned(),
        char::REPLACEMENT_CHARACTER => "these bytes are not UTF-8 or UTF-16 text".to_owned(),
        '!'..='~' => format!("unexpected character `{found}`"),
        _ if found.is_control() => format!("unexpected character U+{code:04X}"),
        _ => format!("unexpected character `{found}` (U+{code:04X})"),
    };
    let error = Error::new(ErrorKind::Syntax, message).at(token.span);
    error.with_any_help(hints::for_stray(found, before))
}

/// A token for a message. Tokens are ASCII, so any cut is on a boundary.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.get(..SHOWN) {
        Some(start) if text.len() > SHOWN => format!("`{start}…`"),
        _ => format!("`{text}`"),
    }
}
