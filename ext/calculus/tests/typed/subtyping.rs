//! Each rule of λσ<: with a program that it accepts and one that it rejects.

use ruffian_calculus::typed;

use super::{assert_checks, source};

#[test]
fn s_refl_a_clause_discharges_its_own_effect() {
    assert_checks(&[
        (
            "with handler { Failure(x; k) -> k x } handle Failure 1",
            "int",
        ),
        (
            "with handler { Failure(x; k) -> k x } handle Ask ()",
            "effect `Ask` can go unhandled @ Ask ()",
        ),
    ]);
}

#[test]
fn s_trans_a_clause_discharges_descendants_but_no_ancestor() {
    assert_checks(&[
        (
            "with handler { Failure(x; k) -> k x } handle ZeroDivision 1",
            "int",
        ),
        (
            "with handler { ZeroDivision(x; k) -> k x } handle Failure 1",
            "effect `Failure` can go unhandled @ Failure 1",
        ),
        (
            "fun _ -> with handler { ZeroDivision(x; k) -> k x } handle Arithmetic 1",
            "'a -> int ! {Arithmetic}",
        ),
        (
            "effect Overflow <: Arithmetic\n with handler { ZeroDivision(x; k) -> k x } handle Overflow 1",
            "effect `Overflow` can go unhandled @ Overflow 1",
        ),
    ]);
}

/// Passes `value` to an operation that is declared to take a `wanted`.
#[track_caller]
fn assert_passing(wanted: &str, value: &str, expected: &str) {
    let text = format!(
        "effect Take : ({wanted}) -> unit\nwith handler {{ Take(_; k) -> k () }} handle Take ({value})"
    );
    assert_checks(&[(&text, expected)]);
}

#[test]
fn s_dirt_every_effect_needs_an_ancestor_in_the_larger_set() {
    let wanted = "int -> int ! {Arithmetic, Ask}";
    assert_passing(wanted, "fun x -> ZeroDivision (Ask ())", "unit");
    assert_passing(
        wanted,
        "fun x -> Failure x",
        "the signature of `Take` does not allow `Failure` @ Failure x",
    );
    assert_checks(&[(
        "fun x -> Failure (ZeroDivision x)",
        "int -> int ! {Failure}",
    )]);
}

#[test]
fn s_pure_a_pure_computation_fits_any_set() {
    assert_passing("int -> int ! {Ask}", "fun x -> x", "unit");
    assert_passing(
        "int -> int",
        "fun x -> Ask ()",
        "the signature of `Take` does not allow `Ask` @ Ask ()",
    );
    assert_checks(&[("[fun x -> x, Failure]", "(int -> int ! {Failure}) list")]);
}

#[test]
fn s_fun_turns_round_for_the_parameter() {
    let value = "fun f -> with handler { Arithmetic(x; k) -> k x } handle f 1";
    assert_passing("(int -> int ! {ZeroDivision}) -> int", value, "unit");
    assert_passing(
        "(int -> int ! {Failure}) -> int",
        value,
        "the signature of `Take` does not allow `Failure` @ f 1",
    );
    assert_passing(
        "bool -> int",
        "fun x -> x + 1",
        "this has type `int -> int`, but `bool -> int` is expected @ fun x -> x + 1",
    );
}

#[test]
fn s_handler_may_take_more_and_give_less() {
    let value = "handler { Arithmetic(x; k) -> k x }";
    assert_passing("int ! {ZeroDivision} => int ! {Ask}", value, "unit");
    assert_passing(
        "int ! {Failure} => int ! {}",
        value,
        "the signature of `Take` does not allow `Failure` @ Take",
    );
    assert_passing(
        "int ! {} => int ! {}",
        "handler { return x -> Ask () }",
        "the signature of `Take` does not allow `Ask` @ Ask ()",
    );
}

#[test]
fn catch_discharges_throw_and_nothing_else() {
    assert_checks(&[
        ("try 1 + throw catch 2", "int"),
        ("1 + throw", "`throw` can go uncaught @ throw"),
        ("try 1 catch throw", "`throw` can go uncaught @ throw"),
        (
            "try Ask () catch 2",
            "effect `Ask` can go unhandled @ Ask ()",
        ),
        (
            "with handler { Failure(x; k) -> 0 } handle throw",
            "`throw` can go uncaught @ throw",
        ),
        ("fun x -> if x then throw else 1", "bool -> int ! {throw}"),
        (
            "(try fun _ -> throw catch fun _ -> 1) ()",
            "`throw` can go uncaught @ throw",
        ),
    ]);
}

#[test]
fn a_clause_runs_outside_its_handler() {
    assert_checks(&[
        (
            "with handler { Ask(_; k) -> k (Ask () + 1) } handle 1",
            "effect `Ask` can go unhandled @ Ask ()",
        ),
        (
            "with handler { Ask(_; k) -> k 1; return x -> Ask () } handle 1",
            "effect `Ask` can go unhandled @ Ask ()",
        ),
    ]);
}

#[test]
fn an_escaping_continuation_keeps_the_effects_of_its_rest() {
    let text = "fun _ -> with handler { Ask(_; k) -> fun x -> k x 0; return x -> fun _ -> x } handle Failure (Ask ())";
    assert_checks(&[(text, "'a -> (int -> int ! {Failure}) ! {Failure}")]);
}

#[test]
fn the_diagnostic_shows_the_perform_and_the_call() {
    let source = source("let div x y = if y = 0 then ZeroDivision x else x / y in\ndiv 1 0");
    let expected = "\
error: effect `ZeroDivision` can go unhandled
 --> test.meff:2:29
  |
2 | let div x y = if y = 0 then ZeroDivision x else x / y in
  |                             ^^^^^^^^^^^^^^
3 | div 1 0
  | ------- reached through this call
  |
  = help: perform it under a handler with a clause for `ZeroDivision` or `Arithmetic` or `Failure`";
    assert_eq!(
        typed::type_of(&source).unwrap_err().render(&source, false),
        expected
    );
}

#[test]
fn the_perform_that_is_blamed_is_one_that_escapes() {
    assert_checks(&[
        (
            "(with handler { Failure(x; k) -> k x } handle Failure 1) + Failure 2",
            "effect `Failure` can go unhandled @ Failure 2",
        ),
        (
            "let unused _ = Failure 1 in let f _ = Failure 2 in f ()",
            "effect `Failure` can go unhandled @ Failure 2",
        ),
        (
            "let perform = Failure in perform 1",
            "effect `Failure` can go unhandled @ Failure",
        ),
        (
            "effect Fork : (unit -> int ! {Ask}) -> int\nwith handler { Fork(f; k) -> f () } handle 1",
            "effect `Ask` can go unhandled @ f ()",
        ),
    ]);
}
