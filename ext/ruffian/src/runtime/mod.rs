//! Runs handlers.
//!
//! Each fiber has a `Context`, whose `top` is its innermost running handler, a `Frame`. `run`
//! pushes a frame and `perform` searches them. A clause that can run in place is called there and
//! then. Any other needs the body to be in a fiber (`body`), which it suspends (`switch`).

mod abort;
pub mod body;
mod budget;
mod context;
mod crossing;
mod fork;
mod frame;
mod in_place;
pub mod lending;
mod locals;
mod open_k;
pub mod perform;
pub mod run;
mod shortcut;
mod stack_pool;
mod suspended_k;
mod suspension;
mod switch;
mod table;
mod thread;
pub mod trace;

pub use budget::live_fibers;
pub use context::Context;
pub use crossing::perform_backtrace;
pub use lending::visible_frames;
pub use open_k::{OpenK, Status};
pub use suspended_k::SuspendedK;
pub use switch::Message;
pub use table::{Action, Clause, Clauses, Table};

/// Must run once, as the extension loads.
pub fn start() {
    context::start();
    crate::vm::process::watch_forks();
}
