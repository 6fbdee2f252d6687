//! A call's arguments, kept to be passed on to a Proc.

use std::cell::Cell;
use std::ffi::c_int;

use rb_sys::VALUE;

use super::exit::protect_call;
use super::{Exit, Gc, Mark, Value, block, block_given, managed};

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
            Spill::of(items).value()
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
    pub fn of_running_method(items: &[Value], drops_block: bool) -> Self {
        // SAFETY: it only reads the current frame.
        let keywords = ends_in_hash(items) && unsafe { rb_sys::rb_keyword_given_p() != 0 };
        let block = if drops_block {
            Value::NIL
        } else {
            block().into()
        };
        Self {
            keywords,
            block,
            ..Self::positional(items)
        }
    }

    /// A new Array of the arguments, with any keywords as a final Hash.
    pub fn to_array(self) -> Value {
        let items = self.slots.get(1..=self.count as usize);
        items.map(Value::array).unwrap_or_else(|| {
            let (spill, array) = (Spill::expect(self.slots[0]), Value::array(&[]));
            spill.0[1..].iter().for_each(|item| array.push(item.get()));
            self.slots[0].keep_alive();
            array
        })
    }

    pub fn first(&self) -> Option<Value> {
        match self.count as usize {
            0 => None,
            1..=INLINE => Some(self.slots[1]),
            _ => Some(self.to_array().at(0)),
        }
    }

    #[inline]
    pub fn are_small_integers(&self) -> bool {
        let items = self.slots.get(1..=self.count as usize);
        items.is_some_and(|items| items.iter().all(|item| rb_sys::FIXNUM_P(item.0)))
    }

    #[inline(always)]
    pub fn pass_to(self, procedure: Value) -> Value {
        self.pass(Value::NIL, 1, procedure)
    }

    /// Calls `procedure` with `first` and then these.
    #[inline(always)]
    pub fn pass_after(self, first: Value, procedure: Value) -> Value {
        self.pass(first, 0, procedure)
    }

    #[inline(always)]
    fn pass(self, first: Value, start: usize, procedure: Value) -> Value {
        let [spill, rest @ ..] = self.slots;
        match [first, rest[0], rest[1], rest[2]]
            .map(Cell::new)
            .get(start..=self.count as usize)
        {
            Some(items) => call(procedure, items, self.keywords, self.block),
            None => Spill::pass(spill, first, start, procedure, self.keywords, self.block),
        }
    }
}

/// A few positional arguments of the running method, left where they are. Passing them on catches any exit.
#[derive(Clone, Copy)]
pub struct PlainCall<'call>(&'call [Value]);

impl<'call> PlainCall<'call> {
    /// `None` if there may be more to the call than that.
    #[inline(always)]
    pub fn of_running_method(items: &'call [Value], drops_block: bool) -> Option<Self> {
        (items.len() <= INLINE && !ends_in_hash(items) && (drops_block || !block_given()))
            .then_some(Self(items))
    }

    #[inline(always)]
    pub fn pass_to(self, procedure: Value) -> Result<Value, Exit> {
        call_plainly(procedure, self.0)
    }

    #[inline(always)]
    pub fn pass_after(self, first: Value, procedure: Value) -> Result<Value, Exit> {
        let item = |index: usize| self.0.get(index).copied().unwrap_or(Value::NIL);
        let slots = [first, item(0), item(1), item(2)];
        call_plainly(procedure, &slots[..self.0.len() + 1])
    }
}

#[inline(always)]
fn ends_in_hash(items: &[Value]) -> bool {
    items
        .last()
        .is_some_and(|last| last.has_type(rb_sys::ruby_value_type::RUBY_T_HASH))
}

#[inline(always)]
fn call_plainly(procedure: Value, items: &[Value]) -> Result<Value, Exit> {
    struct Call(VALUE, c_int, *const VALUE);

    // It ends in a tail call, and so costs no frame.
    unsafe extern "C" fn call(address: VALUE) -> VALUE {
        // SAFETY: the address is that of a `Call`: a Proc, and the count and place of its arguments.
        unsafe {
            let Call(procedure, count, items) = *(address as *const Call);
            rb_sys::rb_proc_call_with_block_kw(procedure, count, items, Value::NIL.0, 0)
        }
    }
    let details = Call(procedure.0, items.len() as c_int, items.as_ptr().cast());
    // SAFETY: the runtime passes only Procs, and the details outlive the call.
    unsafe { protect_call(call, &raw const details as VALUE) }
}

/// The VM may put a copy of the keywords in their place.
#[inline(always)]
fn call(procedure: Value, items: &[Cell<Value>], keywords: bool, block: Value) -> Value {
    let (count, items) = (items.len() as c_int, items.as_ptr().cast());
    // SAFETY: the runtime passes only Procs; the pointer and count describe
    // `items`, whose last is a Hash when `keywords` is set.
    Value(unsafe {
        rb_sys::rb_proc_call_with_block_kw(procedure.0, count, items, block.0, keywords.into())
    })
}

/// A long list of arguments. A C method reads them where they lie, for as long as it runs, and the
/// collector may move an Array's items meanwhile. These stay put, and marking pins what they hold.
struct Spill(Box<[Cell<Value>]>);

managed!(Spill, c"ruffian/arguments");

impl Spill {
    #[cold]
    fn of(items: &[Value]) -> Gc<Self> {
        Gc::hidden(|| {
            Self(
                [Value::NIL]
                    .iter()
                    .chain(items)
                    .copied()
                    .map(Cell::new)
                    .collect(),
            )
        })
    }

    fn expect(spill: Value) -> Gc<Self> {
        Gc::downcast(spill).expect("long arguments are spilled")
    }

    #[cold]
    fn pass(
        spill: Value,
        first: Value,
        start: usize,
        procedure: Value,
        keywords: bool,
        block: Value,
    ) -> Value {
        let spilled = Self::expect(spill);
        let copy = Gc::hidden(|| Self(spilled.0.clone()));
        copy.0[0].set(first);
        let result = call(procedure, &copy.0[start..], keywords, block);
        spill.keep_alive();
        copy.value().keep_alive();
        result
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
