//! The engines, by name.

use std::sync::Arc;

use crate::runtime::Poll;
use crate::{Datum, Options, Program, Result, native, reference, typed};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Reference,
    Native,
    Machine,
}

impl Engine {
    pub const ALL: &[Self] = &[Self::Reference, Self::Native, Self::Machine];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::Native => "native",
            Self::Machine => "machine",
        }
    }

    pub fn run(self, program: &Arc<Program>, options: &Options, poll: Poll) -> Result<Datum> {
        match self {
            Self::Reference => reference::run(program, options, poll),
            Self::Native => native::run(program, options, poll),
            Self::Machine => typed::run(program, options, poll),
        }
    }
}
