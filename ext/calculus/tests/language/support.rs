use std::path::PathBuf;
use std::sync::Arc;

use ruffian_calculus::cli::{self, Console};
use ruffian_calculus::{Engine, Options, Order, Program, Result, Source, parse};

pub const UNTYPED_ENGINES: [Engine; 2] = [Engine::Reference, Engine::Native];

pub const EFFECTS: &str = "effect E : int -> int\neffect F : int -> int\neffect Child <: E\n\
                           effect Grandchild <: Child\neffect Sibling <: E\n";

pub fn try_parse(text: &str) -> Result<Arc<Program>> {
    parse(&Source::new("test.meff", text)?)
}

/// Parses an expression that may use `EFFECTS`.
pub fn program(body: &str) -> Arc<Program> {
    try_parse(&format!("{EFFECTS}{body}")).unwrap()
}

pub fn in_order(order: Order) -> Options {
    Options {
        order,
        ..Options::default()
    }
}

/// The value, or `error: ` and the message.
pub fn outcome(engine: Engine, program: &Arc<Program>, options: &Options) -> String {
    match engine.run(program, options, &mut || false) {
        Ok(value) => value.to_string(),
        Err(error) => format!("error: {error}"),
    }
}

pub fn repository() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The path and text of each `examples/*.meff`.
pub fn examples() -> Vec<(String, String)> {
    let paths = std::fs::read_dir(repository().join("examples"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut examples: Vec<_> = paths
        .filter(|path| {
            path.extension()
                .is_some_and(|extension| extension == "meff")
        })
        .map(|path| {
            (
                path.display().to_string(),
                std::fs::read_to_string(path).unwrap(),
            )
        })
        .collect();
    examples.sort();
    examples
}

/// Runs `test` on as little stack as Ruby may call in with.
pub fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

#[derive(Debug, PartialEq)]
pub struct Finished {
    pub status: u8,
    pub output: String,
    pub errors: String,
}

/// Runs the command with its output piped.
pub fn ruffian(arguments: &str, input: impl AsRef<[u8]>) -> Finished {
    ruffian_with(arguments.split_whitespace(), input.as_ref(), &mut || false)
}

pub fn ruffian_with<'a>(
    arguments: impl IntoIterator<Item = &'a str>,
    mut input: &[u8],
    poll: &mut dyn FnMut() -> bool,
) -> Finished {
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let console = Console {
        input: &mut input,
        output: &mut output,
        errors: &mut errors,
        output_is_terminal: false,
        errors_is_terminal: false,
    };
    let status = cli::main(
        arguments.into_iter().map(Into::into).collect(),
        console,
        poll,
    );
    let [output, errors] = [output, errors].map(|bytes| String::from_utf8(bytes).unwrap());
    Finished {
        status,
        output,
        errors,
    }
}
