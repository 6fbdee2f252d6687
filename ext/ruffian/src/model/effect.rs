//! An effect. It is blank when allocated, defined once, and from then on safe to share.

use std::sync::OnceLock;

use parking_lot::Mutex;

use crate::faults;
use crate::vm::{self, Gc, Mark, Promise, Value, constant, id, managed, process};

#[derive(Default)]
pub struct Effect {
    definition: OnceLock<Definition>,
    /// What is worked out on first use, perhaps after freezing and by any Ractor: the id, the name.
    memos: Mutex<[Option<Value>; 4]>,
    /// The block that answers when no handler does.
    fallback: OnceLock<Fallback>,
}

managed!(Effect, c"ruffian/effect", Promise::Shareable);

#[derive(Clone)]
pub struct Definition {
    core: ruffian_core::Effect,
    /// Not this object, if it is a copy.
    pub original: Value,
    pub parent: Value,
    pub signature: Option<Value>,
    /// What `lib/ruffian/effect.rb` keeps: the given name, and where the effect was made. As an
    /// object of its own, it would double the slots that each collection sweeps.
    pub origin: [Value; 5],
    inherited_fallback: Option<Fallback>,
}

#[derive(Clone, Copy)]
pub struct Fallback {
    block: Value,
    /// Where the block was made. Ruby 3.1 lets a Ractor be sent a copy of an effect, block and all.
    ractor: usize,
}

impl Fallback {
    pub fn block_here(self) -> Value {
        let is_shareable = || {
            constant!(c"Ractor")
                .send(id!(c"shareable?"), &[self.block])
                .is_truthy()
        };
        if self.ractor != process::ractor() && !is_shareable() {
            faults::raise(id!(c"foreign_default"), &[]);
        }
        self.block
    }
}

impl Definition {
    fn values(&self) -> impl Iterator<Item = Value> + use<> {
        let fallback = self.inherited_fallback.map(|fallback| fallback.block);
        [
            self.original,
            self.parent,
            self.signature.into(),
            fallback.into(),
        ]
        .into_iter()
        .chain(self.origin)
    }
}

impl Effect {
    /// The argument as an effect that has been defined, or else an error.
    #[inline]
    pub fn expect(value: Value) -> Gc<Self> {
        let effect = Gc::<Self>::downcast(value)
            .unwrap_or_else(|| faults::raise(id!(c"not_an_effect"), &[value]));
        effect.definition();
        effect
    }

    #[inline]
    pub fn definition(&self) -> &Definition {
        self.definition
            .get()
            .unwrap_or_else(|| faults::raise(id!(c"blank_effect"), &[]))
    }

    #[inline]
    pub fn core(&self) -> &ruffian_core::Effect {
        &self.definition().core
    }

    #[inline]
    pub fn has_signature(&self) -> bool {
        self.definition().signature.is_some()
    }

    pub fn fallback(&self) -> Option<Fallback> {
        self.fallback
            .get()
            .copied()
            .or_else(|| self.definition().inherited_fallback)
    }
}

impl Gc<Effect> {
    /// The memo at `index`, which becomes `candidate` if there is none yet.
    pub fn memo(self, index: Value, candidate: Value) -> Value {
        let memo = index.to_usize().and_then(|index| {
            let mut memos = self.memos.lock();
            let memo = memos.get_mut(index)?;
            *memo = memo.or(candidate.non_nil());
            *memo
        });
        self.stored(memo.into());
        memo.into()
    }

    pub fn fall_back_on(self, block: Value) -> Value {
        self.value().check_not_frozen();
        if !vm::is_proc(block)
            || self
                .fallback
                .set(Fallback {
                    block,
                    ractor: process::ractor(),
                })
                .is_err()
        {
            faults::raise(id!(c"effect_redefined"), &[self.value()]);
        }
        self.stored(block);
        self.value()
    }

    pub fn copy(self, original: Self) -> Value {
        let inherited_fallback = original.fallback();
        self.set_definition(|| Definition {
            inherited_fallback,
            ..original.definition().clone()
        })
    }

    pub fn establish(self, parent: Value, signature: Value, origin: [Value; 5]) -> Value {
        let parent_effect = parent.non_nil().map(Effect::expect);
        self.set_definition(|| Definition {
            core: ruffian_core::Effect::new(parent_effect.as_ref().map(|parent| parent.core())),
            original: self.value(),
            parent,
            signature: signature.non_nil(),
            origin,
            inherited_fallback: parent_effect.and_then(|parent| parent.fallback()),
        })
    }

    fn set_definition(self, build: impl FnOnce() -> Definition) -> Value {
        if self.definition.get().is_some() {
            faults::raise(id!(c"effect_redefined"), &[self.value()]);
        }
        self.value().check_not_frozen();
        let values = self.definition.get_or_init(build).values();
        values.for_each(|value| self.stored(value));
        self.value()
    }

    pub fn check_arguments(self, arguments: &[Value]) {
        if let Some(signature) = self.definition().signature {
            signature.send(
                id!(c"check_arguments"),
                &[self.value(), Value::array(arguments)],
            );
        }
    }

    #[inline]
    pub fn check_result(self, value: Value) {
        if let Some(signature) = self.definition().signature {
            signature.send(id!(c"check_result"), &[self.value(), value]);
        }
    }
}

impl Mark for Effect {
    fn mark(&self) {
        if let Some(definition) = self.definition.get() {
            definition.values().for_each(|value| value.mark());
        }
        self.fallback.get().map(|fallback| fallback.block).mark();
        let memos = *self.memos.lock();
        memos.iter().for_each(Mark::mark);
    }
}
