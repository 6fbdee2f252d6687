//! The effect tree. An effect never changes, so threads share it without a lock.

use std::fmt;
use std::iter;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Names one effect for the life of the process. Ids are never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EffectId(pub(crate) u64);

/// A node of the effect tree. Clones are the same effect.
#[derive(Clone)]
pub struct Effect(Arc<Node>);

struct Node {
    id: EffectId,
    depth: usize,
    parent: Option<Effect>,
}

impl Effect {
    /// Makes a child of `parent`, or the root of a new tree.
    pub fn new(parent: Option<&Effect>) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self(Arc::new(Node {
            id: EffectId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            depth: parent.map_or(0, |parent| parent.depth() + 1),
            parent: parent.cloned(),
        }))
    }

    #[inline]
    pub fn id(&self) -> EffectId {
        self.0.id
    }

    #[inline]
    pub fn parent(&self) -> Option<&Effect> {
        self.0.parent.as_ref()
    }

    /// How many proper ancestors the effect has.
    #[inline]
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// The effect itself, then each ancestor up to the root.
    #[inline]
    pub fn ancestors(&self) -> impl Iterator<Item = &Effect> {
        iter::successors(Some(self), |effect| effect.parent())
    }

    /// The subtype relation `self <: other`, which is reflexive and transitive.
    pub fn is_a(&self, other: &Effect) -> bool {
        self.depth()
            .checked_sub(other.depth())
            .is_some_and(|steps| self.ancestors().nth(steps) == Some(other))
    }
}

impl PartialEq for Effect {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Effect {}

impl fmt::Debug for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Effect({})", self.id().0)
    }
}

impl Drop for Node {
    // A loop, because the derived drop would recurse once for each ancestor.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut node) = next.and_then(|effect| Arc::into_inner(effect.0)) {
            next = node.parent.take();
        }
    }
}
