//! Effects as types see them: the declared ones, `throw` and `shift`, and sets of these.

use std::sync::Arc;

use ruffian_core::Effect;

use crate::Program;
use crate::ast::{Computation, EffectRef};

/// An effect, as the range that it and its descendants take in a walk of the effect tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label {
    first: u32,
    end: u32,
}

impl Label {
    /// S-REFL and S-TRANS: whether `other` is this effect or descends from it.
    pub fn covers(self, other: Self) -> bool {
        (self.first..self.end).contains(&other.first)
    }
}

/// Some effects with all their descendants. Its labels are sorted, and none covers another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct EffectSet(Vec<Label>);

impl EffectSet {
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.0.iter().copied()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn covers(&self, label: Label) -> bool {
        let after = self.0.partition_point(|member| *member <= label);
        self.0[..after].last().is_some_and(|it| it.covers(label))
    }

    /// The premise of S-DIRT.
    pub fn includes(&self, other: &Self) -> bool {
        other.labels().all(|label| self.covers(label))
    }

    pub fn union(&self, other: &Self) -> Self {
        self.labels().chain(other.labels()).collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let ours = self.labels().filter(|&label| other.covers(label));
        let theirs = other.labels().filter(|&label| self.covers(label));
        ours.chain(theirs).collect()
    }

    /// What gets past clauses for `handled`. A clause for a child leaves its parent in.
    pub fn without(&self, handled: &Self) -> Self {
        Self(self.labels().filter(|&it| !handled.covers(it)).collect())
    }
}

impl FromIterator<Label> for EffectSet {
    fn from_iter<I: IntoIterator<Item = Label>>(labels: I) -> Self {
        let mut labels: Vec<_> = labels.into_iter().collect();
        labels.sort();
        labels.dedup_by(|later, earlier| earlier.covers(*later));
        Self(labels)
    }
}

/// The labels of one program.
#[derive(Debug)]
pub struct Effects {
    program: Arc<Program>,
    labels: Vec<Label>,
    /// The declarations in the order of their labels.
    walk: Vec<EffectRef>,
    throw: Effect,
}

impl Effects {
    pub const THROW: Label = Label {
        first: u32::MAX - 2,
        end: u32::MAX - 1,
    };
    /// Stands for the need of a `reset`, which answer types alone do not record.
    pub const SHIFT: Label = Label {
        first: u32::MAX - 1,
        end: u32::MAX,
    };

    pub fn new(program: &Arc<Program>) -> Self {
        let mut walk: Vec<_> = program.effects().map(|(effect, _)| effect).collect();
        let mut sizes = vec![1; walk.len()];
        for &effect in walk.iter().rev() {
            if let Some(parent) = program[effect].parent {
                sizes[parent.index()] += sizes[effect.index()];
            }
        }
        let (mut next_root, mut next_child) = (0, Vec::<u32>::new());
        let mut labels = Vec::new();
        for (effect, declaration) in program.effects() {
            let next = match declaration.parent {
                Some(parent) => &mut next_child[parent.index()],
                None => &mut next_root,
            };
            let (first, end) = (*next, *next + sizes[effect.index()]);
            *next = end;
            next_child.push(first + 1);
            labels.push(Label { first, end });
            walk[first as usize] = effect;
        }
        Self {
            program: program.clone(),
            labels,
            walk,
            throw: Effect::new(None),
        }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn label(&self, effect: EffectRef) -> Label {
        self.labels[effect.index()]
    }

    /// `None` for `throw` and `shift`.
    pub fn declared(&self, label: Label) -> Option<EffectRef> {
        self.walk.get(label.first as usize).copied()
    }

    pub fn name(&self, label: Label) -> &str {
        match self.declared(label) {
            Some(effect) => &self.program[effect].name,
            None if label == Self::THROW => "throw",
            None => "shift",
        }
    }

    /// The node of the core's effect tree by which the machine selects a clause.
    pub fn node(&self, effect: Option<EffectRef>) -> &Effect {
        effect.map_or(&self.throw, |effect| &self.program[effect].effect)
    }

    /// The effects written between the braces of a signature.
    pub fn written(&self, computation: &Computation) -> EffectSet {
        let declared = computation.effects.iter().map(|&it| self.label(it));
        declared
            .chain(computation.throws.then_some(Self::THROW))
            .collect()
    }
}
