//! `Ruffian::Slot`, the private handler behind the standard effects that hold a value or abort.
//!
//! Its operations are performs. When they would end at its own frame, unobserved, they go straight there.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use ruffian_core::Found;

use crate::dispatch::suspension::Step;
use crate::dispatch::{abort, perform, slot, trace};
use crate::faults;
use crate::model::{
    Action, Clause, Clauses, Context, Effect, Frame, Operation, Outcome, Role, Table,
};
use crate::vm::{self, Arguments, Class, Gc, Mark, Promise, Value, WeakCache, id, managed};

#[derive(Default)]
pub struct Slot {
    definition: OnceLock<Definition>,
    /// The module whose own methods are this slot's operations.
    facade: OnceLock<Value>,
}

managed!(Slot, c"ruffian/slot", Promise::Shareable);

static FACADES: WeakCache<Slot> = WeakCache::new();

struct Definition {
    table: Gc<Table>,
    /// It is asked about an operation that has no handler.
    owner: Value,
    read: Option<Gc<Effect>>,
    write: Option<Gc<Effect>>,
    abort: Option<Gc<Effect>>,
    /// Whether a write carries a function of the value, and not the value.
    has_family: bool,
}

pub fn define(class: Value) {
    FACADES.register();
    Class::<Gc<Slot>>::adopt(class)
        .allocator()
        .method(c"get", |slot, []| slot.get())
        .method(c"put", |slot, [value]| slot.put(value))
        .method(c"abort", |slot, [value]| slot.abort(value))
        .method(c"with", |slot, [value]| slot.with(value))
        .method(c"with_final", |slot, [value]| {
            let slot::Finish {
                last_value,
                result: Ok(result) | Err(result),
            } = slot.run(value);
            Value::array(&[last_value, result])
        })
        .private(c"stand_behind", |slot, [facade]| slot.stand_behind(facade))
        .private(c"clause_descriptions", |slot, []| {
            slot.definition().table.describe_clauses()
        })
        .private(c"establish", |slot, [owner, read, write, abort, family]| {
            slot.establish(owner, [read, write, abort, family])
        });
}

/// Methods for a standard module to take as its own, which saves a Ruby method in between.
pub fn define_facades([reading, keeping, halting, yielding]: [Value; 4]) {
    Class::mixin(reading)
        .variadic(c"get", |it, items| Gc::behind(it, items, 0..=0).get())
        .variadic(c"with", |it, items| {
            Gc::behind(it, items, 1..=1).with(items[0])
        });
    Class::mixin(keeping)
        .variadic(c"get", |it, items| {
            Gc::behind(it, items, 0..=0).read(|| false)
        })
        .variadic(c"put", |it, items| {
            Gc::behind(it, items, 1..=1).put(items[0])
        })
        .variadic(c"with", |it, items| {
            Gc::behind(it, items, 0..=1).with(first(items))
        });
    Class::mixin(halting)
        .variadic(c"call", |it, items| {
            Gc::behind(it, items, 0..=1).abort(first(items))
        })
        .variadic(c"with", |it, items| {
            Gc::behind(it, items, 0..=0).with(Value::NIL)
        });
    Class::mixin(yielding).variadic(c"yield", |it, items| {
        let (slot, context) = (Gc::behind(it, items, 0..=0), Context::current());
        perform::finish(context, slot.begin(context, slot.definition().read, &[]))
    });
}

impl Slot {
    #[inline(always)]
    fn definition(&self) -> &Definition {
        self.definition
            .get()
            .unwrap_or_else(|| faults::raise(id!(c"blank_effect"), &[]))
    }
}

impl Gc<Slot> {
    fn establish(self, owner: Value, effects: [Value; 4]) -> Value {
        let [read, write, abort, family] =
            effects.map(|effect| effect.non_nil().map(Effect::expect));
        let operations = match family {
            Some(_) => [
                (family, Operation::Access),
                (None, Operation::Replace),
                (abort, Operation::Halt),
            ],
            None => [
                (read, Operation::Give),
                (write, Operation::Replace),
                (abort, Operation::Halt),
            ],
        };
        let table = Gc::hidden(|| {
            let mut clauses = Clauses::default();
            for (effect, operation) in operations {
                let Some(effect) = effect else { continue };
                clauses.insert(effect, Clause::plain(Action::Slot(operation), Value::NIL));
            }
            Table {
                is_slot: true,
                ..Table::open(self.value(), clauses)
            }
        });
        table.clauses.seal();
        table.value().freeze();
        self.definition.get_or_init(|| Definition {
            table,
            owner,
            read,
            write,
            abort,
            has_family: family.is_some(),
        });
        effects
            .into_iter()
            .chain([owner, table.value()])
            .for_each(|value| self.stored(value));
        self.value()
    }

    fn stand_behind(self, facade: Value) -> Value {
        facade.set_ivar(id!(c"ruffian"), self.value());
        self.stored(*self.facade.get_or_init(|| facade));
        Value::NIL
    }

    #[inline(always)]
    fn behind(facade: Value, items: &[Value], arity: RangeInclusive<usize>) -> Self {
        vm::check_arity(items, arity);
        let cached = FACADES
            .get(facade)
            .filter(|slot| slot.facade.get() == Some(&facade));
        cached.unwrap_or_else(|| Self::look_behind(facade))
    }

    #[cold]
    fn look_behind(facade: Value) -> Self {
        let slot = Self::downcast(facade.ivar(id!(c"ruffian")))
            .unwrap_or_else(|| faults::raise(id!(c"blank_effect"), &[]));
        FACADES.put(facade, slot);
        slot
    }

    #[inline(always)]
    fn with(self, value: Value) -> Value {
        match (self.run(value).result, self.definition().abort) {
            (Ok(value) | Err(value), None) => value,
            (Ok(value), _) => Value::array(&[false.into(), value]),
            (Err(value), _) => Value::array(&[true.into(), value]),
        }
    }

    #[inline(always)]
    fn run(self, value: Value) -> slot::Finish {
        faults::require_block(id!(c"with"));
        slot::run(
            Context::performing(self.value()),
            self.definition().table,
            value,
        )
    }

    #[inline(always)]
    fn get(self) -> Value {
        self.read(vm::block_given)
    }

    #[inline(always)]
    fn read(self, has_fallback: impl FnOnce() -> bool) -> Value {
        let (effect, context, found) = self.locate(self.definition().read);
        match found {
            Some(found) if self.is_own(found.frame) => found.frame.holder().value.get(),
            None if has_fallback() => vm::yield_to_block(),
            _ => self.perform(context, effect, &[]),
        }
    }

    #[inline(always)]
    fn put(self, value: Value) -> Value {
        let definition = self.definition();
        let (effect, context, found) = self.locate(definition.write);
        let holder = found
            .filter(|found| self.is_own(found.frame))
            .map(|found| found.frame.holder());
        match (
            holder.filter(|holder| holder.lock.get().is_none()),
            definition.has_family,
        ) {
            (Some(holder), has_family) => {
                holder.value.set(value);
                if has_family { Value::NIL } else { value }
            }
            (None, true) => definition.owner.send(id!(c"replace"), &[value]),
            (None, false) => self.perform(context, effect, &[value]),
        }
    }

    fn abort(self, value: Value) -> Value {
        let (effect, context, found) = self.locate(self.definition().abort);
        match found {
            Some(Found { frame, .. }) if self.is_own(frame) && frame.role.get() == Role::Run => {
                vm::reraise(abort::begin(context.top.get(), frame, Outcome::Halt(value)))
            }
            _ => self.perform(context, effect, &[value]),
        }
    }

    #[inline(always)]
    fn locate(
        self,
        effect: Option<Gc<Effect>>,
    ) -> (Gc<Effect>, Gc<Context>, Option<Found<Gc<Frame>>>) {
        let effect = effect.unwrap_or_else(|| Effect::expect(Value::NIL));
        let context = Context::performing(self.value());
        (effect, context, perform::locate(context, effect))
    }

    #[inline(always)]
    fn is_own(self, frame: Gc<Frame>) -> bool {
        frame.table() == self.definition().table && !trace::is_on()
    }

    #[inline(never)]
    fn perform(self, context: Gc<Context>, effect: Gc<Effect>, items: &[Value]) -> Value {
        perform::finish(context, self.begin(context, Some(effect), items))
    }

    #[inline(never)]
    fn begin(self, context: Gc<Context>, effect: Option<Gc<Effect>>, items: &[Value]) -> Step {
        let effect = effect.unwrap_or_else(|| Effect::expect(Value::NIL));
        let missing =
            |details: &[Value]| Step::Done(self.definition().owner.send(id!(c"missing"), details));
        match (perform::locate(context, effect), items) {
            (Some(found), _) => {
                perform::dispatch(context, effect, found, |_| Arguments::positional(items))
            }
            (None, [value]) => missing(&[effect.value(), *value]),
            (None, _) => missing(&[effect.value()]),
        }
    }
}

fn first(items: &[Value]) -> Value {
    items.first().copied().into()
}

impl Mark for Slot {
    fn mark(&self) {
        self.facade.get().copied().mark();
        if let Some(definition) = self.definition.get() {
            definition.table.mark();
            definition.owner.mark();
            [definition.read, definition.write, definition.abort]
                .iter()
                .for_each(Mark::mark);
        }
    }
}
