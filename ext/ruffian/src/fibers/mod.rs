//! Switches between fibers, and counts them.

pub mod budget;
pub mod fork;
pub mod stack_pool;
pub mod switch;
