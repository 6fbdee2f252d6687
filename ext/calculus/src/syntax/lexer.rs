//! Text to tokens.

use winnow::combinator::{alt, dispatch, empty, fail, opt, repeat};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::stream::{LocatingSlice, Location};
use winnow::token::{any, one_of, take_till, take_while};

use crate::ast::{BinaryOp, LogicOp, UnaryOp};
use crate::runtime::memory;
use crate::stack::Pacer;
use crate::{Result, Span};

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
    /// A character that begins no token, or a comment that never ends. It is an error only when
    /// the parser gets there, so that it hides no earlier one.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
    /// Layout, which only error messages look at.
    pub starts_line: bool,
    pub column: u32,
}

impl Token<'_> {
    /// Whether an atom can begin so, whatever is in scope.
    pub fn starts_atom(&self) -> bool {
        match self.kind {
            Kind::Int | Kind::Variable | Kind::EffectName | Kind::Bool(_) | Kind::Builtin(_) => {
                true
            }
            _ => matches!(self.text, "(" | "[" | "handler" | "reset" | "throw"),
        }
    }
}

pub const OPEN_COMMENT: &str = "(*";

type Text<'s> = LocatingSlice<&'s str>;
type Lexed<T> = Result<T, EmptyError>;

/// The last token is always `End`, placed just after the one before it.
pub fn tokens<'s>(source: &'s str, mut pacer: Pacer) -> Result<Vec<Token<'s>>> {
    let mut text = LocatingSlice::new(source);
    let mut tokens = Vec::new();
    let (mut end, mut line_start) = (0, 0);
    while blank(&mut text).is_ok() && !text.is_empty() {
        pacer.tick();
        let start = text.current_token_start();
        let newline = source[end..start].rfind('\n');
        line_start = newline.map_or(line_start, |offset| end + offset + 1);
        let (kind, lexeme) =
            (kind.with_taken().parse_next(&mut text)).expect("any text is a token");
        end = start + lexeme.len();
        memory::reserve(&mut tokens, 2)?;
        tokens.push(Token {
            kind,
            text: lexeme,
            span: span(start, lexeme.len()),
            starts_line: newline.is_some(),
            column: (start - line_start) as u32,
        });
        if lexeme == OPEN_COMMENT {
            break;
        }
    }
    tokens.push(Token {
        kind: Kind::End,
        text: "",
        span: span(end, 0),
        starts_line: false,
        column: 0,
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
    repeat(0.., alt((space.void(), comment.void(), bracketed_comment))).parse_next(text)
}

/// These nest, as OCaml's do.
fn bracketed_comment(text: &mut Text) -> Lexed<()> {
    let mut depth = OPEN_COMMENT.value(1).parse_next(text)?;
    while depth > 0 {
        depth += alt((OPEN_COMMENT.value(1), "*)".value(-1), any.value(0))).parse_next(text)?;
    }
    Ok(())
}

fn kind(text: &mut Text) -> Lexed<Kind> {
    let letter = ('a'..='z', 'A'..='Z', '0'..='9', '_');
    let word = (one_of(letter.clone()), take_while(0.., (letter, '\''))).take();
    let stray = any.value(Kind::Stray);
    let open_comment = OPEN_COMMENT.value(Kind::Stray);
    alt((word.map(word_kind), open_comment, symbol, stray)).parse_next(text)
}

fn word_kind(word: &str) -> Kind {
    match word {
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
        _ => match word.as_bytes()[0] {
            b'0'..=b'9' => Kind::Int,
            b'A'..=b'Z' => Kind::EffectName,
            _ => Kind::Variable,
        },
    }
}

fn symbol(text: &mut Text) -> Lexed<Kind> {
    use BinaryOp::*;
    let binary = Kind::Binary;
    let longer = |next: char, long: Kind, short: Kind| {
        opt(next).map(move |found| found.map_or(short, |_| long))
    };
    dispatch! { any;
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' => empty.value(Kind::Fixed),
        '!' => longer('=', binary(Ne), Kind::Fixed),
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
