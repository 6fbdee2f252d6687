//! Runs handlers and performs effects.

pub mod abort;
pub mod body;
pub mod in_place;
pub mod perform;
pub mod run;
pub mod shortcut;
pub mod suspension;
pub mod trace;
