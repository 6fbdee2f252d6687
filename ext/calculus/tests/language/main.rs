//! The untyped language, from its text to the command line.

mod cli;
mod docs;
mod input;
mod mutation;
mod oracle;
mod semantics;
mod stepper;
mod support;
mod syntax;
