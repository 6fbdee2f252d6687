//! Ruby values and names.

use std::ffi::{CStr, c_int, c_long};
use std::sync::atomic::{AtomicUsize, Ordering};

use magnus::rb_sys::{AsRawValue, FromRawValue};
use rb_sys::{ID, VALUE};

/// Any Ruby object.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value(pub(super) VALUE);

/// An interned name. The VM never collects one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Id(pub(super) ID);

/// A cell that another Ractor may read, if only to compare its value with one of its own.
pub struct SharedCell(AtomicUsize);

/// A name or a constant that is looked up once.
pub struct LazyWord(AtomicUsize);

/// The `Id` of a C string literal.
macro_rules! id {
    ($name:literal) => {{
        static CACHE: $crate::vm::LazyWord = $crate::vm::LazyWord::new();
        CACHE.id($name)
    }};
}

/// The class or module at a path, which may be a private constant.
macro_rules! constant {
    ($path:literal) => {{
        static CACHE: $crate::vm::LazyWord = $crate::vm::LazyWord::new();
        CACHE.constant($path)
    }};
}

pub(crate) use {constant, id};

impl LazyWord {
    pub const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    #[inline]
    pub fn id(&self, name: &CStr) -> Id {
        // SAFETY: the name is a C string.
        Id(self.get_or(|| unsafe { rb_sys::rb_intern(name.as_ptr()) } as usize) as ID)
    }

    #[inline]
    pub fn constant(&self, path: &CStr) -> Value {
        // SAFETY: the path is a C string.
        self.kept(|| Value(unsafe { rb_sys::rb_path2class(path.as_ptr()) }))
    }

    /// An object on the heap, which is then kept for good.
    #[inline]
    pub fn kept(&self, look_up: impl FnOnce() -> Value) -> Value {
        let register = || {
            let object = look_up();
            // SAFETY: the object is live, and registering keeps it so, and in place.
            unsafe { rb_sys::rb_gc_register_mark_object(object.0) };
            object.0 as usize
        };
        Value(self.get_or(register) as VALUE)
    }

    #[inline]
    fn get_or(&self, compute: impl FnOnce() -> usize) -> usize {
        let mut word = self.0.load(Ordering::Relaxed);
        if word == 0 {
            word = compute();
            self.0.store(word, Ordering::Relaxed);
        }
        word
    }
}

impl SharedCell {
    pub fn new(value: Value) -> Self {
        Self(AtomicUsize::new(value.address()))
    }

    #[inline]
    pub fn get(&self) -> Value {
        Value(self.0.load(Ordering::Relaxed) as VALUE)
    }

    #[inline]
    pub fn set(&self, value: Value) {
        self.0.store(value.address(), Ordering::Relaxed);
    }
}

impl Id {
    pub fn to_symbol(self) -> Value {
        // SAFETY: the id came from `rb_intern`.
        Value(unsafe { rb_sys::rb_id2sym(self.0) })
    }
}

impl Value {
    pub const NIL: Self = Self(rb_sys::Qnil as VALUE);

    pub fn integer(number: usize) -> Self {
        // SAFETY: any number will do.
        Self(unsafe { rb_sys::rb_ull2inum(number as u64) })
    }

    pub fn string(text: &str) -> Self {
        // SAFETY: the pointer and length describe `text`, which is copied.
        Self(unsafe { rb_sys::rb_utf8_str_new(text.as_ptr().cast(), text.len() as c_long) })
    }

    pub fn array(items: &[Value]) -> Self {
        // SAFETY: the pointer and length describe `items`, which is copied.
        Self(unsafe {
            rb_sys::rb_ary_new_from_values(items.len() as c_long, items.as_ptr().cast())
        })
    }

    /// An empty Array that Ruby code cannot see, even through `ObjectSpace`.
    pub fn hidden_array() -> Self {
        // SAFETY: nothing else refers to the new Array.
        Self(unsafe { rb_sys::rb_obj_hide(rb_sys::rb_ary_new()) })
    }

    /// What `raise(*arguments)` would raise.
    pub fn exception(arguments: &[Value]) -> Self {
        let (count, items) = (arguments.len() as c_int, arguments.as_ptr().cast());
        // SAFETY: the pointer and length describe `arguments`.
        Self(unsafe { rb_sys::rb_make_exception(count, items) })
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self == Self::NIL
    }

    #[inline]
    pub fn is_truthy(self) -> bool {
        rb_sys::TEST(self.0)
    }

    /// `None` for nil.
    #[inline]
    pub fn non_nil(self) -> Option<Self> {
        (!self.is_nil()).then_some(self)
    }

    /// The number, if this is a small integer that is not negative.
    pub fn to_usize(self) -> Option<usize> {
        rb_sys::FIXNUM_P(self.0)
            .then(|| usize::try_from(self.0 as isize >> 1).ok())
            .flatten()
    }

    /// Only for the types that live on the heap.
    #[inline(always)]
    pub(super) fn has_type(self, kind: rb_sys::ruby_value_type) -> bool {
        // SAFETY: a live value that is no special constant is on the heap.
        !rb_sys::SPECIAL_CONST_P(self.0) && unsafe { rb_sys::RB_BUILTIN_TYPE(self.0) == kind }
    }

    pub fn is_a(self, module: Value) -> bool {
        // SAFETY: both are live, and Ruby checks that the second is a module.
        Self(unsafe { rb_sys::rb_obj_is_kind_of(self.0, module.0) }).is_truthy()
    }

    pub fn object_id(self) -> Self {
        // SAFETY: the value is live.
        Self(unsafe { rb_sys::rb_obj_id(self.0) })
    }

    pub fn is_frozen(self) -> bool {
        // SAFETY: the value is live.
        Self(unsafe { rb_sys::rb_obj_frozen_p(self.0) }).is_truthy()
    }

    pub fn check_not_frozen(self) {
        // SAFETY: the value is live.
        unsafe { rb_sys::rb_check_frozen(self.0) }
    }

    pub fn freeze(self) {
        // SAFETY: the value is live.
        unsafe { rb_sys::rb_obj_freeze(self.0) };
    }

    /// A constant of this module, even a private one.
    pub fn constant(self, name: Id) -> Self {
        assert!(self.has_type(rb_sys::ruby_value_type::RUBY_T_MODULE));
        // SAFETY: the value is a module.
        Self(unsafe { rb_sys::rb_const_get_at(self.0, name.0) })
    }

    /// A new instance of this class, without `initialize`.
    pub fn allocate(self) -> Self {
        // SAFETY: Ruby checks that the value is a class.
        Self(unsafe { rb_sys::rb_obj_alloc(self.0) })
    }

    /// Calls a method, even a private one.
    pub fn send(self, method: Id, arguments: &[Value]) -> Self {
        let (count, items) = (arguments.len() as c_int, arguments.as_ptr().cast());
        // SAFETY: the pointer and length describe `arguments`.
        Self(unsafe { rb_sys::rb_funcallv(self.0, method.0, count, items) })
    }

    pub fn class(self) -> Self {
        // SAFETY: the value is live.
        Self(unsafe { rb_sys::rb_obj_class(self.0) })
    }

    /// Its singleton class if it has one, and else its class.
    pub fn class_of_methods(self) -> Self {
        if magnus::value::ReprValue::class(self.to_magnus()).as_raw() == self.class().0 {
            return self.class();
        }
        // SAFETY: the value is live, and has one already.
        Self(unsafe { rb_sys::rb_singleton_class(self.0) })
    }

    /// Whether the method that this Symbol names is still the one that Ruby started with.
    pub fn has_builtin(self, name: Self) -> bool {
        let class = magnus::value::ReprValue::class(self.to_magnus()).as_raw();
        // SAFETY: the class is live, and Ruby checks that the name is a Symbol.
        unsafe { rb_sys::rb_method_basic_definition_p(class, rb_sys::rb_sym2id(name.0)) != 0 }
    }

    /// An instance variable, or nil. One whose name has no `@` is hidden from Ruby code.
    pub fn ivar(self, name: Id) -> Self {
        // SAFETY: the value is live.
        Self(unsafe { rb_sys::rb_attr_get(self.0, name.0) })
    }

    pub fn has_ivar(self, name: Id) -> bool {
        // SAFETY: the value is live.
        Self(unsafe { rb_sys::rb_ivar_defined(self.0, name.0) }).is_truthy()
    }

    pub fn set_ivar(self, name: Id, value: Value) {
        // SAFETY: both values are live.
        unsafe { rb_sys::rb_ivar_set(self.0, name.0, value.0) };
    }

    /// An Array's length, or 0 for anything else.
    pub fn len(self) -> usize {
        if !self.has_type(rb_sys::ruby_value_type::RUBY_T_ARRAY) {
            return 0;
        }
        // SAFETY: the value is an Array.
        unsafe { rb_sys::RARRAY_LEN(self.0) as usize }
    }

    /// An Array's item, or nil.
    pub fn at(self, index: usize) -> Self {
        if index >= self.len() {
            return Self::NIL;
        }
        // SAFETY: only an Array has a length.
        Self(unsafe { rb_sys::rb_ary_entry(self.0, index as c_long) })
    }

    pub fn items(self) -> impl DoubleEndedIterator<Item = Value> {
        (0..self.len()).map(move |index| self.at(index))
    }

    /// Appends to an Array.
    pub fn push(self, item: Value) {
        assert!(self.has_type(rb_sys::ruby_value_type::RUBY_T_ARRAY));
        // SAFETY: the value is an Array.
        unsafe { rb_sys::rb_ary_push(self.0, item.0) };
    }

    /// Takes the item at `index` out of an Array.
    pub fn delete_at(self, index: usize) {
        assert!(index < self.len());
        // SAFETY: only an Array has a length.
        unsafe { rb_sys::rb_ary_delete_at(self.0, index as c_long) };
    }

    pub fn address(self) -> usize {
        self.0 as usize
    }

    /// Keeps the value on the stack, and so alive, up to here.
    #[inline]
    pub fn keep_alive(self) {
        std::hint::black_box(self);
    }

    pub fn to_magnus(self) -> magnus::Value {
        // SAFETY: the value is live.
        unsafe { magnus::Value::from_raw(self.0) }
    }
}

/// A Symbol's name, whatever its encoding. It neither allocates a Ruby object nor raises.
pub fn symbol_text(symbol: magnus::Symbol) -> String {
    // SAFETY: a Symbol owns its String, whose bytes are copied before Ruby runs again.
    unsafe {
        let text = rb_sys::rb_sym2str(symbol.as_raw());
        let bytes = std::slice::from_raw_parts(
            rb_sys::RSTRING_PTR(text).cast(),
            rb_sys::RSTRING_LEN(text) as usize,
        );
        String::from_utf8_lossy(bytes).into_owned()
    }
}

impl From<magnus::Value> for Value {
    fn from(value: magnus::Value) -> Self {
        Self(value.as_raw())
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Self {
        Self(if truth { rb_sys::Qtrue } else { rb_sys::Qfalse } as VALUE)
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NIL, Into::into)
    }
}
