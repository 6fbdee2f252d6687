//! What Ruby ties to one fiber, and how it is carried to another.

pub mod backtraces;
pub mod inheritance;
pub mod interrupts;
pub mod lending;
pub mod libraries;
pub mod locals;
