//! The data of the runtime, and its marking.

mod context;
mod counted;
mod effect;
mod ending;
mod frame;
mod guest;
mod mail;
mod open_k;
mod request;
mod shortcut;
mod suspended_k;
mod table;
mod thread;

pub use context::{Context, Reach};
pub use counted::{Count, Counted};
pub use effect::Effect;
pub use ending::{Ending, Throw, Thrown};
pub use frame::{Abort, Frame, Outcome, Role};
pub use guest::{Guest, Job, Purpose};
pub use mail::{Mail, Message, Reply, Wait};
pub use open_k::{OpenK, Status};
pub use request::{Request, SetAside};
pub use shortcut::{Shortcut, Shortcuts};
pub use suspended_k::SuspendedK;
pub use table::{Action, Clause, Clauses, Operation, Table, Watch};
pub use thread::Thread;

/// Gives the cells of `$used` the values of `$fresh`. Every other field must be named after `but`,
/// so none can be forgotten.
macro_rules! refill {
    ($used:ident from $fresh:expr, $($cell:ident),+; but $($other:ident: $pattern:pat),+) => {
        let Self { $($cell,)+ $($other: $pattern,)+ } = $fresh;
        $($used.$cell.set($cell.get());)+
    };
}

use refill;

/// Must run once, as the extension loads.
pub fn start() {
    context::PERFORMERS.register();
    context::CACHE.register();
    thread::CACHE.register();
}
