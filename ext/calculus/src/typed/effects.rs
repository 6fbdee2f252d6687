//! Effects as types see them: the declared ones, `throw` and `shift`, and sets of these.

use std::sync::Arc;

use ruffian_core::Effect;

pub use super::effect_set::EffectSet;
use crate::Program;
use crate::ast::{Computation, EffectRef};

/// An effect, as the range that it and its descendants take in a walk of the effect tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label {
    first: u32,
    end: u32,
}

impl Label {
    /// Its place in the walk, which no other effect shares.
    pub fn place(self) -> u32 {
        self.first
    }

    /// S-REFL and S-TRANS: whether `other` is this effect or descends from it.
    pub fn covers(self, other: Self) -> bool {
        (self.first..self.end).contains(&other.first)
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
