//! The outer continuation: delimiters, innermost first, each with the frames outside it.
//!
//! The delimiters that a capture passes are tied into one bundle, which a resumption puts back
//! whole and the next capture passes in one step. So a perform costs no more under many handlers.

use super::context::{Delimiter, Frame};
use super::persistent::Stack;
use crate::ast::EffectRef;
use crate::runtime::Shared;

/// A summary of what some delimiters take, or of what a capture looks for. Effects share bits, so
/// only the lack of a common bit is certain.
#[derive(Clone, Copy, Default)]
pub struct Mask(u64);

impl Mask {
    pub const NOTHING: Self = Self(0);
    pub const SHIFT: Self = Self(1 << 63);
    pub const ANY_EFFECT: Self = Self(!Self::SHIFT.0);

    pub fn of(effects: impl Iterator<Item = EffectRef>) -> Self {
        Self(effects.fold(0, |mask, effect| mask | 1 << (effect.index() % 63)))
    }
}

#[derive(Clone)]
pub struct Segment {
    pub delimiter: Delimiter,
    pub frames: Stack<Frame>,
}

/// One or more segments in a row.
#[derive(Clone)]
pub enum Entry {
    One(Segment),
    Bundle(Shared<Bundle>),
}

pub struct Bundle {
    inner: Entry,
    outer: Entry,
    depth: usize,
    takes: Mask,
}

impl Entry {
    fn depth(&self) -> usize {
        match self {
            Self::One(segment) => segment.frames.len() + 1,
            Self::Bundle(bundle) => bundle.depth,
        }
    }
}

#[derive(Clone, Default)]
pub struct Outer {
    entries: Stack<Entry>,
    depth: usize,
}

/// What [`Outer::split`] has taken off.
pub struct Split<T> {
    pub passed: Option<Entry>,
    pub target: Segment,
    pub found: T,
    /// How many entries were looked at.
    pub work: usize,
}

impl Outer {
    /// How many frames and delimiters there are.
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn push(&mut self, entry: Entry) {
        self.depth += entry.depth();
        self.entries.push(entry);
    }

    pub fn pop(&mut self) -> Option<Segment> {
        loop {
            match self.pop_entry()? {
                Entry::One(segment) => return Some(segment),
                Entry::Bundle(bundle) => self.untie(&bundle),
            }
        }
    }

    /// Takes off everything up to and including the nearest delimiter that `accept`s.
    /// Such a delimiter `takes` a bit of `wanted`.
    pub fn split<T>(
        &mut self,
        wanted: Mask,
        takes: impl Fn(&Delimiter) -> Mask,
        accept: impl Fn(&Delimiter) -> Option<T>,
    ) -> Option<Split<T>> {
        let (mut passed, mut work) = (Vec::new(), 0);
        let (target, found) = loop {
            work += 1;
            match self.pop_entry()? {
                Entry::Bundle(bundle) if bundle.takes.0 & wanted.0 != 0 => self.untie(&bundle),
                Entry::Bundle(bundle) => passed.push((bundle.takes, Entry::Bundle(bundle))),
                Entry::One(segment) => match accept(&segment.delimiter) {
                    Some(found) => break (segment, found),
                    None => passed.push((takes(&segment.delimiter), Entry::One(segment))),
                },
            }
        };
        // Tied from the outside in, so that to pop the innermost unties only one.
        let tied = passed
            .into_iter()
            .rev()
            .reduce(|(outer_takes, outer), (inner_takes, inner)| {
                let (depth, takes) = (
                    inner.depth() + outer.depth(),
                    Mask(inner_takes.0 | outer_takes.0),
                );
                (
                    takes,
                    Entry::Bundle(Shared::new(Bundle {
                        inner,
                        outer,
                        depth,
                        takes,
                    })),
                )
            });
        let passed = tied.map(|(_, entry)| entry);
        Some(Split {
            passed,
            target,
            found,
            work,
        })
    }

    pub fn segments(&self) -> impl Iterator<Item = &Segment> {
        let (mut entries, mut untied) = (self.entries.iter(), Vec::new());
        std::iter::from_fn(move || {
            loop {
                match untied.pop().or_else(|| entries.next())? {
                    Entry::One(segment) => return Some(segment),
                    Entry::Bundle(bundle) => untied.extend([&bundle.outer, &bundle.inner]),
                }
            }
        })
    }

    fn pop_entry(&mut self) -> Option<Entry> {
        let entry = self.entries.pop()?;
        self.depth -= entry.depth();
        Some(entry)
    }

    fn untie(&mut self, bundle: &Bundle) {
        self.push(bundle.outer.clone());
        self.push(bundle.inner.clone());
    }
}
