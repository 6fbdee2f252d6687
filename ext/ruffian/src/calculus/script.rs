//! A parsed program with its options, and its errors as Ruby's.

use std::sync::Arc;

use magnus::prelude::*;
use magnus::{Error, Exception, RClass, RModule, RString, Ruby};
use ruffian_calculus::{self as calculus, Options, Order, Program, Source, parse_polling};

use super::interruptibly;

/// What `Ruffian::Calculus::Script#to_a` gives: text, file, right to left, and the step limit.
pub type Given = (RString, String, bool, Option<u64>);

pub struct Script {
    pub source: Source,
    pub program: Arc<Program>,
    pub options: Options,
}

impl Script {
    pub fn parse(
        ruby: &Ruby,
        (text, file, right_to_left, max_steps): Given,
    ) -> Result<Self, Error> {
        let source = Source::admit(&file, text.len())
            .and_then(|()| Source::decode(&file, &text.to_bytes()))
            .map_err(|error| exception(ruby, error.kind().name(), error.message(), &file, None))?;
        let program = interruptibly(ruby, |poll| parse_polling(&source, poll))?
            .map_err(|error| located(ruby, error.kind().name(), &error, &source))?;
        let order = if right_to_left {
            Order::RightToLeft
        } else {
            Order::LeftToRight
        };
        Ok(Self {
            source,
            program,
            options: Options { order, max_steps },
        })
    }

    pub fn error(&self, ruby: &Ruby, error: &calculus::Error) -> Error {
        located(ruby, error.kind().name(), error, &self.source)
    }

    /// A value cannot cross, at the place that `span` marks.
    pub fn conversion_error(
        &self,
        ruby: &Ruby,
        message: String,
        span: Option<calculus::Span>,
    ) -> Error {
        let error = calculus::Error::new(calculus::ErrorKind::Unsupported, message);
        let error = span.into_iter().fold(error, calculus::Error::at);
        located(ruby, "conversion", &error, &self.source)
    }
}

fn located(ruby: &Ruby, kind: &str, error: &calculus::Error, source: &Source) -> Error {
    let rendered = error.render(source, false);
    let message = rendered.strip_prefix("error: ").unwrap_or(&rendered);
    let position = error.span().map(|span| source.position(span));
    exception(ruby, kind, message, source.name(), position)
}

fn exception(
    ruby: &Ruby,
    kind: &str,
    message: &str,
    file: &str,
    position: Option<calculus::Position>,
) -> Error {
    let build = || {
        let ruffian: RModule = ruby.class_object().const_get("Ruffian")?;
        let class: RClass = ruffian
            .const_get::<_, RModule>("Calculus")?
            .const_get("Error")?;
        let details = magnus::kwargs!(
            ruby,
            "kind" => ruby.to_symbol(kind),
            "file" => file,
            "line" => position.map(|at| at.line),
            "column" => position.map(|at| at.column)
        );
        class.funcall::<_, _, Exception>("new", (message, details))
    };
    build().map_or_else(|interrupt| interrupt, Error::from)
}
