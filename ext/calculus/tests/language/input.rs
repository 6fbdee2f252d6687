//! Files as people save them, and programs at and past the limits.

use ruffian_calculus::reference::{self, Stepper};
use ruffian_calculus::{Engine, ErrorKind, Options, limits};

use crate::support::{UNTYPED_ENGINES, on_small_stack, outcome, program, ruffian, try_parse};

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let layouts = [
        text.to_owned(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
    ];
    let texts = layouts
        .into_iter()
        .flat_map(|text| [format!("\u{FEFF}{text}"), text]);
    texts
        .flat_map(|text| {
            [
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars()
                    .map(u32::from)
                    .flat_map(u32::to_le_bytes)
                    .collect(),
                text.chars()
                    .map(u32::from)
                    .flat_map(u32::to_be_bytes)
                    .collect(),
                text.into_bytes(),
            ]
        })
        .collect()
}

#[test]
fn the_encoding_changes_neither_a_result_nor_a_diagnostic() {
    let good = "# 継続 🎉\nlet\tx =\u{A0}6 in # café\n\tx * 7\n";
    for bytes in encodings(good) {
        assert_eq!(ruffian("run -", bytes).output, "42\n");
    }
    let bad = good.replace("* 7", "/ 0");
    let clean = ruffian("run -", &bad);
    assert!(clean.errors.contains("<stdin>:3:2"), "{}", clean.errors);
    for bytes in encodings(&bad) {
        assert_eq!(ruffian("run -", bytes), clean);
    }
}

#[test]
fn a_legacy_code_page_is_harmless_in_a_comment_and_named_elsewhere() {
    assert_eq!(
        ruffian("run -", b"# caf\xE9 \x8Cp\x91\xB1\n1").output,
        "1\n"
    );
    let errors = ruffian("run -", b"let caf\xE9 = 1 in 2").errors;
    assert!(
        errors.starts_with("error: these bytes are not UTF-8 or UTF-16 text\n --> <stdin>:1:8"),
        "{errors}"
    );
}

#[test]
fn programs_at_the_limits_parse_print_step_and_run_on_a_small_stack() {
    on_small_stack(|| {
        let deep = limits::NESTING;
        for (text, value) in [
            (format!("{}1{}", "(".repeat(deep), ")".repeat(deep)), "1"),
            (
                format!("{}0{}", "1 + (".repeat(deep), ")".repeat(deep)),
                "10000",
            ),
            (format!("{}7", "if false then 0 else ".repeat(deep)), "7"),
            (
                format!(
                    "let a = 1 in let x = 0 in\n{}x",
                    "let x = x + a in\n".repeat(30_000)
                ),
                "30000",
            ),
            (format!("0{}", " + 1".repeat(30_000)), "30000"),
            (format!("head [{}]", "1, ".repeat(30_000)), "1"),
            (format!("{}true", "true && ".repeat(30_000)), "true"),
        ] {
            let program = try_parse(&text).unwrap();
            let first = Stepper::new(program.clone(), &Options::default())
                .next()
                .unwrap()
                .unwrap();
            assert!(first.program == program.to_string());
            for engine in UNTYPED_ENGINES {
                assert_eq!(outcome(engine, &program, &Options::default()), value);
            }
        }
    });
}

#[test]
fn programs_past_the_limits_are_refused() {
    on_small_stack(|| {
        let nesting = "the program nests deeper than the limit of 10000 levels";
        let openers = [
            "(",
            "[",
            "- ",
            "fun x -> ",
            "let x = ",
            "reset (",
            "try ",
            "handler { return x -> ",
        ];
        let others = [
            (
                " ".repeat(limits::SOURCE_BYTES + 1),
                "test.meff is larger than the limit of 8 MiB",
            ),
            (
                format!("0{}", "+1".repeat(200_000)),
                "a chain of `let`s, operators or list items is longer than the limit of 200000",
            ),
            (
                format!("effect A : {}", "(".repeat(1000)),
                "a signature has more than the limit of 200 parts",
            ),
            (
                format!("effect A : int{}", " list".repeat(1000)),
                "a signature has more than the limit of 200 parts",
            ),
        ];
        for (text, message) in openers
            .map(|opener| (opener.repeat(20_000), nesting))
            .into_iter()
            .chain(others)
        {
            let error = try_parse(&text).unwrap_err();
            assert_eq!((error.kind(), error.message()), (ErrorKind::Limit, message));
        }
    });
}

#[test]
fn deep_recursion_and_deep_values_work() {
    on_small_stack(|| {
        let build = |base: &str, wrap: &str| {
            format!("let rec f n = if n = 0 then {base} else let x = f (n - 1) in {wrap} in")
        };
        let nested = format!("{}[]{}", "[".repeat(100_000), "]".repeat(100_000));
        for (text, value) in [
            (build("0", "x + 1") + " f 100000", "100000"),
            (build("[]", "[x]") + " f 100000", &nested),
            (build("()", "(x, n)") + " let p = f 100000 in p = p", "true"),
            (
                build("fun y -> y", "fun y -> x y + 1") + " f 100000 0",
                "100000",
            ),
        ] {
            for engine in UNTYPED_ENGINES {
                assert!(
                    outcome(engine, &program(&text), &Options::default()) == value,
                    "{text}"
                );
            }
        }
    });
}

#[test]
fn endless_growth_ends_in_an_error() {
    on_small_stack(|| {
        for (text, message) in [
            (
                "let rec f x = 1 + f x in f 0",
                "error: recursion is too deep: it needs more than the limit of 2000000 waiting computations",
            ),
            (
                "let rec f l = f (l ++ l) in f [0]",
                "error: the run needs more than the limit of 512 MiB",
            ),
            (
                "let rec f n p = if n = 0 then p else f (n - 1) (p, p) in f 100 0",
                "error: a value has more than the limit of 10000000 parts",
            ),
        ] {
            assert_eq!(
                outcome(Engine::Reference, &program(text), &Options::default()),
                message
            );
        }
    });
}

#[test]
fn a_run_polls_even_when_its_steps_are_few_and_slow() {
    let few_steps = program("let l = [1] ++ [2] in l = l");
    let error = reference::run(&few_steps, &Options::default(), &mut || true).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
}

#[test]
fn a_long_name_counts_towards_the_size_of_a_result() {
    let name = "E".repeat(100_000);
    let text = format!(
        "effect {name} : int -> int\nlet rec f n p = if n = 0 then p else f (n - 1) (p, p) in f 20 {name}"
    );
    let error = reference::run(&try_parse(&text).unwrap(), &Options::default(), &mut || {
        false
    });
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_diagnostic_stays_short_on_a_long_line() {
    let text = format!("{}true # {}", "1 + ".repeat(5_000), "継続".repeat(5_000));
    let errors = ruffian("run -", text).errors;
    assert!(
        errors.starts_with("error: `+` needs integers") && errors.len() < 1_000,
        "{errors}"
    );
}
