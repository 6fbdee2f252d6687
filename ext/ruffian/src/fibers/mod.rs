//! Makes fibers, switches between them, and counts them.

pub mod budget;
pub mod fork;
pub mod guest;
pub mod jumps;
pub mod room;
mod stack_pool;
pub mod state;
pub mod switch;
pub mod waiters;
mod wipe;
