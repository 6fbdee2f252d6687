//! Prints the oracle's cases as JSON lines, for the gem's test suite to compare itself with.
//!
//! Each line has `source`, `ruby`, `clauses` (the kind of each, by number) and `engines`, which maps
//! a name to its `result` and its `order` of `[effect, clause number, argument]`.

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use ruffian_calculus::oracle::{Case, candidates, generate};

const USAGE: &str =
    "usage: oracle generate FIRST_SEED COUNT   the cases of these seeds, each with its `seed`
       oracle case < FILE                 the given program as a case
       oracle shrink < FILE               its simplifications, shortest first";

fn main() -> ExitCode {
    match print_cases() {
        Err(error)
            if error.downcast_ref().map(io::Error::kind) != Some(io::ErrorKind::BrokenPipe) =>
        {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn print_cases() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let given = || Ok::<_, Box<dyn Error>>(Case::new(&io::read_to_string(io::stdin())?)?);
    let mut output = BufWriter::new(io::stdout().lock());
    match arguments[..] {
        ["generate", first, count] => {
            for seed in (first.parse()?..=u64::MAX).take(count.parse()?) {
                let mut line = generate(seed).to_json();
                line["seed"] = seed.into();
                writeln!(output, "{line}")?;
            }
        }
        ["case"] => writeln!(output, "{}", given()?.to_json())?,
        ["shrink"] => {
            for case in candidates(&given()?) {
                writeln!(output, "{}", case.to_json())?;
            }
        }
        _ => return Err(USAGE.into()),
    }
    Ok(output.flush()?)
}
