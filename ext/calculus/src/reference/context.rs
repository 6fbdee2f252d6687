//! The machine's two continuations, and the values that close over them.
//!
//! ```text
//!   inner            outer
//!   1 + [.]          with h handle [.]      try [.] catch 0
//!   f [.]              2 * [.]                let x = [.] in x
//! ```
//!
//! The inner continuation is the frames up to the nearest delimiter. The outer one is each
//! delimiter with the frames between it and the next.

use std::cell::Cell;

use super::outer::{Entry, Mask, Outer, Segment, Split};
use super::persistent::Stack;
use crate::ast::ExprId;
use crate::runtime::{self, Opaque, Shared};

pub type Value = runtime::Value<Shared<Object>>;
pub type Env = runtime::Env<Value>;

pub enum Object {
    /// Of a `Fun` or a `LetRec`.
    Function(Closure),
    Handler(Closure),
    /// Behind a pointer, or every closure would be as large.
    Continuation(Shared<Captured>),
}

impl Opaque for Shared<Object> {
    fn is_handler(&self) -> bool {
        matches!(**self, Object::Handler(_))
    }
}

#[derive(Clone)]
pub struct Closure {
    pub expr: ExprId,
    pub env: Env,
}

#[derive(Clone)]
pub enum Frame {
    /// The expression waits for the first of its parts to run.
    First(Closure),
    /// An application or an operator has one operand, and waits for the other.
    Second(ExprId, Value),
}

#[derive(Clone)]
pub enum Delimiter {
    /// The `With`, and its handler.
    Handler(ExprId, Closure),
    Try(Closure),
    Reset(ExprId),
}

/// From the hole outwards.
pub struct Captured {
    frames: Stack<Frame>,
    passed: Option<Entry>,
    delimiter: Delimiter,
    /// Whether to capture it was far more work than an ordinary step.
    pub was_slow: bool,
    pub resumed: Cell<bool>,
}

pub enum Layer<'a> {
    Frame(&'a Frame),
    Delimiter(&'a Delimiter),
}

#[derive(Clone, Default)]
pub struct Context {
    inner: Stack<Frame>,
    outer: Outer,
}

impl Context {
    /// How many frames and delimiters there are.
    pub fn depth(&self) -> usize {
        self.inner.len() + self.outer.depth()
    }

    #[inline(always)]
    pub fn push(&mut self, frame: Frame) {
        self.inner.push(frame);
    }

    /// The next frame, unless a delimiter comes first.
    pub fn pop(&mut self) -> Option<Frame> {
        self.inner.pop()
    }

    pub fn enter(&mut self, delimiter: Delimiter) {
        let frames = std::mem::take(&mut self.inner);
        self.outer.push(Entry::One(Segment { delimiter, frames }));
    }

    /// Removes the nearest delimiter and the frames inside it.
    pub fn leave(&mut self) -> Option<Delimiter> {
        let Segment { delimiter, frames } = self.outer.pop()?;
        self.inner = frames;
        Some(delimiter)
    }

    /// Removes what [`Outer::split`] does, and the frames inside it. With no such delimiter,
    /// nothing changes.
    pub fn capture<T>(
        &mut self,
        wanted: Mask,
        takes: impl Fn(&Delimiter) -> Mask,
        accept: impl Fn(&Delimiter) -> Option<T>,
    ) -> Option<(T, Captured)> {
        let mut outer = self.outer.clone();
        let Split {
            passed,
            target,
            found,
            work,
        } = outer.split(wanted, takes, accept)?;
        self.outer = outer;
        let captured = Captured {
            frames: std::mem::replace(&mut self.inner, target.frames),
            passed,
            delimiter: target.delimiter,
            was_slow: work > 64,
            resumed: Cell::new(false),
        };
        Some((found, captured))
    }

    pub fn reinstate(&mut self, captured: &Captured) {
        self.enter(captured.delimiter.clone());
        if let Some(passed) = &captured.passed {
            self.outer.push(passed.clone());
        }
        self.inner = captured.frames.clone();
    }

    /// From the hole outwards.
    pub fn layers(&self) -> impl Iterator<Item = Layer<'_>> {
        let outer = self.outer.segments().flat_map(|segment| {
            std::iter::once(Layer::Delimiter(&segment.delimiter))
                .chain(segment.frames.iter().map(Layer::Frame))
        });
        self.inner.iter().map(Layer::Frame).chain(outer)
    }
}
