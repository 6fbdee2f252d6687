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

use crate::ast::ExprId;
use crate::runtime::{self, Opaque, Shared};

pub type Value = runtime::Value<Shared<Object>>;
pub type Env = runtime::Env<Value>;

pub enum Object {
    /// Of a `Fun` or a `LetRec`.
    Function(Closure),
    Handler(Closure),
    Continuation(Captured),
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

#[derive(Clone)]
struct Segment {
    delimiter: Delimiter,
    frames: Stack<Frame>,
}

pub struct Captured {
    /// Delimiters, outermost first, each with the frames inside it.
    segments: Stack<Segment>,
    pub resumed: Cell<bool>,
}

pub enum Layer<'a> {
    Frame(&'a Frame),
    Delimiter(&'a Delimiter),
}

#[derive(Clone, Default)]
pub struct Context {
    inner: Stack<Frame>,
    /// Delimiters, innermost first, each with the frames outside it.
    outer: Stack<Segment>,
    outer_depth: usize,
}

impl Context {
    /// How many frames and delimiters there are.
    pub fn depth(&self) -> usize {
        self.inner.len() + self.outer_depth
    }

    pub fn push(&mut self, frame: Frame) {
        self.inner.push(frame);
    }

    /// The next frame, unless a delimiter comes first.
    pub fn pop(&mut self) -> Option<Frame> {
        self.inner.pop()
    }

    pub fn enter(&mut self, delimiter: Delimiter) {
        let frames = std::mem::take(&mut self.inner);
        self.outer_depth += frames.len() + 1;
        self.outer.push(Segment { delimiter, frames });
    }

    /// Removes the nearest delimiter and the frames inside it.
    pub fn leave(&mut self) -> Option<Delimiter> {
        let Segment { delimiter, frames } = self.outer.pop()?;
        self.outer_depth -= frames.len() + 1;
        self.inner = frames;
        Some(delimiter)
    }

    /// Removes everything up to and including the nearest delimiter that `wanted` accepts.
    pub fn capture<T>(
        &mut self,
        wanted: impl Fn(&Delimiter) -> Option<T>,
    ) -> Option<(T, Captured)> {
        let mut segments = Stack::default();
        loop {
            let frames = std::mem::take(&mut self.inner);
            let delimiter = self.leave()?;
            let found = wanted(&delimiter);
            segments.push(Segment { delimiter, frames });
            if let Some(found) = found {
                return Some((
                    found,
                    Captured {
                        segments,
                        resumed: Cell::new(false),
                    },
                ));
            }
        }
    }

    pub fn reinstate(&mut self, captured: &Captured) {
        for segment in captured.segments.iter() {
            self.enter(segment.delimiter.clone());
            self.inner = segment.frames.clone();
        }
    }

    /// From the hole outwards.
    pub fn layers(&self) -> impl Iterator<Item = Layer<'_>> {
        let outer = self.outer.iter().flat_map(|segment| {
            std::iter::once(Layer::Delimiter(&segment.delimiter))
                .chain(segment.frames.iter().map(Layer::Frame))
        });
        self.inner.iter().map(Layer::Frame).chain(outer)
    }
}

impl Captured {
    /// Whether capturing or reinstating this is far more work than an ordinary step.
    pub fn is_long(&self) -> bool {
        self.segments.len() > 64
    }
}

/// A persistent stack.
#[derive(Clone)]
struct Stack<T: 'static>(Option<Shared<Node<T>>>);

struct Node<T: 'static> {
    top: T,
    rest: Stack<T>,
    len: usize,
}

impl<T: Clone> Stack<T> {
    fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |node| node.len)
    }

    fn push(&mut self, top: T) {
        let rest = std::mem::take(self);
        self.0 = Some(Shared::new(Node {
            top,
            len: rest.len() + 1,
            rest,
        }));
    }

    fn pop(&mut self) -> Option<T> {
        let node = self.0.take()?;
        *self = node.rest.clone();
        Some(node.top.clone())
    }

    fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |node| node.rest.0.as_deref())
            .map(|node| &node.top)
    }
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self(None)
    }
}
