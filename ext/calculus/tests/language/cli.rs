use std::io::{self, ErrorKind, Write};

use ruffian_calculus::cli::{self, Console};
use serde_json::{Value, json};

use crate::support::{Finished, examples, ruffian, ruffian_with};

const ENDLESS: &str = "let rec f x = f x in f 0";

fn success(output: &str) -> Finished {
    Finished {
        status: 0,
        output: output.into(),
        errors: String::new(),
    }
}

fn json_lines(output: &str) -> Vec<Value> {
    output
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn each_example_prints_the_value_in_its_last_line() {
    let examples = examples();
    assert!(examples.len() >= 5);
    for (path, text) in examples {
        let (_, value) = text.rsplit_once("# => ").unwrap();
        assert_eq!(
            ruffian_with(["run", &path], b"", &mut || false),
            success(value),
            "{path}"
        );
    }
}

#[test]
fn options_choose_the_engine_and_the_order() {
    let twice = "reset (shift k -> k 1 + k 2)";
    assert_eq!(ruffian("run --engine reference -", twice), success("3\n"));
    assert!(
        ruffian("run - --engine=native", twice)
            .errors
            .starts_with("error: this continuation was already resumed")
    );
    let race = "reset ((shift k -> 1) + (shift k -> 2))";
    for engine in ["reference", "native"] {
        assert_eq!(
            ruffian(&format!("run --engine {engine} -"), race),
            success("1\n")
        );
        assert_eq!(
            ruffian(
                &format!("--order right-to-left run --engine {engine} -"),
                race
            ),
            success("2\n")
        );
        let bounded = ruffian(
            &format!("run --engine {engine} --max-steps 1_000 -"),
            ENDLESS,
        );
        assert_eq!(
            (bounded.status, bounded.errors.lines().next()),
            (1, Some("error: no result after 1000 steps"))
        );
    }
}

#[test]
fn check_prints_the_type_and_compile_the_code() {
    assert_eq!(
        ruffian("check -", "(1, [true])"),
        success("int * bool list\n")
    );
    assert_eq!(
        ruffian("check --json -", "1"),
        success("{\"type\":\"int\"}\n")
    );
    let race = "reset ((shift k -> 1, shift k -> true))";
    assert_eq!(
        ruffian("check --order right-to-left -", race),
        success("bool\n")
    );
    let code =
        "main:\n   0  INITHAND\n   1  PUSH 2\n   2  PUSH 1\n   3  SWAP\n   4  PRIM -\n   5  UNMARK";
    assert_eq!(
        ruffian("compile --order right-to-left -", "1 - 2"),
        success(&format!("{code}\n"))
    );
    let finished = ruffian("compile --json --order right-to-left -", "1 - 2");
    assert_eq!(json_lines(&finished.output), [json!({ "code": code })]);
}

#[test]
fn a_type_error_stops_each_command_that_checks() {
    for command in ["check -", "compile -", "run --engine machine -"] {
        let finished = ruffian(command, "if true then 1 else throw");
        assert_eq!((finished.status, &*finished.output), (1, ""));
        let start = "error: `throw` can go uncaught\n --> <stdin>:1:21\n";
        assert!(finished.errors.starts_with(start), "{command}");
    }
}

#[test]
fn each_example_passes_the_check_and_runs_on_the_machine_unless_it_shifts() {
    for (path, text) in examples() {
        assert_eq!(ruffian("check -", &text).errors, "", "{path}");
        let finished = ruffian("run --engine machine -", &text);
        if text.contains("reset (") {
            assert!(
                finished
                    .errors
                    .starts_with("error: the stack machine has no shift/reset")
            );
        } else {
            assert_eq!(finished, ruffian("run -", &text), "{path}");
        }
    }
}

#[test]
fn the_machine_takes_an_order_and_a_step_limit() {
    let race = "effect E : int -> int\nwith handler { E(n; _) -> n } handle E 1 + E 2";
    assert_eq!(ruffian("run --engine machine -", race), success("1\n"));
    assert_eq!(
        ruffian("run --engine machine --order right-to-left -", race),
        success("2\n")
    );
    let bounded = ruffian("run --engine machine --max-steps 1000 -", ENDLESS);
    assert!(
        bounded
            .errors
            .starts_with("error: no result after 1000 steps")
    );
}

#[test]
fn step_prints_the_steps_before_a_fault() {
    let expected = Finished {
        status: 1,
        output: "Step 0: 1 / (2 - 2)\nStep 1: 1 / 0\n".into(),
        errors:
            "error: division by zero\n --> <stdin>:2:3\n  |\n2 |   1 / (2 - 2)\n  |   ^^^^^^^^^^^\n"
                .into(),
    };
    assert_eq!(ruffian("step -", "\n  1 / (2 - 2)"), expected);
}

#[test]
fn json_has_one_object_a_line() {
    assert_eq!(
        ruffian("run --json -", "(1, [true])"),
        success("{\"value\":\"(1, [true])\"}\n")
    );
    let finished = ruffian("step --json -", "1 / (2 - 2)");
    assert_eq!(finished.status, 1);
    assert_eq!(
        json_lines(&finished.output),
        [
            json!({ "step": 0, "program": "1 / (2 - 2)", "rule": null, "redex": null, "result": null }),
            json!({
                "step": 1, "program": "1 / 0", "rule": "primitive",
                "redex": { "text": "2 - 2", "start": 5, "end": 10 },
                "result": { "text": "0", "start": 4, "end": 5 },
            }),
            json!({ "error": { "kind": "primitive", "message": "division by zero", "line": 1, "column": 1 } }),
        ]
    );
}

#[test]
fn help_and_version_need_no_file() {
    for arguments in ["--help", "-h", "help", "run --help"] {
        let finished = ruffian(arguments, "");
        assert!(finished.status == 0 && finished.output.contains("Usage: ruffian"));
    }
    assert_eq!(
        ruffian("--version", ""),
        success(&format!("ruffian {}\n", env!("CARGO_PKG_VERSION")))
    );
}

#[test]
fn wrong_usage_exits_with_2_and_names_the_cause() {
    for (arguments, start) in [
        ("", "no command given; expected run"),
        ("walk -", "unknown command 'walk'; expected run"),
        ("run", "'run' needs a file, or - for standard input"),
        ("run a b", "'run' takes one file, but got 2"),
        ("run --fast -", "invalid option '--fast'"),
        ("run -x -", "invalid option '-x'"),
        (
            "run --engine steam -",
            "unknown engine 'steam'; expected reference",
        ),
        (
            "run --order up -",
            "unknown order 'up'; expected left-to-right or right-to-left",
        ),
        (
            "run - --max-steps",
            "missing argument for option '--max-steps'",
        ),
        ("run --max-steps -1 -", "'--max-steps' needs a whole number"),
        (
            "run --json=yes -",
            "unexpected argument for option '--json'",
        ),
        (
            "check --max-steps 1 -",
            "'check' does not take '--max-steps'",
        ),
        ("run --skip-calls -", "'run' does not take '--skip-calls'"),
        (
            "step --engine native -",
            "only the reference engine can step",
        ),
        ("run missing.meff", "cannot read missing.meff: "),
        ("run .", "cannot read .: "),
    ] {
        let Finished {
            status,
            output,
            errors,
        } = ruffian(arguments, "1");
        assert_eq!((status, &*output), (2, ""));
        assert!(errors.starts_with(&format!("error: {start}")), "{errors}");
    }
}

#[test]
fn an_interrupt_ends_a_run_quietly() {
    for arguments in [
        "run -",
        "run --engine native -",
        "run --engine machine -",
        "step -",
        "step --skip-calls -",
    ] {
        let mut polls = 0..5;
        let finished = ruffian_with(arguments.split(' '), ENDLESS.as_bytes(), &mut || {
            polls.next().is_none()
        });
        assert_eq!((finished.status, &*finished.errors), (130, ""));
    }
}

struct Failing(ErrorKind);

impl Write for Failing {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn step_between(input: &mut dyn io::Read, output: &mut dyn Write) -> (u8, String) {
    let mut errors = Vec::new();
    let console = Console {
        input,
        output,
        errors: &mut errors,
        output_is_terminal: false,
        errors_is_terminal: false,
    };
    let status = cli::main(vec!["step".into(), "-".into()], console, &mut || false);
    (status, String::from_utf8(errors).unwrap())
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    assert_eq!(
        step_between(&mut ENDLESS.as_bytes(), &mut Failing(ErrorKind::BrokenPipe)),
        (0, String::new())
    );
    let (status, errors) = step_between(
        &mut ENDLESS.as_bytes(),
        &mut Failing(ErrorKind::StorageFull),
    );
    assert!(
        status == 1 && errors.starts_with("error: cannot write the output: "),
        "{errors}"
    );
}

#[test]
fn endless_input_is_refused() {
    let refusal = "error: <stdin> is larger than the limit of 8 MiB\n";
    assert_eq!(
        step_between(&mut io::repeat(b' '), &mut io::sink()),
        (1, refusal.into())
    );
}
