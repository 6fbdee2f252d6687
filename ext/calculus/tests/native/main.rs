//! The native engine. Its tests run on a stack as small as the smallest that Ruby calls in on.

mod agreement;
mod host;
mod limits;
mod semantics;

use std::sync::Arc;
use std::thread;

use ruffian_calculus::{Datum, ErrorKind, Options, Program, Result, Source, native, parse};

const EFFECTS: &str = "\
effect E : int -> int
effect Child <: E
effect Grandchild <: Child
effect F : int -> int
";

fn source(body: &str) -> Source {
    Source::new("test.meff", &format!("{EFFECTS}{body}")).unwrap()
}

fn program(body: &str) -> Arc<Program> {
    parse(&source(body)).unwrap()
}

fn run_with(body: &str, options: Options) -> Result<Datum> {
    let program = program(body);
    let small = thread::Builder::new().stack_size(256 << 10);
    let run = small.spawn(move || native::run(&program, &options, &mut || false));
    run.unwrap().join().unwrap()
}

#[track_caller]
fn gives(body: &str, expected: &str) {
    let result = run_with(body, Options::default()).map(|value| value.to_string());
    assert_eq!(result.as_deref(), Ok(expected), "{body}");
}

/// The kind of the error, and the text that it marks.
fn failure(body: &str) -> (ErrorKind, String) {
    let error = run_with(body, Options::default()).unwrap_err();
    let marked = source(body).text()[error.span().unwrap().range()].to_owned();
    (error.kind(), marked)
}
