//! `ruffian step`.

use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use anstyle::{AnsiColor, Style};
use serde_json::json;

use super::args::Settings;
use super::{Console, Failure, colour, write_line};
use crate::Program;
use crate::reference::{Fragment, Step, Stepper};
use crate::runtime::{Poll, fault};

pub fn show(
    program: Arc<Program>,
    settings: &Settings,
    console: &mut Console,
    poll: Poll,
) -> Result<(), Failure> {
    let mut stepper = Stepper::new(program, &settings.options);
    stepper.skip_calls(settings.skip_calls);
    let mut next = || {
        if poll() {
            Some(Err(fault::interrupted()))
        } else {
            stepper.next_polling(poll)
        }
    };

    if settings.json || !colour(console.output_is_terminal) {
        let line = if settings.json { json_line } else { plain_line };
        return std::iter::from_fn(next)
            .try_for_each(|step| write_line(console.output, &line(&step?)));
    }
    // A line underlines the next step's redex, so it waits for that step.
    let mut upcoming = next();
    while let Some(step) = upcoming.transpose()? {
        upcoming = next();
        let redex = match &upcoming {
            Some(Ok(Step {
                change: Some(change),
                ..
            })) => change.redex.range.clone(),
            _ => 0..0,
        };
        write_line(console.output, &highlighted_line(&step, redex))?;
    }
    Ok(())
}

fn plain_line(step: &Step) -> String {
    format!("Step {}: {}", step.number, step.program)
}

/// What the last reduction made is green, and what the next will rewrite is underlined.
fn highlighted_line(step: &Step, redex: Range<usize>) -> String {
    let result = step
        .change
        .as_ref()
        .map_or(0..0, |change| change.result.range.clone());
    let mut cuts = [
        0,
        result.start,
        result.end,
        redex.start,
        redex.end,
        step.program.len(),
    ];
    cuts.sort_unstable();
    let mut line = format!("Step {}: ", step.number);
    for piece in cuts
        .windows(2)
        .map(|cut| cut[0]..cut[1])
        .filter(|piece| !piece.is_empty())
    {
        let style = Style::new().fg_color(
            result
                .contains(&piece.start)
                .then_some(AnsiColor::Green.into()),
        );
        let style = if redex.contains(&piece.start) {
            style.underline()
        } else {
            style
        };
        write!(line, "{style}{}{style:#}", &step.program[piece]).expect("a string takes any text");
    }
    line
}

fn json_line(step: &Step) -> String {
    let fragment = |Fragment { text, range }: &Fragment| json!({ "text": text, "start": range.start, "end": range.end });
    let change = step.change.as_ref();
    let line = json!({
        "step": step.number,
        "program": step.program,
        "rule": change.map(|change| change.rule.name()),
        "redex": change.map(|change| fragment(&change.redex)),
        "result": change.map(|change| fragment(&change.result)),
    });
    line.to_string()
}
