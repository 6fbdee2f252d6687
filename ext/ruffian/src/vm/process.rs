//! Forks and Ractors.

use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

use super::{Value, turnstile};

static FORKS: AtomicU32 = AtomicU32::new(0);
static LAST_FORK_STACK: AtomicUsize = AtomicUsize::new(0);
/// How many Ractors have been numbered.
static RACTORS: AtomicUsize = AtomicUsize::new(0);

/// Must run once, as the extension loads.
pub fn watch_forks() {
    extern "C" fn in_child() {
        FORKS.fetch_add(1, Ordering::Relaxed);
        turnstile::empty_all();
        LAST_FORK_STACK.store(stack_address(), Ordering::Relaxed);
    }
    // SAFETY: the handler touches only atomics, which is safe straight after a fork.
    unsafe { libc::pthread_atfork(None, None, Some(in_child)) };
}

/// How many forks lie between the process that loaded the extension and this one.
#[inline]
pub fn forks() -> u32 {
    FORKS.load(Ordering::Relaxed)
}

/// The `stack_address` of the last of them.
pub fn last_fork_stack() -> usize {
    LAST_FORK_STACK.load(Ordering::Relaxed)
}

/// An address near the top of the machine stack, which grows downward.
pub fn stack_address() -> usize {
    let marker = 0_u8;
    ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// A number for the current Ractor.
pub fn ractor() -> usize {
    static NUMBER: RactorLocal = RactorLocal::new();
    NUMBER.get_or(|| RACTORS.fetch_add(1, Ordering::Relaxed) + 1)
}

#[inline]
pub fn has_many_ractors() -> bool {
    RACTORS.load(Ordering::Relaxed) > 1
}

/// A small number that each Ractor works out once.
pub(super) struct RactorLocal(OnceLock<usize>);

impl RactorLocal {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    pub fn get_or(&self, compute: impl FnOnce() -> usize) -> usize {
        // SAFETY: the key comes from the VM and is never freed.
        unsafe {
            let key = self
                .0
                .get_or_init(|| rb_sys::rb_ractor_local_storage_value_newkey() as usize);
            let key = ptr::with_exposed_provenance_mut(*key);
            Value(rb_sys::rb_ractor_local_storage_value(key))
                .to_usize()
                .unwrap_or_else(|| {
                    let number = compute();
                    rb_sys::rb_ractor_local_storage_value_set(key, Value::integer(number).0);
                    number
                })
        }
    }
}

/// Whether Ruby runs with `-w`. The call is the expansion of the public macro `ruby_verbose`.
pub fn is_verbose() -> bool {
    // SAFETY: the VM returns the address of the current Ractor's `$VERBOSE`.
    Value(unsafe { *rb_sys::rb_ruby_verbose_ptr() }).is_truthy()
}
