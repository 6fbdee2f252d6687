//! An effect. It is blank when allocated, defined once, and from then on safe to share.

use std::sync::OnceLock;

use parking_lot::Mutex;

use crate::faults;
use crate::vm::{Gc, Mark, Promise, Value, id, managed};

#[derive(Default)]
pub struct Effect {
    definition: OnceLock<Definition>,
    /// What is worked out on first use, perhaps after freezing and by any Ractor: the id, the name.
    memos: Mutex<[Option<Value>; 2]>,
}

managed!(Effect, c"ruffian/effect", Promise::Shareable);

#[derive(Clone)]
pub struct Definition {
    core: ruffian_core::Effect,
    /// Not this object, if it is a copy.
    pub original: Value,
    pub parent: Value,
    pub signature: Option<Value>,
    /// What `lib/ruffian/effect.rb` keeps: the given name, and where the effect was made.
    pub origin: Value,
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

    /// The memo at `index`, which becomes `candidate` if there is none yet.
    pub fn memo(&self, index: Value, candidate: Value) -> Value {
        let mut memos = self.memos.lock();
        let memo = index.to_usize().and_then(|index| memos.get_mut(index));
        memo.and_then(|memo| {
            *memo = memo.or(candidate.non_nil());
            *memo
        })
        .into()
    }
}

impl Gc<Effect> {
    pub fn establish(self, parent: Value, signature: Value, origin: Value) -> Value {
        let parent_effect = parent.non_nil().map(Effect::expect);
        let build = |parent_effect: Option<Self>| Definition {
            core: ruffian_core::Effect::new(parent_effect.as_ref().map(|parent| parent.core())),
            original: self.value(),
            parent,
            signature: signature.non_nil(),
            origin,
        };
        self.set_definition(build, parent_effect)
    }

    pub fn set_definition<Source>(
        self,
        build: impl FnOnce(Source) -> Definition,
        source: Source,
    ) -> Value {
        if self.definition.get().is_some() {
            faults::raise(id!(c"effect_redefined"), &[self.value()]);
        }
        self.value().check_not_frozen();
        self.definition.get_or_init(|| build(source));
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
            definition.original.mark();
            definition.parent.mark();
            definition.signature.mark();
            definition.origin.mark();
        }
        let memos = *self.memos.lock();
        memos.iter().for_each(Mark::mark);
    }
}
