//! The big-step rules of the MiniEff paper, by their names, and then the extensions.

use ruffian_calculus::{Engine, ErrorKind, Options, Order, reference};

use crate::support::{in_order, outcome, program};

/// Resumes twice, to show the whole captured context and that it can be reused.
const TWICE: &str = "with handler { E(x; k) -> (x, (k 1, k 2)) } handle";

macro_rules! rules {
    ($($name:ident: $text:literal => $expected:literal,)*) => {$(
        #[test]
        fn $name() {
            let program = program(&$text.replace("TWICE", TWICE));
            assert_eq!(outcome(Engine::Reference, &program, &Options::default()), $expected);
        }
    )*};
}

rules! {
    int: "42" => "42",
    bool: "true" => "true",
    unit: "()" => "()",
    val: "TWICE ((fun x -> x) 5, E 0)" => "(0, ((5, 1), (5, 2)))",
    var: "let x = 1 in let y = 2 in let x = 3 in (x, y)" => "(3, 2)",
    opc: "E" => "E",
    fun: "fun x -> 1 / 0" => "<fun>",
    handler: "handler { return x -> 1 / 0 }" => "<handler>",
    pair_val: "(1 + 1, 2 + 2)" => "(2, 4)",
    pair_eff_left: "TWICE (E 7, 3 + 4)" => "(7, ((1, 7), (2, 7)))",
    pair_eff_right: "TWICE (3 + 4, E 7)" => "(7, ((7, 1), (7, 2)))",
    let_val: "let x = 2 + 3 in x * x" => "25",
    let_eff: "TWICE let x = E 7 in x * 10" => "(7, (10, 20))",
    let_rec: "let y = 4 in let rec f x = x + y in let y = 0 in f y" => "4",
    cond_true: "if 1 < 2 then 3 else 1 / 0" => "3",
    cond_false: "if 2 < 1 then 1 / 0 else 4" => "4",
    cond_eff: "TWICE if E 7 = 1 then 10 else 20" => "(7, (10, 20))",
    unary: "(-(1 + 2), not true)" => "(-3, false)",
    unary_eff: "TWICE -(E 7)" => "(7, (-1, -2))",
    binary: "(1 + 2) * (7 - 3)" => "12",
    binary_left: "TWICE E 7 - 10" => "(7, (-9, -8))",
    binary_right: "TWICE 10 - E 7" => "(7, (9, 8))",
    app_cls: "let y = 1 in let f = fun x -> x + y in let y = 100 in f 2" => "3",
    app_rec: "let rec fact n = if n = 0 then 1 else n * fact (n - 1) in fact 10" => "3628800",
    op_call: "TWICE let perform = E in perform 7" => "(7, (1, 2))",
    app_eff: "TWICE (fun x -> x * 10) (E 7)" => "(7, (10, 20))",
    app_eff_in_the_function: "TWICE (let n = E 7 in fun x -> x * n) 10" => "(7, (10, 20))",
    with_handle_val: "let y = 1 in let h = handler { return x -> x + y } in let y = 9 in with h handle y" => "10",
    with_handle_eff: "with handler { return x -> -x; E(x; k) -> 100 + k (x * 2) } handle E 1 + E 2" => "194",
    with_handle_out: "TWICE with handler { return x -> x * 10; F(x; k) -> k 5 } handle E 7 + F 0" => "(7, (60, 70))",
}

rules! {
    the_stepping_papers_handler: "with handler { return x -> x; E(x; k) -> k (x + 1) } handle 10 + E(3)" => "14",
    the_shift_example: "reset (5 * (shift k -> k (2 + 3)) - 4)" => "21",
    the_coin_by_shift: "let coin _ = shift k -> [k true, k false] in reset (if coin () then 1 else 0)" => "[1, 0]",
    the_coin_by_a_handler: "with handler { E(_; k) -> [k true, k false] } handle if E () then 1 else 0" => "[1, 0]",
}

rules! {
    a_parents_clause_takes_descendants: "with handler { E(x; k) -> k x } handle Grandchild 1 + Sibling 2" => "3",
    a_childs_clause_leaves_the_parent: "with handler { Child(x; k) -> 0 } handle E 1" => "error: unhandled effect `E`",
    the_least_clause_wins_in_any_order:
        "let both h = with h handle [E 0, Child 0, Grandchild 0, Sibling 0] in
         (both handler { E(_; k) -> k 1; Child(_; k) -> k 2 }, both handler { Child(_; k) -> k 2; E(_; k) -> k 1 })"
        => "([1, 2, 2, 1], [1, 2, 2, 1])",
    the_nearest_handler_beats_a_closer_match:
        "with handler { Child(_; k) -> 1 } handle with handler { E(_; k) -> 2 } handle Child 0" => "2",
    a_clause_runs_outside_its_handler:
        "with handler { E(x; k) -> k (x * 10) } handle with handler { E(x; k) -> k (E (x + 1)) } handle E 1" => "20",
    the_return_clause_runs_outside_its_handler:
        "with handler { return x -> E x; E(x; k) -> 0 } handle 1" => "error: unhandled effect `E`",
    an_abort_skips_the_return_clause: "with handler { return x -> 0; E(x; k) -> x } handle E 5" => "5",
    an_escaped_continuation_meets_the_handlers_then_present:
        "let k = with handler { E(_; k) -> k } handle E 0 + F 0 in with handler { F(_; k) -> k 10 } handle k 1" => "11",
    try_passes_a_value: "try 1 catch 2" => "1",
    throw_reaches_the_nearest_try: "try 10 + (try 1 + throw catch 2) catch 3" => "12",
    catch_runs_outside_its_try: "try (try throw catch throw) catch 3" => "3",
    throw_passes_handlers_and_resets: "try with handler { return x -> 0 } handle reset (throw) catch 4" => "4",
    a_clauses_throw_misses_the_bodys_try: "try with handler { E(_; k) -> throw } handle try E 0 catch 1 catch 2" => "2",
    the_bodys_throw_comes_out_of_k: "with handler { E(_; k) -> try k 0 catch 5 } handle E 0 + throw" => "5",
    a_continuation_keeps_its_try: "TWICE try (if E 7 = 1 then throw else 8) catch 9" => "(7, (9, 8))",
    try_does_not_catch_other_faults: "try E 1 catch 0" => "error: unhandled effect `E`",
    shift_runs_inside_a_reset: "1 + reset (10 + (shift k -> 100 + (shift j -> 5)))" => "6",
    shifts_continuation_has_its_own_reset: "reset ((shift k -> 1 + k 0) + (shift j -> 5))" => "6",
    shift_captures_handlers: "reset (with handler { E(x; k) -> k (x + 1) } handle E (shift k -> k 1 * k 2))" => "6",
    an_effect_passes_a_reset: "TWICE reset (10 * E 7)" => "(7, (10, 20))",
    logic_short_circuits: "(false && 1 / 0 = 0, (true || 1 / 0 = 0, (true && false, false || true)))" => "(false, (true, (false, true)))",
    division_rounds_towards_zero: "[7 / 2, -7 / 2, 7 % -2, -7 % 2, -9223372036854775808 % -1]" => "[3, -3, 1, -1, 0]",
    comparisons: "[1 < 1, 1 <= 1, 2 > 1, 1 >= 2, 1 <> 1]" => "[false, true, true, false, false]",
    equality_is_structural: "[(1, [()]) = (1, [()]), [1, 2] = [1], [true] <> [false], [[]] = [[]]]" => "[true, false, true, true]",
    lists: "(0 :: [1] ++ [2, 3], (head [4, 5], (tail [4, 5], (empty [], empty [[]]))))" => "([0, 1, 2, 3], (4, ([5], (true, false))))",
    builtins_are_functions: "let both f g p = [f p, g p] in both snd fst (1, 2)" => "[2, 1]",
}

#[test]
fn the_order_decides_which_operand_runs_first() {
    let run = |body: &str, order| {
        let program = program(&format!(
            "with handler {{ return _ -> []; E(x; k) -> x :: k x }} handle {body}"
        ));
        outcome(Engine::Reference, &program, &in_order(order))
    };
    for body in [
        "E 1 + E 2",
        "(E 1, E 2)",
        "[E 1, E 2]",
        "(let _ = E 1 in fun x -> x) (E 2)",
    ] {
        assert_eq!(run(body, Order::LeftToRight), "[1, 2]");
        assert_eq!(run(body, Order::RightToLeft), "[2, 1]");
    }
    for body in [
        "E 1 = 1 && E 2 = 2",
        "with (let _ = E 1 in handler {}) handle E 2",
    ] {
        assert_eq!(run(body, Order::RightToLeft), "[1, 2]");
    }
}

#[test]
fn a_fault_names_its_cause_and_its_place() {
    use ErrorKind::*;
    let overflow = "integer overflow: the result does not fit in 64 bits";
    for (culprit, kind, message) in [
        ("1 / 0", Primitive, "division by zero"),
        ("1 % 0", Primitive, "division by zero"),
        ("9223372036854775807 + 1", Primitive, overflow),
        ("-9223372036854775808 / -1", Primitive, overflow),
        ("-(-9223372036854775808)", Primitive, overflow),
        ("head []", Primitive, "`head` of an empty list"),
        ("fst = fst", Primitive, "`=` cannot compare a function"),
        (
            "1 = true",
            Stuck,
            "`=` cannot compare an integer with a boolean",
        ),
        ("1 + true", Stuck, "`+` needs integers, but got a boolean"),
        (
            "1 :: 2",
            Stuck,
            "`::` needs a list on its right, but got an integer",
        ),
        ("[] ++ ()", Stuck, "`++` needs lists, but got `()`"),
        ("fst [1]", Stuck, "`fst` needs a pair, but got a list"),
        (
            "if 0 then 1 else 2",
            Stuck,
            "`if` needs a boolean, but got an integer",
        ),
        (
            "with E handle 1",
            Stuck,
            "`with` needs a handler, but got an operation",
        ),
        (
            "handler {} 1",
            Stuck,
            "only a function or an operation can be applied, but this is a handler",
        ),
        ("Child 1", UnhandledEffect, "unhandled effect `Child`"),
        ("throw", UncaughtThrow, "uncaught `throw`"),
        (
            "shift k -> 1",
            ShiftWithoutReset,
            "`shift` has no `reset` around it",
        ),
    ] {
        let body = format!("let f _ = {culprit} in (0, f ())");
        let error =
            reference::run(&program(&body), &Options::default(), &mut || false).unwrap_err();
        let place = &format!("{}{body}", crate::support::EFFECTS)[error.span().unwrap().range()];
        assert_eq!(
            (error.kind(), error.message(), place),
            (kind, message, culprit)
        );
    }
}
