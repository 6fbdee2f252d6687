use ruffian_calculus::{ErrorKind, Options, native};

use crate::{gives, program, run_with};

/// Defines `repeat`, which evaluates `turn` for each `n` from its argument down to 1.
fn repeating(turn: &str, rest: &str) -> String {
    format!("let rec repeat n = if n = 0 then 0 else let x = {turn} in repeat (n - 1) in {rest}")
}

#[test]
fn recursion_goes_deep() {
    for (step, bottom, expected) in [
        ("1 + down (n - 1)", "0", "100000"),
        ("try down (n - 1) catch n", "throw", "1"),
        ("1 + down (n - 1)", "E 1", "100001"),
        ("1 + down (n - 1)", "F 7", "7"),
    ] {
        let body = format!(
            "let rec down n = if n = 0 then {bottom} else {step} in
             with handler {{ E(x; k) -> k x; F(x; k) -> x }} handle down 100000"
        );
        gives(&body, expected);
    }
}

#[test]
fn non_tail_resumptions_nest_deeply() {
    let handled = "with handler { E(x; k) -> 1 + k x } handle repeat 100000";
    gives(&repeating("E n", handled), "100000");
    gives(
        &repeating("shift k -> 1 + k n", "reset (repeat 100000)"),
        "100000",
    );
}

/// Each loop is longer than the limit on handlers, so it fails if a turn holds on to one.
#[test]
fn loops_keep_no_stacks() {
    for (turn, rest) in [
        ("E n", "with handler { E(x; k) -> k x } handle repeat 20000"),
        (
            "E n",
            "(with handler { return x -> fun s -> x; E(x; k) -> fun s -> k s x } handle repeat 20000) 0",
        ),
        ("with handler { E(x; k) -> x } handle E n", "repeat 20000"),
        ("shift k -> (fun j -> j n) k", "reset (repeat 20000)"),
        (
            "0",
            "let rec retry n = with handler { E(x; k) -> retry (n - 1) } handle if n = 0 then 0 else E n in retry 20000",
        ),
        (
            "0",
            "let rec again n = if n = 0 then 0 else reset (again (n - 1)) in again 20000",
        ),
    ] {
        gives(&repeating(turn, rest), "0");
    }
}

#[test]
fn endless_recursion_is_an_error() {
    for body in [
        "let rec f x = 1 + f x in f 0",
        "let rec f x = f (E x) in with handler { E(x; k) -> 1 + k x } handle f 0",
        "let rec f x = with handler { E(x; k) -> k x } handle f (E x) in f 0",
        "let rec f x = 1 + reset (f x) in f 0",
        "let rec f ks = f ((with handler { E(x; k) -> k } handle E 0) :: ks) in f []",
    ] {
        let error = run_with(body, Options::default()).unwrap_err();
        let names_limit = ["limit of 512 MiB", "limit of 16384 handlers"]
            .iter()
            .any(|limit| error.message().contains(limit));
        assert!(
            error.kind() == ErrorKind::Limit && names_limit,
            "{body}: {error}"
        );
    }
}

#[test]
fn long_chains_drop_without_recursion() {
    for (link, length) in [
        ("0 :: chain", 100_000),
        ("(chain, 0)", 100_000),
        ("fun x -> chain", 100_000),
        ("handler { return x -> chain }", 100_000),
        ("with handler { E(x; k) -> k } handle (E 0, chain)", 2_000),
    ] {
        let body = format!(
            "let rec build chain n = if n = 0 then 0 else build ({link}) (n - 1) in build [] {length}"
        );
        gives(&body, "0");
    }
}

#[test]
fn a_tall_tree_evaluates() {
    gives(&format!("0{}", " + 1".repeat(100_000)), "100000");
}

#[test]
fn a_step_limit_or_a_poll_stops_an_endless_loop() {
    let body = "let rec f x = f (E x) in with handler { E(x; k) -> k x } handle try f 0 catch 0";
    let options = Options {
        max_steps: Some(5_000),
        ..Options::default()
    };
    assert_eq!(
        run_with(body, options).unwrap_err().kind(),
        ErrorKind::StepLimit
    );

    let mut polls = 0;
    let result = native::run(&program(body), &Options::default(), &mut || {
        polls += 1;
        polls == 3
    });
    assert_eq!(
        (result.unwrap_err().kind(), polls),
        (ErrorKind::Interrupted, 3)
    );
}

/// The recursion passes through the red zone of several stacks, dropping and unwinding as it goes.
#[test]
fn a_drop_fits_on_a_stack_that_is_nearly_full() {
    let body = "
        let rec build chain n = if n = 0 then 0 else build [(fun x -> chain, 0)] (n - 1) in
        let rec down n =
          if n = 0 then 0 else (with handler { E(x; k) -> build k 40 } handle E 0) + down (n - 1) in
        down 1000";
    gives(body, "0");
}

/// A frame for each call would pass the limit on stack.
#[test]
fn tail_calls_take_constant_stack() {
    gives("let rec f n = n = 0 || f (n - 1) in f 2000000", "true");
}
