//! The types that are inferred, and the errors about their shapes.

use super::{assert_checks, run};

#[test]
fn data() {
    assert_checks(&[
        ("(1, (true, ()))", "int * (bool * unit)"),
        ("[(1, [true])]", "(int * bool list) list"),
        ("[]", "'a list"),
        ("fst", "'a * 'b -> 'a"),
        ("fun a b -> a = b", "'a -> 'a -> bool"),
        (
            "fun a b -> head a :: tail b ++ a",
            "'a list -> 'a list -> 'a list",
        ),
    ]);
}

#[test]
fn functions_pass_on_the_effects_of_what_they_call() {
    assert_checks(&[
        ("Ask", "unit -> int ! {Ask}"),
        ("fun f x -> f (f x)", "('a -> 'a ! {'e}) -> 'a -> 'a ! {'e}"),
        (
            "fun f g x -> f (g x)",
            "('a -> 'b ! {'e}) -> ('c -> 'a ! {'e2}) -> 'c -> 'b ! {'e, 'e2}",
        ),
        (
            "fun x -> let y = Ask x in fun z -> y + z",
            "unit -> (int -> int) ! {Ask}",
        ),
        (
            "let rec map f l = if empty l then [] else f (head l) :: map f (tail l) in map",
            "('a -> 'b ! {'e}) -> 'a list -> 'b list ! {'e}",
        ),
    ]);
}

#[test]
fn handlers_take_effects_out() {
    assert_checks(&[
        (
            "handler { Ask(_; k) -> k 1 }",
            "'a ! {Ask, 'e} => 'a ! {'e}",
        ),
        (
            "handler { return x -> [x]; Flip(_; k) -> k true ++ k false }",
            "'a ! {Flip, 'e} => 'a list ! {'e}",
        ),
        (
            "handler { Ask(_; k) -> k (Failure 1) }",
            "'a ! {Ask, 'e} => 'a ! {Failure, 'e}",
        ),
        (
            "fun h -> with h handle Ask ()",
            "(int ! {Ask} => 'a ! {'e}) -> 'a ! {'e}",
        ),
        (
            "fun f -> try f () catch 0",
            "(unit -> int ! {throw, 'e}) -> int ! {'e}",
        ),
        (
            "fun f -> (fun _ -> try f () catch 0, fun _ -> f ())",
            "(unit -> int ! {'e}) -> ('a -> int ! {'e - throw}) * ('b -> int ! {'e})",
        ),
    ]);
}

#[test]
fn a_signature_bounds_what_is_passed_to_its_operation() {
    let text = "effect Fork : (unit -> unit ! {Ask}) -> unit\nfun f -> Fork f";
    assert_checks(&[(text, "(unit -> unit ! {Ask}) -> unit ! {Fork}")]);
}

#[test]
fn a_let_is_used_at_several_types_and_with_several_effects() {
    let map = "let rec map f l = if empty l then [] else f (head l) :: map f (tail l) in";
    let uses = "(map not [true], with handler { Ask(_; k) -> k 7 } handle map Ask [(), ()])";
    assert_eq!(run(&format!("{map} {uses}")), "([false], [7, 7])");
    let handler = "let h = handler { Ask(_; k) -> k 1 } in
        (with h handle Ask () = 1, try with h handle Ask () + throw catch 5)";
    assert_eq!(run(handler), "(true, 5)");
}

#[test]
fn a_let_is_polymorphic_even_if_its_value_has_effects() {
    let text = "with handler { return x -> [x]; Flip(_; k) -> k true ++ k false } handle
        let pick = if Flip () then fun a b -> a else fun a b -> b in (pick 1 2, pick true false)";
    assert_eq!(run(text), "[(1, true), (2, false)]");
}

#[test]
fn one_use_does_not_make_a_pure_function_impure() {
    let text = "(fun f -> let y = f 0 in let _ = [f, Failure] in f y) (fun x -> x + 1)";
    assert_eq!(run(text), "2");
}

#[test]
fn wrapping_keeps_the_effects_of_two_parameters_apart() {
    let first = "let first a b = fst (a, [fun x -> a x, fun x -> b x]) in";
    assert_eq!(
        run(&format!("{first} first not (fun _ -> throw) true")),
        "false"
    );
}

#[test]
fn what_is_not_inferred() {
    assert_checks(&[
        (
            "fun id -> (id 1, id true)",
            "this has type `bool`, but `int` is expected @ true",
        ),
        (
            "let rec f x = (f 1, f true) = ((), ()) in f",
            "this has type `bool`, but `int` is expected @ true",
        ),
        (
            "fun x -> x x",
            "this has type `'a -> 'b`, but `'a` is expected @ x",
        ),
        (
            "if true then 1 else Ask ()",
            "effect `Ask` can go unhandled @ Ask ()",
        ),
        (
            "let first a b = fst (a, [a, b]) in first (fun x -> x) Failure 1",
            "effect `Failure` can go unhandled @ Failure",
        ),
    ]);
}

#[test]
fn a_mismatch_points_at_the_culprit() {
    assert_checks(&[
        (
            "1 + true",
            "this has type `bool`, but `int` is expected @ true",
        ),
        (
            "if 1 then 2 else 3",
            "this has type `int`, but `bool` is expected @ 1",
        ),
        (
            "if true then 2 else let x = () in x",
            "this has type `unit`, but `int` is expected @ x",
        ),
        (
            "true && 1",
            "this has type `int`, but `bool` is expected @ 1",
        ),
        (
            "[1, true]",
            "this has type `bool`, but `int` is expected @ true",
        ),
        (
            "1 :: 2",
            "this has type `int`, but `int list` is expected @ 2",
        ),
        ("1 = ()", "this has type `unit`, but `int` is expected @ ()"),
        ("1 2", "this has type `int`, but a function is expected @ 1"),
        (
            "fst [1]",
            "this has type `int list`, but a pair is expected @ [1]",
        ),
        (
            "head (1, 2)",
            "this has type `int * int`, but a list is expected @ (1, 2)",
        ),
        (
            "with Ask handle 1",
            "this has type `unit -> int`, but a handler is expected @ Ask",
        ),
        ("Ask 1", "this has type `int`, but `unit` is expected @ 1"),
        (
            "handler { Flip(_; k) -> k 1 }",
            "this has type `int`, but `bool` is expected @ 1",
        ),
        (
            "try 1 catch false",
            "this has type `bool`, but `int` is expected @ false",
        ),
    ]);
}
