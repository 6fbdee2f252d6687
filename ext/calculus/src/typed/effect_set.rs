//! Sets of effects that share their structure.
//!
//! In a chain of functions that each add an effect, the sets have a quadratic size in all. As
//! Patricia trees they share all but a path, and an operation skips what its operands share.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::effects::Label;

/// The work of making a branch, in visits of one.
const NEW_BRANCH: usize = 4;

/// Some effects with all their descendants. No label in it covers another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EffectSet(Tree);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
enum Tree {
    #[default]
    Empty,
    One(Label),
    Many(Arc<Branch>),
}

/// The halves part at the highest bit in which the places of `least` and `greatest` differ.
#[derive(Debug, PartialEq, Eq)]
struct Branch {
    hash: u64,
    len: u32,
    least: Label,
    greatest: Label,
    halves: [EffectSet; 2],
}

impl EffectSet {
    /// In order.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        let (mut next, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            loop {
                match &next.take().or_else(|| pending.pop())?.0 {
                    Tree::Empty => {}
                    Tree::One(label) => return Some(*label),
                    Tree::Many(branch) => {
                        next = Some(&branch.halves[0]);
                        pending.push(&branch.halves[1]);
                    }
                }
            }
        })
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Tree::Empty => 0,
            Tree::One(_) => 1,
            Tree::Many(branch) => branch.len as usize,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn covers(&self, label: Label) -> bool {
        self.last_up_to(label).is_some_and(|it| it.covers(label))
    }

    /// The premise of S-DIRT.
    pub fn includes(&self, other: &Self) -> bool {
        self.union(other).is(self)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.union_counting(other, &mut 0)
    }

    /// Also adds to `work`. If `other` brings nothing new, the result [`is`](Self::is) this set.
    pub fn union_counting(&self, other: &Self, work: &mut usize) -> Self {
        self.merge(other, None, work)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let ours = self.labels().filter(|&label| other.covers(label));
        let theirs = other.labels().filter(|&label| self.covers(label));
        ours.chain(theirs).collect()
    }

    /// What gets past clauses for `handled`. A clause for a child leaves its parent in.
    pub fn without(&self, handled: &Self) -> Self {
        self.without_counting(handled, &mut 0)
    }

    pub fn without_counting(&self, handled: &Self, work: &mut usize) -> Self {
        *work += 1;
        let Some((least, greatest)) = self.bounds() else {
            return Self::default();
        };
        match (handled.last_up_to(greatest), &self.0) {
            (Some(last), _) if last.covers(least) && last.covers(greatest) => Self::default(),
            (Some(last), Tree::Many(branch)) if last >= least || last.covers(least) => {
                let halves = branch
                    .halves
                    .each_ref()
                    .map(|half| half.without_counting(handled, work));
                Self::join(halves, &[self], work)
            }
            _ => self.clone(),
        }
    }

    /// Identity, which takes constant time and implies equality.
    pub fn is(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Tree::Many(ours), Tree::Many(theirs)) => Arc::ptr_eq(ours, theirs),
            (ours, theirs) => ours == theirs,
        }
    }

    fn bounds(&self) -> Option<(Label, Label)> {
        match &self.0 {
            Tree::Empty => None,
            Tree::One(label) => Some((*label, *label)),
            Tree::Many(branch) => Some((branch.least, branch.greatest)),
        }
    }

    /// The greatest member that is not after `label`, which is the only one that may cover it.
    fn last_up_to(&self, label: Label) -> Option<Label> {
        let (least, greatest) = self.bounds()?;
        match &self.0 {
            _ if label < least => None,
            Tree::Many(branch) if label < greatest => branch
                .halves
                .iter()
                .rev()
                .find_map(|half| half.last_up_to(label)),
            _ => Some(greatest),
        }
    }

    /// The union, less what `before` covers. That is the last label to the left of both sets.
    fn merge(&self, other: &Self, before: Option<Label>, work: &mut usize) -> Self {
        *work += 1;
        let (least, greatest) = match (self.bounds(), other.bounds()) {
            (Some(ours), Some(theirs)) => (ours.0.min(theirs.0), ours.1.max(theirs.1)),
            (Some(bounds), None) | (None, Some(bounds)) => bounds,
            (None, None) => return Self::default(),
        };
        let is_covered = |label| before.is_some_and(|before| before.covers(label));
        if is_covered(greatest) {
            return Self::default();
        }
        if !is_covered(least) && (self.is_empty() || other.is_empty() || self.is(other)) {
            return if self.is_empty() { other } else { self }.clone();
        }
        let bit = 1 << (least.place() ^ greatest.place()).ilog2();
        let (ours, theirs) = (self.halves(bit), other.halves(bit));
        let low = ours[0].merge(theirs[0], before, work);
        let before = low.bounds().map_or(before, |(_, last)| Some(last));
        let high = ours[1].merge(theirs[1], before, work);
        Self::join([low, high], &[self, other], work)
    }

    /// The members without `bit`, and those with it. They all agree in the higher bits.
    fn halves(&self, bit: u32) -> [&Self; 2] {
        const NONE: &EffectSet = &EffectSet(Tree::Empty);
        let has_bit = |label: Label| label.place() & bit != 0;
        match (self.bounds(), &self.0) {
            (Some((least, _)), _) if has_bit(least) => [NONE, self],
            (_, Tree::Many(branch)) if has_bit(branch.greatest) => branch.halves.each_ref(),
            _ => [self, NONE],
        }
    }

    /// The set with these halves, which is one of `known` if it can be.
    fn join(halves: [Self; 2], known: &[&Self], work: &mut usize) -> Self {
        let [low, high] = &halves;
        let (Some((least, _)), Some((_, greatest))) = (low.bounds(), high.bounds()) else {
            return if low.is_empty() { high } else { low }.clone();
        };
        let is_same = |set: &Self| matches!(&set.0, Tree::Many(it) if it.halves[0].is(low) && it.halves[1].is(high));
        if let Some(&same) = known.iter().find(|set| is_same(set)) {
            return same.clone();
        }
        *work += NEW_BRANCH;
        Self(Tree::Many(Arc::new(Branch {
            hash: FxBuildHasher.hash_one(&halves),
            len: (low.len() + high.len()) as u32,
            least,
            greatest,
            halves,
        })))
    }

    fn of_sorted(labels: &[Label]) -> Self {
        match *labels {
            [] => Self::default(),
            [label] => Self(Tree::One(label)),
            [least, .., greatest] => {
                let bit = 1 << (least.place() ^ greatest.place()).ilog2();
                let (low, high) =
                    labels.split_at(labels.partition_point(|it| it.place() & bit == 0));
                Self::join([low, high].map(Self::of_sorted), &[], &mut 0)
            }
        }
    }
}

impl FromIterator<Label> for EffectSet {
    fn from_iter<I: IntoIterator<Item = Label>>(labels: I) -> Self {
        let mut labels: Vec<_> = labels.into_iter().collect();
        labels.sort();
        labels.dedup_by(|later, earlier| earlier.covers(*later));
        Self::of_sorted(&labels)
    }
}

impl Hash for EffectSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Tree::Empty => state.write_u8(0),
            Tree::One(label) => label.hash(state),
            Tree::Many(branch) => state.write_u64(branch.hash),
        }
    }
}
