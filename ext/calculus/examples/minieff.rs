//! The `ruffian` command without Ruby: `cargo run --example minieff -- step FILE`.

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use ruffian_calculus::cli::{self, Console};

fn main() -> ExitCode {
    let console = Console {
        input: &mut io::stdin(),
        output: &mut io::stdout(),
        errors: &mut io::stderr(),
        output_is_terminal: io::stdout().is_terminal(),
        errors_is_terminal: io::stderr().is_terminal(),
    };
    cli::main(std::env::args_os().skip(1).collect(), console, &mut || {
        false
    })
    .into()
}
