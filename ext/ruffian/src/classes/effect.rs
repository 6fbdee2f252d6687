//! `Ruffian::Effect`.

use crate::dispatch::perform;
use crate::model::Effect;
use crate::vm::{Class, Gc, Value};

pub fn define(class: Value) {
    Class::<Gc<Effect>>::adopt(class)
        .allocator()
        .staged(c"perform", perform::quickly, perform::in_full)
        .method(c"handled?", |effect, []| perform::is_handled(effect).into())
        .method(c"parent", |effect, []| effect.definition().parent)
        .method(c"signature", |effect, []| {
            effect.definition().signature.into()
        })
        .private(c"original", |effect, []| effect.definition().original)
        .private(c"origin_fields", |effect, []| {
            Value::array(&effect.definition().origin)
        })
        .private(c"subeffect_of?", |effect, [other]| {
            effect.core().is_a(Effect::expect(other).core()).into()
        })
        .private(c"memo", |effect, [index, candidate]| {
            effect.memo(index, candidate)
        })
        .private(
            c"establish",
            |effect, [parent, signature, name, place, time]| {
                effect.establish(
                    parent,
                    signature,
                    [name, place.at(0), place.at(1), place.at(2), time],
                )
            },
        )
        .private(c"initialize_copy", |effect, [original]| {
            effect.copy(Effect::expect(original))
        })
        .private(c"fall_back_on", |effect, [block]| {
            effect.fall_back_on(block)
        });
}
