//! Program text: decoding it, and naming places in it.

use std::ops::Range;

use crate::runtime::memory;
use crate::{Error, ErrorKind, Result, limits};

/// A range of bytes in a [`Source`]'s text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            start: self.start,
            end: last.end,
        }
    }

    pub fn contains(self, part: Span) -> bool {
        self.start <= part.start && part.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// A named program text, with no byte-order mark and with `\n` ending its lines.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Result<Self> {
        Self::admit(name, text.len())?;
        Self::normalised(name, text)
    }

    /// Reads UTF-8, UTF-16 or UTF-32. Undecodable bytes become U+FFFD, which only a comment may
    /// hold, so a comment in a legacy code page does no harm.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::admit(name, bytes.len())?;
        // A program starts with a byte-order mark or with ASCII, whose zero bytes tell as much.
        let text = match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
            _ => String::from_utf8_lossy(bytes).into_owned(),
        };
        Self::normalised(name, &text)
    }

    /// Makes sure that a source of this size is within the limit, and that there is room to copy it.
    pub fn admit(name: &str, bytes: usize) -> Result<()> {
        if bytes <= limits::SOURCE_BYTES {
            return memory::require(bytes);
        }
        let limit = limits::SOURCE_BYTES >> 20;
        Err(Error::new(
            ErrorKind::Limit,
            format!("{name} is larger than the limit of {limit} MiB"),
        ))
    }

    fn normalised(name: &str, given: &str) -> Result<Self> {
        memory::require(given.len())?;
        let mut text = String::with_capacity(given.len());
        for (index, piece) in given.trim_start_matches('\u{FEFF}').split('\r').enumerate() {
            if index > 0 && !piece.starts_with('\n') {
                text.push('\n');
            }
            text.push_str(piece);
        }
        let name = name.to_owned();
        Ok(Self { name, text })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where `span` starts.
    pub fn position(&self, span: Span) -> Position {
        let before = self.text.get(..span.start as usize).unwrap_or(&self.text);
        Position {
            line: before.matches('\n').count() + 1,
            column: before.chars().rev().take_while(|&c| c != '\n').count() + 1,
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes
        .chunks(2)
        .map(|bytes| bytes.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units)
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes
        .chunks(4)
        .map(|bytes| bytes.try_into().map_or(0xFFFD, unit));
    units
        .map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}
