//! Runs handlers and performs effects.
//!
//! `run` opens a frame, and `perform` finds a clause. That runs `in_place`, or is `scoped` or
//! `escaping`, which share `suspension`. `closing` gives the run its result.

pub mod abort;
mod closing;
pub mod escaping;
mod in_place;
pub mod perform;
pub mod restarts;
pub mod run;
pub mod scoped;
mod shortcut;
pub mod slot;
pub mod suspension;
pub mod trace;
