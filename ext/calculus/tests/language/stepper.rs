use ruffian_calculus::reference::{Step, Stepper};
use ruffian_calculus::{Engine, ErrorKind, Options, Order, oracle};

use crate::support::{examples, in_order, outcome, program, try_parse};

fn steps(body: &str, order: Order) -> Vec<Step> {
    Stepper::new(program(body), &in_order(order))
        .map(Result::unwrap)
        .collect()
}

fn skipping(body: &str) -> Vec<String> {
    let mut stepper = Stepper::new(program(body), &Options::default());
    stepper.skip_calls(true);
    stepper
        .map(Result::unwrap)
        .map(|step| format!("{}: {}", step.number, step.program))
        .collect()
}

#[test]
fn the_papers_trace_comes_out_step_for_step() {
    let with = "with handler { E(n; k) -> k n } handle";
    let trace = steps(&format!("{with} E 1 + (2 + E 4)"), Order::RightToLeft);
    assert_eq!(
        trace
            .iter()
            .map(|step| step.program.replace(with, "H"))
            .collect::<Vec<_>>(),
        [
            "H E 1 + (2 + E 4)",
            "(fun x => H E 1 + (2 + x)) 4",
            "H E 1 + (2 + 4)",
            "H E 1 + 6",
            "(fun x => H x + 6) 1",
            "H 1 + 6",
            "H 7",
            "7",
        ]
    );
    let left_to_right = steps(&trace[0].program, Order::LeftToRight);
    assert_eq!(
        left_to_right
            .last()
            .map(|step| (step.number, &*step.program)),
        Some((7, "7"))
    );
}

#[test]
fn each_rule_marks_its_redex_and_its_result() {
    for (body, number, expected) in [
        ("1 + 2 * 3", 1, "primitive: 2 * 3 ~> 6"),
        ("1 + -(2)", 1, "primitive: -(2) ~> -2"),
        (
            "1 + (if true then 2 else 3)",
            1,
            "if: if true then 2 else 3 ~> 2",
        ),
        ("(true && 1 < 2, 0)", 1, "if: true && 1 < 2 ~> 1 < 2"),
        (
            "1 + (let x = 2 in x * (fun x -> x) x)",
            1,
            "let: let x = 2 in x * (fun x -> x) x ~> 2 * (fun x -> x) 2",
        ),
        (
            "(let rec f x = x in f 1, 0)",
            1,
            "let: let rec f x = x in f 1 ~> (let rec f x = x in f) 1",
        ),
        (
            "[1, (fun x -> x + x) 2]",
            1,
            "call: (fun x -> x + x) 2 ~> 2 + 2",
        ),
        (
            "1 + (with handler { E(x; k) -> x } handle 2 * E 3)",
            1,
            "handle: with handler { E(x; k) -> x } handle 2 * E 3 ~> 3",
        ),
        (
            "1 + (with handler { return x -> -x } handle 2)",
            1,
            "return: with handler { return x -> -x } handle 2 ~> -(2)",
        ),
        ("1 + (try 2 catch 3)", 1, "try: try 2 catch 3 ~> 2"),
        (
            "1 + (try 2 * throw catch 3)",
            1,
            "throw: try 2 * throw catch 3 ~> 3",
        ),
        ("1 + reset (2)", 1, "reset: reset (2) ~> 2"),
        (
            "1 + reset (2 * (shift k -> 3))",
            1,
            "shift: reset (2 * (shift k -> 3)) ~> reset (3)",
        ),
        (
            "reset (2 * (shift k -> k 3))",
            2,
            "resume: (fun x => reset (2 * x)) 3 ~> reset (2 * 3)",
        ),
        ("1 :: tail [2, 3]", 1, "primitive: tail [2, 3] ~> [1, 3]"),
        (
            "1 :: (fun x -> x :: tail [x]) 2",
            1,
            "call: (fun x -> x :: tail [x]) 2 ~> 2 :: tail [2]",
        ),
    ] {
        let change = steps(body, Order::LeftToRight)
            .remove(number)
            .change
            .unwrap();
        assert_eq!(
            format!(
                "{}: {} ~> {}",
                change.rule.name(),
                change.redex.text,
                change.result.text
            ),
            expected
        );
    }
}

/// Checks the read-back against the machine: a printed step, run afresh, takes the next step.
#[test]
fn every_step_parses_back_and_reduces_to_the_next() {
    let random = (0..30)
        .map(|seed| oracle::generate(seed).source().to_owned())
        .filter(|text| text.len() < 1500);
    for text in examples().into_iter().map(|(_, text)| text).chain(random) {
        let whole = try_parse(&text).unwrap();
        let printed = whole.to_string();
        let declarations = &printed[..printed.rfind('\n').map_or(0, |end| end + 1)];
        for options in [Order::LeftToRight, Order::RightToLeft].map(in_order) {
            let steps: Vec<_> = Stepper::new(whole.clone(), &options)
                .take(25)
                .map_while(Result::ok)
                .collect();
            for pair in steps.windows(2) {
                let redex = &pair[1].change.as_ref().unwrap().redex;
                assert_eq!(pair[0].program[redex.range.clone()], redex.text);
                let pasted = try_parse(&format!("{declarations}{}", pair[0].program)).unwrap();
                // A pasted `let rec f x = … in f` first steps to itself.
                let plain = |step: &Step| step.program.replace("=>", "->");
                let next = Stepper::new(pasted, &options)
                    .map(|step| plain(&step.unwrap()))
                    .find(|next| *next != plain(&pair[0]));
                assert!(
                    plain(&pair[0]) == plain(&pair[1]) || next == Some(plain(&pair[1])),
                    "{}",
                    pair[0].program
                );
            }
        }
    }
}

#[test]
fn a_skipped_call_is_one_step() {
    assert_eq!(
        skipping("(fun x -> x * x + 1) 3 + (fun y -> y) 4"),
        [
            "0: (fun x -> x * x + 1) 3 + (fun y -> y) 4",
            "3: 10 + (fun y -> y) 4",
            "4: 10 + 4",
            "5: 14"
        ]
    );
    let inside = "(fun x -> with handler { E(n; k) -> k n } handle E x) 1";
    assert_eq!(skipping(inside)[1..], ["4: 1"]);
}

#[test]
fn control_that_leaves_a_skipped_call_is_shown() {
    assert_eq!(
        skipping("with handler { E(n; k) -> n } handle (fun x -> 1 + E (x * 2)) 3")[1..],
        ["2: with handler { E(n; k) -> n } handle 1 + E 6", "3: 6"]
    );
    assert_eq!(
        skipping("try (fun x -> x * x + throw) 3 catch 0")[1..],
        ["2: try 9 + throw catch 0", "3: 0"]
    );
}

#[test]
fn an_endless_run_is_lazy_and_can_be_interrupted() {
    let mut stepper = Stepper::new(program("let rec f x = f x in f 0"), &Options::default());
    assert_eq!(stepper.nth(100).unwrap().unwrap().number, 100);
    stepper.skip_calls(true);
    assert_eq!(
        stepper
            .next_polling(&mut || true)
            .unwrap()
            .unwrap_err()
            .kind(),
        ErrorKind::Interrupted
    );
    assert!(stepper.next().is_none());
}

#[test]
fn max_steps_counts_the_steppers_steps() {
    let three_steps = program("1 + 2 + 3 + 4");
    let within = |steps| Options {
        max_steps: Some(steps),
        ..Options::default()
    };
    assert_eq!(outcome(Engine::Reference, &three_steps, &within(3)), "10");
    assert_eq!(
        outcome(Engine::Reference, &three_steps, &within(2)),
        "error: no result after 2 steps"
    );
    let steps: Vec<_> = Stepper::new(three_steps, &within(2))
        .map(|step| step.is_ok())
        .collect();
    assert_eq!(steps, [true, true, true, false]);
}

#[test]
fn a_program_that_grows_exponentially_is_refused() {
    let doubling = program("let rec f n p = if n = 0 then p else f (n - 1) (p, p) in f 100 0");
    let mut stepper = Stepper::new(doubling, &Options::default());
    stepper.skip_calls(true);
    assert_eq!(
        stepper.last().unwrap().unwrap_err().message(),
        "the program has grown too large to show: the limit is about 4000000 characters"
    );
}
