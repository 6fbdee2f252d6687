//! shift and reset.

use ruffian_calculus::{ErrorKind, Options, Order, parse, typed};

use super::{assert_checks, run_error, run_on_reference, source};

const COIN: &str = "let coin _ = shift k -> [k true, k false] in";

#[test]
fn the_papers_examples() {
    assert_checks(&[
        (
            &format!("{COIN} reset (if coin () then 1 else 0)"),
            "int list",
        ),
        (&format!("{COIN} coin"), "'a / 'b -> bool / 'b list"),
        ("reset (5 * (shift k -> k (2 + 3)) - 4)", "int"),
    ]);
}

#[test]
fn a_shift_changes_the_answer_type() {
    assert_checks(&[
        ("reset (1 + shift k -> true)", "bool"),
        ("reset (1 + shift k -> k)", "int -> int"),
        (
            "1 + reset (1 + shift k -> true)",
            "this has type `bool`, but `int` is expected @ reset (1 + shift k -> true)",
        ),
        (
            "reset (1 + shift k -> k true)",
            "this has type `bool`, but `int` is expected @ shift k -> k true",
        ),
        (
            "reset (1 + shift k -> not (k 1))",
            "this has type `int`, but `bool` is expected @ 1 + shift k -> not (k 1)",
        ),
    ]);
}

#[test]
fn the_arms_of_a_branch_agree_on_the_answer_type() {
    assert_checks(&[
        ("reset (if true then 1 else shift k -> 2)", "int"),
        (
            "reset (if true then 1 else shift k -> ())",
            "this has type `int`, but `unit` is expected @ if true then 1 else shift k -> ()",
        ),
        (
            "reset (false && shift k -> ())",
            "this has type `bool`, but `unit` is expected @ false && shift k -> ()",
        ),
        (
            "reset (if true then shift k -> 1 else shift k -> ())",
            "this has type `unit`, but `int` is expected @ ()",
        ),
    ]);
}

/// The printed T-APP ends in the argument's answer type, and would give this the type `int`.
#[test]
fn an_application_ends_in_its_functions_answer_type() {
    let text = "reset ((shift k -> k (fun x -> x) = 1) 1)";
    assert_checks(&[(text, "bool")]);
    assert_eq!(run_on_reference(text, Options::default()).unwrap(), "true");
}

#[test]
fn answer_types_follow_the_order_of_evaluation() {
    let program = parse(&source("reset ((shift k -> 1, shift k -> true))")).unwrap();
    let check = |order| typed::printed_type(&program, order, &mut || false).unwrap();
    assert_eq!(check(Order::LeftToRight), "int");
    assert_eq!(check(Order::RightToLeft), "bool");
}

#[test]
fn only_a_pure_let_is_polymorphic() {
    assert_checks(&[
        (
            &format!("{COIN} (reset (coin ()), reset (if coin 1 then 1 else 0))"),
            "bool list * int list",
        ),
        (
            "let id = reset (fun x -> x) in (id 1, id true)",
            "int * bool",
        ),
        (
            "reset (let id = shift k -> k (fun x -> x) in (id 1, id true))",
            "this has type `bool`, but `int` is expected @ true",
        ),
        (
            "reset (1 + shift k -> (reset (k 1 = 2), reset ([k 2])))",
            "bool * int list",
        ),
    ]);
}

#[test]
fn a_shift_needs_a_reset() {
    let unreset = "`shift` can run with no `reset` around it @ shift k -> 1";
    assert_checks(&[
        ("shift k -> 1", unreset),
        ("(reset (fun _ -> shift k -> 1)) ()", unreset),
        ("reset (shift j -> shift k -> 1)", "int"),
    ]);
}

#[test]
fn a_mixture_with_handlers_runs_but_is_not_covered() {
    let message = "the checker does not cover shift/reset mixed with handlers or exceptions";
    for text in [
        "with handler { Ask(_; k) -> k 1 } handle reset (Ask ())",
        "try reset (throw) catch 1",
    ] {
        let error = typed::type_of(&source(text)).unwrap_err();
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Unsupported, message)
        );
        assert_eq!(run_on_reference(text, Options::default()).unwrap(), "1");
    }
}

#[test]
fn the_machine_refuses_shift_and_reset() {
    let error = run_error("reset (1)");
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert_eq!(error.message(), "the stack machine has no shift/reset");
}
