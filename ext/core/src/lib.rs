//! Hierarchical one-shot effects, with no knowledge of Ruby.
//!
//! Subtyping and handler search exist once, here, generic over what a clause is: [`Effect`],
//! [`ClauseTable`] and [`Chain`]. On top of them stand deep handlers for Rust code, which suspends
//! on pooled corosensei stacks. They need `panic = "unwind"`.
//!
//! ```
//! use ruffian_core::{Effect, Handler, Runtime, Step};
//!
//! let failure = Effect::new(None);
//! let zero_division = Effect::new(Some(&failure));
//! let overflow = Effect::new(Some(&failure));
//!
//! let handler = Handler::to(|_, value: i64| Ok(format!("got {value}")))
//!     .on(&failure, |_, _k, code| Ok(Step::Done(format!("failed with {code}"))))
//!     .on(&zero_division, |_, k, _| Ok(Step::Resume(k, 0)));
//!
//! let runtime = Runtime::default();
//! let add_three = |effect: Effect| {
//!     runtime.run(|cx| cx.handle(&handler, move |cx| Ok(3 + cx.perform(&effect, 7)?)))
//! };
//! assert_eq!(add_three(zero_division)?, "got 3");
//! assert_eq!(add_three(overflow)?, "failed with 7");
//! # Ok::<(), ruffian_core::Error>(())
//! ```

mod chain;
mod context;
mod continuation;
mod effect;
mod error;
mod fiber;
mod handler;
mod host;
pub mod mappings;
pub mod recursion;
mod runtime;
mod stack;
mod table;

pub use chain::{Chain, Found, Frame, Link, Stamp, frames};
pub use context::Context;
pub use continuation::Continuation;
pub use effect::{Effect, EffectId};
pub use error::{Error, Result};
pub use handler::{Handler, Step};
pub use host::{Paused, Progress, Question};
pub use runtime::{Limits, Runtime};
pub use stack::RED_ZONE;
pub use table::ClauseTable;
