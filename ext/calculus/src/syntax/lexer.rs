//! Text to tokens.

use winnow::combinator::{alt, dispatch, empty, fail, opt, repeat};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::stream::{LocatingSlice, Location};
use winnow::token::{any, take_till, take_while};

use crate::ast::{BinaryOp, LogicOp, UnaryOp};
use crate::{Error, ErrorKind, Result, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Int,
    Variable,
    EffectName,
    Bool(bool),
    Builtin(UnaryOp),
    Binary(BinaryOp),
    Logic(LogicOp),
    /// A reserved word or a punctuation mark, known by its text.
    Fixed,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
}

type Text<'s> = LocatingSlice<&'s str>;
type Lexed<T> = Result<T, EmptyError>;

/// The last token is always `End`, placed just after the one before it.
pub fn tokens(source: &str) -> Result<Vec<Token<'_>>> {
    let mut text = LocatingSlice::new(source);
    let mut tokens: Vec<Token> = Vec::new();
    while blank(&mut text).is_ok() && !text.is_empty() {
        let start = text.current_token_start();
        let (kind, lexeme) =
            (kind.with_taken().parse_next(&mut text)).map_err(|_| stray(source, start))?;
        tokens.push(Token {
            kind,
            text: lexeme,
            span: span(start, lexeme.len()),
        });
    }
    let end = tokens.last().map_or(0, |last| last.span.end as usize);
    tokens.push(Token {
        kind: Kind::End,
        text: "",
        span: span(end, 0),
    });
    Ok(tokens)
}

fn span(start: usize, length: usize) -> Span {
    Span {
        start: start as u32,
        end: (start + length) as u32,
    }
}

fn blank(text: &mut Text) -> Lexed<()> {
    let space = take_while(1.., |c: char| c.is_whitespace() || c == '\u{FEFF}');
    let comment = ('#', take_till(0.., '\n'));
    repeat(0.., alt((space.void(), comment.void()))).parse_next(text)
}

fn kind(text: &mut Text) -> Lexed<Kind> {
    let word = take_while(1.., ('a'..='z', 'A'..='Z', '0'..='9', '_', '\''));
    alt((word.verify_map(word_kind), symbol)).parse_next(text)
}

fn word_kind(word: &str) -> Option<Kind> {
    Some(match word {
        "true" => Kind::Bool(true),
        "false" => Kind::Bool(false),
        "not" => Kind::Builtin(UnaryOp::Not),
        "fst" => Kind::Builtin(UnaryOp::Fst),
        "snd" => Kind::Builtin(UnaryOp::Snd),
        "head" => Kind::Builtin(UnaryOp::Head),
        "tail" => Kind::Builtin(UnaryOp::Tail),
        "empty" => Kind::Builtin(UnaryOp::Empty),
        "catch" | "effect" | "else" | "fun" | "handle" | "handler" | "if" | "in" | "let"
        | "rec" | "reset" | "return" | "shift" | "then" | "throw" | "try" | "with" => Kind::Fixed,
        _ => match word.bytes().next()? {
            b'0'..=b'9' => Kind::Int,
            b'A'..=b'Z' => Kind::EffectName,
            b'\'' => return None,
            _ => Kind::Variable,
        },
    })
}

fn symbol(text: &mut Text) -> Lexed<Kind> {
    use BinaryOp::*;
    let binary = Kind::Binary;
    let longer = |next: char, long: Kind, short: Kind| {
        opt(next).map(move |found| found.map_or(short, |_| long))
    };
    dispatch! { any;
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '!' => empty.value(Kind::Fixed),
        '+' => longer('+', binary(Append), binary(Add)),
        '-' => longer('>', Kind::Fixed, binary(Sub)),
        '*' => empty.value(binary(Mul)),
        '/' => empty.value(binary(Div)),
        '%' => empty.value(binary(Rem)),
        '=' => longer('>', Kind::Fixed, binary(Eq)),
        ':' => longer(':', binary(Cons), Kind::Fixed),
        '>' => longer('=', binary(Ge), binary(Gt)),
        '<' => alt(('>'.value(binary(Ne)), ':'.value(Kind::Fixed), longer('=', binary(Le), binary(Lt)))),
        '&' => '&'.value(Kind::Logic(LogicOp::And)),
        '|' => '|'.value(Kind::Logic(LogicOp::Or)),
        _ => fail,
    }
    .parse_next(text)
}

fn stray(source: &str, start: usize) -> Error {
    let found = source[start..].chars().next().unwrap_or_default();
    let message = match found {
        char::REPLACEMENT_CHARACTER => "these bytes are not UTF-8 or UTF-16 text".to_owned(),
        '!'..='~' => format!("unexpected character `{found}`"),
        _ if found.is_control() => format!("unexpected character U+{:04X}", u32::from(found)),
        _ => format!(
            "unexpected character `{found}` (U+{:04X})",
            u32::from(found)
        ),
    };
    let error = Error::new(ErrorKind::Syntax, message).at(span(start, found.len_utf8()));
    match found {
        '"' | '\'' => error.with_help("MiniEff has no strings or characters"),
        '\u{1b}' => {
            error.with_help("this starts a terminal's colour code; save the program as plain text")
        }
        '.' => error.with_help("MiniEff's only numbers are integers"),
        _ if found.is_ascii() => error,
        _ => error.with_help("outside comments, a program is written in ASCII"),
    }
}
