//! The `ruffian` command, as a function of its arguments and streams.

mod args;
mod steps;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};

use serde_json::json;

use crate::runtime::{Poll, memory};
use crate::{Error, ErrorKind, Source, limits, parse_polling, typed};
use args::{Command, Job, Request};

const SUCCESS: u8 = 0;
const FAULT: u8 = 1;
const USAGE: u8 = 2;
const INTERRUPTED: u8 = 130;

/// The streams are used only on the caller's own stack, so they may call into a host language.
pub struct Console<'a> {
    pub input: &'a mut dyn Read,
    pub output: &'a mut dyn Write,
    pub errors: &'a mut dyn Write,
    pub output_is_terminal: bool,
    pub errors_is_terminal: bool,
}

enum Failure {
    Usage(String),
    Program(Error, Option<Source>),
    Output(io::Error),
}

/// Runs one command and gives its exit status. `arguments` does not include the command's own name.
pub fn main(arguments: Vec<OsString>, mut console: Console, poll: Poll) -> u8 {
    let outcome = match args::parse(arguments) {
        Ok(Request::Help) => write_line(console.output, include_str!("help.txt").trim_end()),
        Ok(Request::Version) => write_line(
            console.output,
            concat!("ruffian ", env!("CARGO_PKG_VERSION")),
        ),
        Ok(Request::Job(job)) => carry_out(&job, &mut console, poll),
        Err(error) => Err(Failure::Usage(format!("{error}\nTry 'ruffian --help'."))),
    };
    let (status, message) = match outcome {
        Ok(()) => return SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return SUCCESS,
        Err(Failure::Program(error, _)) if error.kind() == ErrorKind::Interrupted => {
            return INTERRUPTED;
        }
        Err(Failure::Output(error)) => (FAULT, format!("error: cannot write the output: {error}")),
        Err(Failure::Usage(message)) => (USAGE, format!("error: {message}")),
        Err(Failure::Program(error, None)) => (FAULT, format!("error: {error}")),
        Err(Failure::Program(error, Some(source))) => (
            FAULT,
            error.render(&source, colour(console.errors_is_terminal)),
        ),
    };
    // There is nowhere left to report a failure to write this.
    let _ = write_line(console.errors, &message);
    status
}

fn carry_out(job: &Job, console: &mut Console, poll: Poll) -> Result<(), Failure> {
    let outcome = read(job, console.input).and_then(|source| {
        execute(job, &source, console, poll).map_err(|failure| match failure {
            Failure::Program(error, _) => Failure::Program(error, Some(source)),
            other => other,
        })
    });
    if let (Err(Failure::Program(error, source)), true) = (&outcome, job.settings.json) {
        write_line(console.output, &error_json(error, source.as_ref()))?;
    }
    outcome
}

fn execute(job: &Job, source: &Source, console: &mut Console, poll: Poll) -> Result<(), Failure> {
    let program = parse_polling(source, poll)?;
    let settings = &job.settings;
    let options = &settings.options;
    let (key, text) = match job.command {
        Command::Step => return steps::show(program, settings, console, poll),
        Command::Run => (
            "value",
            memory::text(&settings.engine.run(&program, options, poll)?)?,
        ),
        Command::Check => ("type", typed::printed_type(&program, options.order, poll)?),
        Command::Compile => (
            "code",
            memory::text(&typed::code_of(&program, options.order, poll)?)?,
        ),
    };
    // Writing copies the text once, and JSON up to four times more.
    memory::require(text.len() * if settings.json { 5 } else { 1 })?;
    if settings.json {
        return write_line(console.output, &json!({ key: text }).to_string());
    }
    write_line(console.output, &text)
}

fn read(job: &Job, input: &mut dyn Read) -> Result<Source, Failure> {
    let name = job
        .file
        .as_ref()
        .map_or("<stdin>".into(), |path| path.to_string_lossy());
    let mut bytes = Vec::new();
    // One byte more than the limit is enough to refuse an endless stream.
    let mut fill = |from: &mut dyn Read| {
        from.take(limits::SOURCE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
    };
    let filled = match &job.file {
        Some(path) => File::open(path).and_then(|mut file| fill(&mut file)),
        None => fill(input),
    };
    filled.map_err(|error| Failure::Usage(format!("cannot read {name}: {error}")))?;
    Ok(Source::decode(&name, &bytes)?)
}

fn error_json(error: &Error, source: Option<&Source>) -> String {
    let position = source
        .zip(error.span())
        .map(|(source, span)| source.position(span));
    let details = json!({
        "kind": error.kind().name(),
        "message": error.message(),
        "line": position.map(|position| position.line),
        "column": position.map(|position| position.column),
    });
    json!({ "error": details }).to_string()
}

fn write_line(stream: &mut dyn Write, line: &str) -> Result<(), Failure> {
    let written = stream.write_all([line, "\n"].concat().as_bytes());
    written
        .and_then(|()| stream.flush())
        .map_err(Failure::Output)
}

fn colour(is_terminal: bool) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    is_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Program(error, None)
    }
}
