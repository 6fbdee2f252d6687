//! Defines Ruby methods whose bodies are plain Rust functions.
//!
//! Unlike magnus's, these convert nothing and may raise by jumping, which `perform` needs.

use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::ops::{ControlFlow, RangeInclusive};
use std::{mem, ptr, slice};

use rb_sys::VALUE;

use super::{Gc, Managed, Value, guard};

/// The form in which a method gets `self`.
pub trait Receiver {
    /// # Safety
    /// `instance` must belong to a `Class<Self>`.
    unsafe fn of_instance(instance: Value) -> Self;
}

impl Receiver for Value {
    #[inline]
    unsafe fn of_instance(instance: Value) -> Self {
        instance
    }
}

impl<T: Managed> Receiver for Gc<T> {
    #[inline]
    unsafe fn of_instance(instance: Value) -> Self {
        // SAFETY: every instance of the class wraps a `T`.
        unsafe { Self::cast(instance) }
    }
}

/// A class whose every instance is a `T`.
pub struct Class<T>(Value, PhantomData<T>);

type AnyFunction = unsafe extern "C" fn() -> VALUE;

impl<T: Receiver> Class<T> {
    /// Takes over a class that has no instances yet. Only Rust can make one, unless `allocator` is set.
    pub fn adopt(class: Value) -> Self {
        assert!(class.has_type(rb_sys::ruby_value_type::RUBY_T_CLASS));
        // SAFETY: the value is a class.
        unsafe { rb_sys::rb_undef_alloc_func(class.0) };
        Self(class, PhantomData)
    }

    /// Defines a public method that takes any number of arguments.
    pub fn variadic<F>(&self, name: &CStr, _: F) -> &Self
    where
        F: Fn(T, &[Value]) -> Value + Copy,
    {
        self.define(rb_sys::rb_define_method, name, variadic::<T, F>)
    }

    /// Defines a public method that tries `quick` first. If that has no answer, `rest` takes the place of
    /// its frame, so a fiber that suspends there has only the one.
    pub fn staged<State, Quick, Rest>(&self, name: &CStr, _: Quick, _: Rest) -> &Self
    where
        State: Copy,
        Quick: Fn(T, &[Value]) -> ControlFlow<Value, State> + Copy,
        Rest: Fn(T, &[Value], State) -> Value + Copy,
    {
        self.define(
            rb_sys::rb_define_method,
            name,
            first_stage::<T, State, Quick, Rest>,
        )
    }

    /// Defines a public method that takes `N` arguments.
    pub fn method<const N: usize, F>(&self, name: &CStr, _: F) -> &Self
    where
        F: Fn(T, [Value; N]) -> Value + Copy,
    {
        self.define(rb_sys::rb_define_method, name, fixed::<T, N, F>)
    }

    pub fn private<const N: usize, F>(&self, name: &CStr, _: F) -> &Self
    where
        F: Fn(T, [Value; N]) -> Value + Copy,
    {
        self.define(rb_sys::rb_define_private_method, name, fixed::<T, N, F>)
    }

    /// The function is given the class, or a subclass, and must return a `T`.
    fn define_allocator<F: Fn(Value) -> Value + Copy>(&self, _: F) -> &Self {
        unsafe extern "C" fn call<F: Fn(Value) -> Value + Copy>(class: VALUE) -> VALUE {
            // SAFETY: `define_allocator` was given an `F`.
            let allocate = unsafe { conjure::<F>() };
            guard(|| allocate(Value(class))).0
        }
        assert!(self.0.has_type(rb_sys::ruby_value_type::RUBY_T_CLASS));
        // SAFETY: the value is a class.
        unsafe { rb_sys::rb_define_alloc_func(self.0.0, Some(call::<F>)) };
        self
    }

    fn define(&self, definer: Definer, name: &CStr, function: Trampoline) -> &Self {
        define(self.0, definer, name, function);
        self
    }
}

impl<T: Managed + Default> Class<Gc<T>> {
    pub fn allocator(&self) -> &Self {
        self.define_allocator(|class| Gc::with_class(class, T::default).value())
    }
}

impl Class<Value> {
    pub fn allocator(&self, allocate: impl Fn(Value) -> Value + Copy) -> &Self {
        self.define_allocator(allocate)
    }

    /// A module, whose methods any object may come to have.
    pub fn mixin(module: Value) -> Self {
        assert!(module.has_type(rb_sys::ruby_value_type::RUBY_T_MODULE));
        Self(module, PhantomData)
    }
}

impl Value {
    /// Defines a singleton method that takes `N` arguments.
    pub fn function<const N: usize, F: Fn([Value; N]) -> Value + Copy>(
        self,
        name: &CStr,
        _: F,
    ) -> Self {
        unsafe extern "C" fn call<const N: usize, F>(
            count: c_int,
            items: *const VALUE,
            _: VALUE,
        ) -> VALUE
        where
            F: Fn([Value; N]) -> Value + Copy,
        {
            // SAFETY: the VM passes its arguments, and `function` was given an `F`.
            let (body, arguments) = unsafe { (conjure::<F>(), arguments(count, items)) };
            guard(|| body(exactly(arguments))).0
        }
        define(self, rb_sys::rb_define_singleton_method, name, call::<N, F>);
        self
    }
}

type Definer = unsafe extern "C" fn(VALUE, *const std::ffi::c_char, Option<AnyFunction>, c_int);
type Trampoline = unsafe extern "C" fn(c_int, *const VALUE, VALUE) -> VALUE;

fn define(owner: Value, definer: Definer, name: &CStr, function: Trampoline) {
    // SAFETY: an arity of -1 tells the VM the function's true signature.
    unsafe {
        definer(
            owner.0,
            name.as_ptr(),
            Some(mem::transmute::<Trampoline, AnyFunction>(function)),
            -1,
        )
    }
}

unsafe extern "C" fn variadic<T: Receiver, F>(
    count: c_int,
    items: *const VALUE,
    receiver: VALUE,
) -> VALUE
where
    F: Fn(T, &[Value]) -> Value + Copy,
{
    // SAFETY: the VM passes its arguments and an instance of the class, and `Class` was given an `F`.
    let (body, receiver, arguments) = unsafe {
        (
            conjure::<F>(),
            T::of_instance(Value(receiver)),
            arguments(count, items),
        )
    };
    guard(|| body(receiver, arguments)).0
}

unsafe extern "C" fn first_stage<T: Receiver, State, Quick, Rest>(
    count: c_int,
    items: *const VALUE,
    receiver: VALUE,
) -> VALUE
where
    State: Copy,
    Quick: Fn(T, &[Value]) -> ControlFlow<Value, State> + Copy,
    Rest: Fn(T, &[Value], State) -> Value + Copy,
{
    // SAFETY: as in `variadic`.
    let (quick, instance, arguments) = unsafe {
        (
            conjure::<Quick>(),
            T::of_instance(Value(receiver)),
            arguments(count, items),
        )
    };
    match guard(|| quick(instance, arguments)) {
        ControlFlow::Break(value) => value.0,
        // SAFETY: the call is still the one that the VM made.
        ControlFlow::Continue(state) => unsafe {
            second_stage::<T, State, Rest>(count, items, receiver, state)
        },
    }
}

/// As a C function it cannot unwind, which lets the first stage jump to it.
#[inline(never)]
unsafe extern "C" fn second_stage<T: Receiver, State, Rest>(
    count: c_int,
    items: *const VALUE,
    receiver: VALUE,
    state: State,
) -> VALUE
where
    Rest: Fn(T, &[Value], State) -> Value + Copy,
{
    // SAFETY: as in `variadic`.
    let (rest, receiver, arguments) = unsafe {
        (
            conjure::<Rest>(),
            T::of_instance(Value(receiver)),
            arguments(count, items),
        )
    };
    guard(|| rest(receiver, arguments, state)).0
}

unsafe extern "C" fn fixed<T: Receiver, const N: usize, F>(
    count: c_int,
    items: *const VALUE,
    receiver: VALUE,
) -> VALUE
where
    F: Fn(T, [Value; N]) -> Value + Copy,
{
    // SAFETY: as in `variadic`.
    let (body, receiver, arguments) = unsafe {
        (
            conjure::<F>(),
            T::of_instance(Value(receiver)),
            arguments(count, items),
        )
    };
    guard(|| body(receiver, exactly(arguments))).0
}

/// # Safety
/// A value of `F` must have existed, so that this one is its copy.
#[inline]
pub(super) unsafe fn conjure<F: Copy>() -> F {
    const { assert!(size_of::<F>() == 0, "a method's body captures nothing") };
    // SAFETY: a type with no bytes has one value.
    unsafe { mem::zeroed() }
}

/// # Safety
/// The pointer and count must be those of the method that is running.
#[inline]
unsafe fn arguments<'call>(count: c_int, items: *const VALUE) -> &'call [Value] {
    if count == 0 {
        return &[];
    }
    // SAFETY: the VM keeps a method's arguments in place until it returns.
    unsafe { slice::from_raw_parts(items.cast(), count as usize) }
}

#[inline]
fn exactly<const N: usize>(arguments: &[Value]) -> [Value; N] {
    arguments
        .try_into()
        .unwrap_or_else(|_| wrong_count(arguments, N, Some(N)))
}

/// Raises `ArgumentError` if a method that needs an argument has none.
#[inline]
pub fn require_argument(arguments: &[Value]) {
    if arguments.is_empty() {
        wrong_count(arguments, 1, None)
    }
}

#[inline(always)]
pub fn check_arity(arguments: &[Value], arity: RangeInclusive<usize>) {
    if !arity.contains(&arguments.len()) {
        wrong_count(arguments, *arity.start(), Some(*arity.end()))
    }
}

/// Raises as the public `rb_check_arity` does, which is inline C.
#[cold]
fn wrong_count(arguments: &[Value], least: usize, most: Option<usize>) -> ! {
    let most = most.map_or(-1, |most| most as c_int);
    // SAFETY: any numbers will do; -1 is "no limit".
    unsafe { rb_sys::rb_error_arity(arguments.len() as c_int, least as c_int, most) }
}

/// Lets every Ractor call the methods defined from now on.
pub fn allow_in_ractors() {
    // SAFETY: what Ractors share is immutable, atomic or locked.
    unsafe { rb_sys::rb_ext_ractor_safe(true) }
}

/// Whether the running method has a block.
#[inline]
pub fn block_given() -> bool {
    // SAFETY: it only reads the current frame.
    unsafe { rb_sys::rb_block_given_p() != 0 }
}

/// The running method's block, as a Proc.
#[inline]
pub fn block() -> Option<Value> {
    // SAFETY: there is a block.
    block_given().then(|| Value(unsafe { rb_sys::rb_block_proc() }))
}

/// Calls the running method's block with no arguments, without making a Proc.
#[inline]
pub fn yield_to_block() -> Value {
    // SAFETY: there are no arguments to read, and Ruby raises if there is no block.
    Value(unsafe { rb_sys::rb_yield_values2(0, ptr::null()) })
}

/// Whether a Proc that came from `block` is a lambda.
#[inline]
pub fn is_lambda(block: Value) -> bool {
    // SAFETY: the value is a Proc.
    Value(unsafe { rb_sys::rb_proc_lambda_p(block.0) }).is_truthy()
}

pub fn is_proc(value: Value) -> bool {
    // SAFETY: the value is live.
    Value(unsafe { rb_sys::rb_obj_is_proc(value.0) }).is_truthy()
}
