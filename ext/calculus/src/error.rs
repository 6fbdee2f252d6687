//! The one error type of every phase and engine.

use std::fmt;

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use crate::runtime::memory;
use crate::{Position, Source, Span};

/// About the most that the renderer takes for a byte of source, which may be a whole line.
const EXCERPT_BYTES_PER_BYTE: usize = 256;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    Syntax,
    /// A name is unbound, undeclared or declared twice.
    Name,
    /// The type checker rejects the program.
    Type,
    /// An engine or the checker does not cover a construct.
    Unsupported,
    /// A value of the wrong sort reached an operator. A checked program never gets stuck.
    Stuck,
    /// Overflow, division by zero, `head []` or a comparison of functions.
    Primitive,
    UnhandledEffect,
    UncaughtThrow,
    ShiftWithoutReset,
    /// A one-shot continuation was used twice.
    AlreadyResumed,
    /// One of [`crate::limits`] was passed.
    Limit,
    /// [`crate::Options::max_steps`] was passed.
    StepLimit,
    Interrupted,
}

impl ErrorKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Name => "name",
            Self::Type => "type",
            Self::Unsupported => "unsupported",
            Self::Stuck => "stuck",
            Self::Primitive => "primitive",
            Self::UnhandledEffect => "unhandled_effect",
            Self::UncaughtThrow => "uncaught_throw",
            Self::ShiftWithoutReset => "shift_without_reset",
            Self::AlreadyResumed => "already_resumed",
            Self::Limit => "limit",
            Self::StepLimit => "step_limit",
            Self::Interrupted => "interrupted",
        }
    }
}

/// Boxed, so that a `Result` is no larger than its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    span: Option<Span>,
    notes: Vec<(Span, String)>,
    help: Option<String>,
}

impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: shortened(message.into()),
            span: None,
            notes: Vec::new(),
            help: None,
        }))
    }

    /// Places the error, unless it has a place already.
    #[must_use]
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// Marks a second place in the excerpt.
    #[must_use]
    pub fn with_note(mut self, span: Span, note: impl Into<String>) -> Self {
        self.0.notes.push((span, shortened(note.into())));
        self
    }

    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(shortened(help.into()));
        self
    }

    #[must_use]
    pub fn with_any_help(self, help: Option<impl Into<String>>) -> Self {
        help.into_iter().fold(self, Self::with_help)
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    pub fn has_notes(&self) -> bool {
        !self.0.notes.is_empty()
    }

    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The message with its file, line, column and marked excerpt. It ends with no newline.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let place = self.span().map(|span| self.place(span, source));
        let mut group = Level::ERROR.primary_title(self.message()).elements(place);
        if let Some(help) = self.help() {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }

    /// An excerpt, or only the position if the system has no room to draw one.
    fn place<'a>(&'a self, span: Span, source: &'a Source) -> Element<'a> {
        if memory::require(source.text().len() * EXCERPT_BYTES_PER_BYTE).is_err() {
            let Position { line, column } = source.position(span);
            return Origin::path(source.name())
                .line(line)
                .char_column(column)
                .into();
        }
        let notes = (self.0.notes.iter())
            .map(|(span, note)| AnnotationKind::Context.span(span.range()).label(note));
        Snippet::source(source.text())
            .path(source.name())
            .annotation(AnnotationKind::Primary.span(span.range()))
            .annotations(notes)
            .into()
    }
}

/// Leaves out the middle of a sentence that quotes a very long name.
fn shortened(text: String) -> String {
    const EACH_END: usize = 500;
    let mut starts = text.char_indices().map(|(start, _)| start);
    match (starts.nth(EACH_END), starts.nth_back(EACH_END)) {
        (Some(head), Some(tail)) => format!("{}…{}", &text[..head], &text[tail..]),
        _ => text,
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
