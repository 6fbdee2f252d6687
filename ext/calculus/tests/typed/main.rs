//! The checker, the compiler and the stack machine, as their users see them.

mod answer_types;
mod inference;
mod limits;
mod machine;
#[expect(dead_code, reason = "the large inputs are for the benchmark")]
#[path = "../../benches/programs/mod.rs"]
mod programs;
mod subtyping;

use ruffian_calculus::{Error, Options, Result, Source, parse, reference, typed};

/// On the first line of every program, so that a test's own text starts on line 2.
const EFFECTS: &str = "effect Failure : int -> int  effect Arithmetic <: Failure  \
    effect ZeroDivision <: Arithmetic  effect Ask : unit -> int  effect Flip : unit -> bool\n";

fn source(text: &str) -> Source {
    Source::new("test.meff", &format!("{EFFECTS}{text}")).unwrap()
}

/// The program's type, or else its error's message and the text that the error points at.
fn check(text: &str) -> String {
    let source = source(text);
    typed::type_of(&source).unwrap_or_else(|error| {
        format!(
            "{error} @ {}",
            &source.text()[error.span().unwrap().range()]
        )
    })
}

#[track_caller]
fn assert_checks(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(check(text), *expected, "{text}");
    }
}

fn run_with(text: &str, options: Options) -> Result<String> {
    let value = typed::run(&parse(&source(text))?, &options, &mut || false)?;
    Ok(value.to_string())
}

fn run(text: &str) -> String {
    run_with(text, Options::default()).unwrap()
}

fn run_error(text: &str) -> Error {
    run_with(text, Options::default()).unwrap_err()
}

fn run_on_reference(text: &str, options: Options) -> Result<String> {
    let value = reference::run(&parse(&source(text))?, &options, &mut || false)?;
    Ok(value.to_string())
}
