use ruffian_calculus::{ErrorKind, Options, Order, native};

use crate::{failure, gives, program, run_with};

pub const VALUES: &[(&str, &str)] = &[
    // The papers' examples.
    (
        "with handler { return x -> x; E(x; k) -> k (x + 1) } handle 10 + E 3",
        "14",
    ),
    (
        "with handler { E(n; k) -> k n } handle E 1 + (2 + E 4)",
        "7",
    ),
    ("reset (5 * (shift k -> k (2 + 3)) - 4)", "21"),
    (
        "let div = fun x -> fun y -> if y = 0 then Child x else x / y in
      with handler { return x -> x; E(x; k) -> k 0 } handle div 10 0 + 3",
        "3",
    ),
    // Data and functions.
    (
        "(not (1 < 2) || true && 1 = 1, [-(1 + 2)] ++ tail [4, 5])",
        "(true, [-3, 5])",
    ),
    ("(false && throw, true || throw)", "(false, true)"),
    (
        "let x = 1 in let f = fun y -> x + y in let x = 10 in f x",
        "11",
    ),
    (
        "(fst, (E, handler { E(x; k) -> x }))",
        "(<fun>, (E, <handler>))",
    ),
    // Selection.
    (
        "with handler { E(x; k) -> 1; Child(x; k) -> 2 } handle Grandchild 0",
        "2",
    ),
    (
        "with handler { Child(x; k) -> 1 } handle with handler { E(x; k) -> 2 } handle Child 0",
        "2",
    ),
    (
        "with handler { E(x; k) -> 1 } handle with handler { Child(x; k) -> 2 } handle E 0",
        "1",
    ),
    // Clauses run outside their handler, in its environment.
    (
        "with handler { E(x; k) -> k (x * 10) } handle
      with handler { return x -> E x; E(x; k) -> k (E (x + 1)) } handle E 1",
        "200",
    ),
    (
        "let h = fun n -> handler { E(x; k) -> k (x + n) } in
      with h 1 handle E 0 + (with h 10 handle E 0) + E 0",
        "12",
    ),
    (
        "with handler { return x -> 0; E(x; k) -> x } handle E 5",
        "5",
    ),
    (
        "with handler { return x -> [x]; E(x; k) -> x :: k x } handle E 1 + E 2",
        "[1, 2, 3]",
    ),
    (
        "let k = with handler { E(x; k) -> k } handle E 0 + F 0 in
      with handler { F(x; k) -> k 2 } handle k 1",
        "3",
    ),
    // Exceptions.
    (
        "try with handler { return x -> 0 } handle reset (1 + (shift k -> throw)) catch 2",
        "2",
    ),
    (
        "with handler { E(x; k) -> try k x catch 1 } handle E 0 + throw",
        "1",
    ),
    (
        "try with handler { E(x; k) -> throw } handle try E 0 catch 1 catch 2",
        "2",
    ),
    (
        "with handler { E(x; k) -> k x + 10 } handle try E 0 + throw catch 1",
        "11",
    ),
    // Delimited control.
    ("1 + reset (10 + (shift k -> 100))", "101"),
    ("reset (1 + (shift k -> 10 + (shift j -> 100)))", "100"),
    (
        "let f = fun x -> shift j -> x in 1 + reset (2 + (shift k -> 10 + f 100))",
        "101",
    ),
    ("reset (1 + reset (10 + (shift k -> 100)))", "101"),
    ("let k = reset (1 + (shift k -> k)) in k 2", "3"),
    (
        "reset (with handler { E(x; k) -> k 2 } handle (shift k -> 10 * k 1) + E 0)",
        "30",
    ),
    (
        "with handler { E(x; k) -> k 2 } handle reset (E 0 + (shift k -> 10 * k 1))",
        "30",
    ),
    (
        "reset (100 + (with handler { E(x; k) -> shift j -> 1 } handle reset (10 + E 0)))",
        "1",
    ),
];

#[test]
fn programs_give_their_values() {
    for (body, expected) in VALUES {
        gives(body, expected);
    }
}

#[test]
fn errors_mark_their_place() {
    use ErrorKind::*;
    for (body, kind, marked) in [
        (
            "with handler { E(x; k) -> k 1 + k 2 } handle E 0",
            AlreadyResumed,
            "k 2",
        ),
        ("reset (shift k -> k 1 + k 2)", AlreadyResumed, "k 2"),
        ("try 1 + Child 2 catch 0", UnhandledEffect, "Child 2"),
        (
            "with handler { E(x; k) -> k x } handle E 1 + throw",
            UncaughtThrow,
            "throw",
        ),
        (
            "let x = shift k -> 1 in x",
            ShiftWithoutReset,
            "shift k -> 1",
        ),
        ("1 + 2 3", Stuck, "2 3"),
        ("with 1 handle throw", Stuck, "with 1 handle throw"),
        ("1 + 2 / 0", Primitive, "2 / 0"),
    ] {
        assert_eq!(failure(body), (kind, marked.into()), "{body}");
    }
}

#[test]
fn the_order_decides_which_operand_runs_first() {
    let body = "with handler { return x -> []; E(x; k) -> x :: k x } handle
                (let x = E 1 in fun y -> y) (E 2 + E 3)";
    let order_of = |order| {
        let options = Options {
            order,
            ..Options::default()
        };
        run_with(body, options).unwrap().to_string()
    };
    assert_eq!(order_of(Order::LeftToRight), "[1, 2, 3]");
    assert_eq!(order_of(Order::RightToLeft), "[3, 2, 1]");
}

#[test]
fn a_trace_lists_the_effects_handled_before_an_error() {
    let program = program("with handler { E(x; k) -> k x } handle Grandchild 1 + E 2 + F 3");
    let (result, handled) = native::trace(&program, &Options::default());
    let handled = handled
        .iter()
        .map(|one| format!("{} {}", program[one.effect].name, one.argument));
    assert_eq!(Vec::from_iter(handled), ["Grandchild 1", "E 2"]);
    assert_eq!(result.unwrap_err().kind(), ErrorKind::UnhandledEffect);
}
