//! The tests that need to see inside [`super::Checked`] and [`super::Code`].

mod effect_sets;
mod generator;
mod model;
mod planted_faults;
mod soundness;
mod untyped;

use std::sync::Arc;

use crate::{Program, Source, parse};

fn parsed(text: &str) -> Arc<Program> {
    let source = Source::new("test.meff", text).unwrap();
    parse(&source).unwrap_or_else(|error| panic!("{}", error.render(&source, false)))
}
