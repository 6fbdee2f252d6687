//! The untyped language, from its text to the command line.

mod cli;
mod docs;
mod growth;
mod input;
mod mistakes;
mod mutation;
mod notation;
mod oracle;
mod semantics;
mod stepper;
mod support;
mod syntax;
mod version_1;
