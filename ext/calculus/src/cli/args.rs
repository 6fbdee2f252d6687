//! Reading the arguments.

use std::ffi::OsString;
use std::path::PathBuf;

use lexopt::{Arg, Error, Parser};

use crate::{Engine, Options, Order};

pub enum Request {
    Help,
    Version,
    Job(Job),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Run,
    Step,
    Check,
    Compile,
}

/// Each command's name, and the options that it takes.
const COMMANDS: &[(&str, (Command, &[&str]))] = &[
    (
        "run",
        (Command::Run, &["engine", "order", "max-steps", "json"]),
    ),
    (
        "step",
        (
            Command::Step,
            &["engine", "order", "max-steps", "json", "skip-calls"],
        ),
    ),
    ("check", (Command::Check, &["order", "json"])),
    ("compile", (Command::Compile, &["order", "json"])),
];

const ORDERS: &[(&str, Order)] = &[
    ("left-to-right", Order::LeftToRight),
    ("right-to-left", Order::RightToLeft),
];

pub struct Job {
    pub command: Command,
    /// `None` is standard input.
    pub file: Option<PathBuf>,
    pub settings: Settings,
}

#[derive(Default)]
pub struct Settings {
    pub engine: Engine,
    pub options: Options,
    pub skip_calls: bool,
    pub json: bool,
}

pub fn parse(arguments: Vec<OsString>) -> Result<Request, Error> {
    let mut parser = Parser::from_args(arguments);
    let mut settings = Settings::default();
    let (mut words, mut given) = (Vec::new(), Vec::new());
    while let Some(argument) = parser.next()? {
        match argument {
            Arg::Short('h') | Arg::Long("help") => return Ok(Request::Help),
            Arg::Short('V') | Arg::Long("version") => return Ok(Request::Version),
            Arg::Short(_) => return Err(argument.unexpected()),
            Arg::Value(word) => words.push(word),
            Arg::Long(option) => {
                let option = option.to_owned();
                settings.set(&option, &mut parser)?;
                given.push(option);
            }
        }
    }

    let Some((name, files)) = words.split_first() else {
        return Err(format!("no command given; expected {}", names(COMMANDS)).into());
    };
    if name == "help" {
        return Ok(Request::Help);
    }
    let (command, takes) = choose("command", name, COMMANDS)?;
    let name = name.to_string_lossy();
    if let Some(option) = given
        .iter()
        .find(|option| !takes.contains(&option.as_str()))
    {
        return Err(format!("'{name}' does not take '--{option}'").into());
    }
    if command == Command::Step && settings.engine != Engine::Reference {
        return Err("only the reference engine can step".into());
    }
    match files {
        [] => Err(format!("'{name}' needs a file, or - for standard input").into()),
        [file] => Ok(Request::Job(Job {
            command,
            file: (file != "-").then(|| file.into()),
            settings,
        })),
        _ => Err(format!("'{name}' takes one file, but got {}", files.len()).into()),
    }
}

impl Settings {
    fn set(&mut self, option: &str, parser: &mut Parser) -> Result<(), Error> {
        match option {
            "engine" => {
                let engines: Vec<_> = Engine::ALL
                    .iter()
                    .map(|&engine| (engine.name(), engine))
                    .collect();
                self.engine = choose("engine", &parser.value()?, &engines)?;
            }
            "order" => self.options.order = choose("order", &parser.value()?, ORDERS)?,
            "max-steps" => {
                let text = parser.value()?.to_string_lossy().into_owned();
                let steps = text.replace('_', "").parse();
                let steps = steps.map_err(|_| {
                    format!(
                        "'--max-steps' needs a whole number from 0 to {}, but got '{text}'",
                        u64::MAX
                    )
                })?;
                self.options.max_steps = Some(steps);
            }
            "skip-calls" => self.skip_calls = true,
            "json" => self.json = true,
            _ => return Err(Arg::Long(option).unexpected()),
        }
        Ok(())
    }
}

fn choose<T: Copy>(what: &str, given: &OsString, choices: &[(&str, T)]) -> Result<T, Error> {
    match choices.iter().find(|(name, _)| given == name) {
        Some((_, choice)) => Ok(*choice),
        None => Err(format!(
            "unknown {what} '{}'; expected {}",
            given.to_string_lossy(),
            names(choices)
        )
        .into()),
    }
}

fn names<T>(choices: &[(&str, T)]) -> String {
    let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
    names.join(" or ")
}
