//! The data of the runtime, and its marking.

pub mod context;
pub mod effect;
pub mod frame;
pub mod open_k;
pub mod suspended_k;
pub mod table;
pub mod thread;

pub use context::Context;
pub use effect::Effect;
pub use open_k::{OpenK, Status};
pub use suspended_k::SuspendedK;
pub use table::{Action, Clause, Clauses, Table};
