//! The `ruffian` command, on the process's own standard streams.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use magnus::{Error, Ruby};
use ruffian_calculus::cli::{self, Console};

use super::{guarded, interruptibly};

/// Gives the exit status. The arguments come as paths, since those may hold any bytes.
pub fn run(ruby: &Ruby, arguments: Vec<PathBuf>) -> Result<u8, Error> {
    guarded(|| {
        let console = Console {
            input: &mut io::stdin(),
            output: &mut io::stdout(),
            errors: &mut io::stderr(),
            output_is_terminal: io::stdout().is_terminal(),
            errors_is_terminal: io::stderr().is_terminal(),
        };
        let arguments = arguments.into_iter().map(PathBuf::into_os_string).collect();
        interruptibly(ruby, |poll| cli::main(arguments, console, poll))
    })
}
