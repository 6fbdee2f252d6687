//! A call's arguments, kept to be passed on to a Proc.

use std::ffi::c_int;

use super::{Gc, Mark, Value, block, block_given, managed};

/// Calls with up to this many arguments allocate nothing.
const INLINE: usize = 3;

/// Positional arguments, keywords and a block, with room for one more argument in front.
#[derive(Clone, Copy)]
pub struct Arguments {
    /// The room in front, then the arguments; or a `Spill` of all that, if they do not fit.
    slots: [Value; INLINE + 1],
    count: u32,
    /// Whether the last argument is a Hash of keywords.
    keywords: bool,
    block: Value,
}

impl Arguments {
    /// The words are set one by one: a copy of fresh ones as a block stalls the processor.
    #[inline(always)]
    pub fn positional(items: &[Value]) -> Self {
        let item = |index: usize| items.get(index).copied().unwrap_or(Value::NIL);
        let front = if items.len() <= INLINE {
            Value::NIL
        } else {
            Spill::of(Value::NIL, items).value()
        };
        Self {
            slots: [front, item(0), item(1), item(2)],
            count: items.len() as u32,
            keywords: false,
            block: Value::NIL,
        }
    }

    /// Everything that the running method was given.
    #[inline(always)]
    pub fn of_running_method(items: &[Value]) -> Self {
        // SAFETY: it only reads the current frame.
        let keywords = ends_in_hash(items) && unsafe { rb_sys::rb_keyword_given_p() != 0 };
        let block = block().into();
        Self {
            keywords,
            block,
            ..Self::positional(items)
        }
    }

    /// A new Array of the arguments, with any keywords as a final Hash.
    pub fn to_array(self) -> Value {
        self.with_slots(Value::NIL, |slots| Value::array(&slots[1..]))
    }

    pub fn first(&self) -> Option<Value> {
        match self.count as usize {
            0 => None,
            1..=INLINE => Some(self.slots[1]),
            _ => Some(self.to_array().at(0)),
        }
    }

    #[inline]
    pub fn pass_to(&self, procedure: Value) -> Value {
        self.with_slots(Value::NIL, |slots| {
            call(procedure, &slots[1..], self.keywords, self.block)
        })
    }

    /// Calls `procedure` with `first` and then these.
    #[inline]
    pub fn pass_after(&self, first: Value, procedure: Value) -> Value {
        self.with_slots(first, |slots| {
            call(procedure, slots, self.keywords, self.block)
        })
    }

    #[inline]
    fn with_slots(&self, first: Value, work: impl FnOnce(&[Value]) -> Value) -> Value {
        let (mut slots, length) = (self.slots, self.count as usize + 1);
        if let Some(slots) = slots.get_mut(..length) {
            slots[0] = first;
            return work(slots);
        }
        let spilled = Gc::<Spill>::downcast(slots[0]).expect("long arguments are spilled");
        let call = Spill::of(first, &spilled.0[1..]);
        let result = work(&call.0);
        spilled.value().keep_alive();
        call.value().keep_alive();
        result
    }
}

/// A few positional arguments of the running method, left where they are.
#[derive(Clone, Copy)]
pub struct PlainCall<'call>(&'call [Value]);

impl<'call> PlainCall<'call> {
    /// `None` if there may be more to the call than that.
    #[inline(always)]
    pub fn of_running_method(items: &'call [Value]) -> Option<Self> {
        (items.len() <= INLINE && !ends_in_hash(items) && !block_given()).then_some(Self(items))
    }

    #[inline(always)]
    pub fn pass_to(self, procedure: Value) -> Value {
        call(procedure, self.0, false, Value::NIL)
    }

    #[inline(always)]
    pub fn pass_after(self, first: Value, procedure: Value) -> Value {
        let item = |index: usize| self.0.get(index).copied().unwrap_or(Value::NIL);
        let slots = [first, item(0), item(1), item(2)];
        call(procedure, &slots[..=self.0.len()], false, Value::NIL)
    }
}

#[inline(always)]
fn ends_in_hash(items: &[Value]) -> bool {
    items
        .last()
        .is_some_and(|last| last.has_type(rb_sys::ruby_value_type::RUBY_T_HASH))
}

#[inline(always)]
fn call(procedure: Value, items: &[Value], keywords: bool, block: Value) -> Value {
    let (count, items) = (items.len() as c_int, items.as_ptr().cast());
    // SAFETY: the runtime passes only Procs; the pointer and count describe
    // `items`, whose last is a Hash when `keywords` is set.
    Value(unsafe {
        rb_sys::rb_proc_call_with_block_kw(procedure.0, count, items, block.0, keywords.into())
    })
}

/// A long list of arguments. A C method reads them where they lie, for as long as it runs, and the
/// collector may move an Array's items meanwhile. These stay put, and marking pins what they hold.
struct Spill(Box<[Value]>);

managed!(Spill, c"ruffian/arguments");

impl Spill {
    #[cold]
    fn of(first: Value, rest: &[Value]) -> Gc<Self> {
        Gc::hidden(|| Self([&[first], rest].concat().into()))
    }
}

impl Mark for Spill {
    fn mark(&self) {
        self.0.iter().for_each(Mark::mark);
    }

    fn heap_size(&self) -> usize {
        size_of_val(&*self.0)
    }
}

impl Mark for Arguments {
    fn mark(&self) {
        self.slots.iter().for_each(Mark::mark);
        self.block.mark();
    }
}
