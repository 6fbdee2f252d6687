//! What compiled programs do.

use ruffian_calculus::{ErrorKind, Options, Order, Source, parse, typed};

use super::programs::{BENCHMARKS, long_program};
use super::{run, run_error, run_on_reference, run_with, source};

fn run_whole(text: &str) -> String {
    let program = parse(&Source::new("test.meff", text).unwrap()).unwrap();
    let value = typed::run(&program, &Options::default(), &mut || false);
    value.unwrap().to_string()
}

#[test]
fn the_benchmarks_give_their_published_outputs() {
    let outputs = BENCHMARKS.map(|benchmark| run_whole(benchmark.text));
    assert_eq!(outputs, ["10", "779312", "946"]);
    assert_eq!(run_whole(&BENCHMARKS[0].with_input(6)), "4");
}

#[test]
fn the_long_program_of_the_benchmark_runs() {
    let text = long_program(1_000);
    assert_eq!(text.lines().count(), 1_000);
    assert_eq!(run_whole(&text), "[false, true, true]");
}

#[test]
fn the_nearest_handler_runs_its_least_clause() {
    let inner =
        "handler { Failure(_; k) -> k 1; ZeroDivision(_; k) -> k 3; Arithmetic(_; k) -> k 2 }";
    let body = "[Failure 0, Arithmetic 0, ZeroDivision 0]";
    assert_eq!(run(&format!("with {inner} handle {body}")), "[1, 2, 3]");
    let nearer = "handler { Arithmetic(_; k) -> k 9 }";
    assert_eq!(
        run(&format!("with {inner} handle with {nearer} handle {body}")),
        "[1, 9, 9]"
    );
}

#[test]
fn a_continuation_brings_its_handlers_along_each_time() {
    let text = "with handler { return x -> [x]; Flip(_; k) -> k true ++ k false } handle
        with handler { Ask(_; k) -> k 10 + 1 } handle
        try (if Flip () then Ask () else if Flip () then throw else 0) catch 5";
    assert_eq!(run(text), "[11, 5, 0]");
}

#[test]
fn a_deep_continuation_resumes_twice() {
    let text =
        "let rec sum n = if n = 0 then (if Flip () then 0 else 1) else Ask () + sum (n - 1) in
        with handler { return x -> [x]; Flip(_; k) -> k true ++ k false } handle
        with handler { Ask(_; k) -> k 2 } handle sum 5000";
    assert_eq!(run(text), "[10000, 10001]");
}

#[test]
fn both_orders() {
    let log = "with handler { return _ -> []; Failure(x; k) -> x :: k x } handle";
    let text =
        format!("{log} ((let _ = Failure 1 in fun x -> x) (Failure 2), Failure 3 - Failure 4)");
    let run = |order| {
        run_with(
            &text,
            Options {
                order,
                max_steps: None,
            },
        )
        .unwrap()
    };
    assert_eq!(run(Order::LeftToRight), "[1, 2, 3, 4]");
    assert_eq!(run(Order::RightToLeft), "[4, 3, 2, 1]");
}

#[test]
fn primitives_agree_with_the_reference_at_their_edges() {
    let least = i64::MIN;
    for text in [
        &format!("{least} - 1"),
        &format!("{least} / -1"),
        &format!("{least} % -1"),
        &format!("- ({least})"),
        &format!("{least} * 2"),
        "1 / 0",
        "1 % 0",
        "(-7 / 2, -7 % 2)",
        "head [] + 1",
        "tail []",
        "(1, not) = (1, not)",
        "(1, not) = (2, not)",
        "[Ask] <> [Ask]",
        "([[1], []] = [[1], []], [1] = [1, 2])",
        "(Ask, (not, handler {}))",
    ] {
        let options = Options::default();
        assert_eq!(
            run_with(text, options),
            run_on_reference(text, options),
            "{text}"
        );
    }
}

#[test]
fn a_program_that_fails_the_check_does_not_run() {
    assert_eq!(run_error("if true then 1 else ()").kind(), ErrorKind::Type);
}

#[test]
fn max_steps_counts_instructions() {
    let run = |steps| {
        run_with(
            "1 + 2",
            Options {
                max_steps: Some(steps),
                ..Options::default()
            },
        )
    };
    assert_eq!(run(5).unwrap(), "3");
    assert_eq!(run(4).unwrap_err().kind(), ErrorKind::StepLimit);
    assert_eq!(run(0).unwrap_err().message(), "no result after 0 steps");
}

#[test]
fn the_poll_stops_an_endless_loop() {
    let program = parse(&source("let rec f x = f x in f 0")).unwrap();
    let mut polls = 0;
    let error = typed::run(&program, &Options::default(), &mut || {
        polls += 1;
        polls == 3
    });
    assert_eq!(
        (error.unwrap_err().kind(), polls),
        (ErrorKind::Interrupted, 3)
    );
}

#[test]
fn the_trace_lists_effects_as_they_are_handled() {
    let program = parse(&source(
        "with handler { Failure(x; k) -> k 5 } handle Failure (ZeroDivision 1)",
    ))
    .unwrap();
    let (_, handled) = typed::trace(&program, &Options::default());
    let shown = handled
        .iter()
        .map(|it| format!("{} {}", program[it.effect].name, it.argument));
    assert_eq!(shown.collect::<Vec<_>>(), ["ZeroDivision 1", "Failure 5"]);
}
