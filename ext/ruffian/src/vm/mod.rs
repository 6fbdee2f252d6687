//! Safe wrappers over CRuby's C API. All of the extension's `unsafe` is in this directory.
//!
//! The wrappers rely on three habits of the code above them:
//!
//! 1. It runs only when Ruby calls it, so it holds the VM's lock.
//! 2. A `Value` is on the stack, where the collector finds it, or in a field that is marked.
//! 3. Any wrapper may raise, and a fiber switch may never return. So no value that needs `Drop`
//!    is live across one, and state that must be restored is restored after a `protect`.

mod arguments;
mod cache;
pub mod collector;
mod draft;
mod exit;
pub mod fiber;
mod heap;
mod jump;
mod method;
mod pointer;
pub mod process;
pub mod stack;
pub mod turnstile;
mod value;

pub use arguments::{Arguments, PlainCall};
pub use cache::WeakCache;
pub use draft::Draft;
pub use exit::{
    Exit, OrExit, current_error, ensure, exit_process, guard, protect, raise, reraise,
    set_current_error,
};
pub use heap::{DataType, Gc, Held, Managed, Mark, Promise};
pub use jump::{Jump, launch_throw, throw};
pub use method::{
    Class, allow_in_ractors, block, block_given, check_arity, is_lambda, is_proc, require_argument,
    yield_to_block,
};
pub use pointer::Pointer;
pub use value::{Id, LazyWord, SharedCell, Value, symbol_text};

pub(crate) use heap::managed;
pub(crate) use value::{constant, id};

/// Whether the extension is built for this version of Ruby, or a later one.
pub const fn is_ruby_from(major: u32, minor: u32) -> bool {
    rb_sys::RUBY_API_VERSION_MAJOR * 100 + rb_sys::RUBY_API_VERSION_MINOR >= major * 100 + minor
}
