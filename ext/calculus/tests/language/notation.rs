//! The papers' own notation.

use crate::support::{EFFECTS, program, ruffian};

#[test]
fn it_means_what_the_plain_form_does() {
    for (papers, plain) in [
        ("perform (E 1) + 2", "E 1 + 2"),
        ("perform E 1", "E 1"),
        ("fun op -> perform op (perform (F 1))", "fun op -> op (F 1)"),
        (
            "handler { E(n; k) -> continue k n 1 }",
            "handler { E(n; k) -> k n 1 }",
        ),
        ("continue (fun x => x) 4", "(fun x -> x) 4"),
        (
            "reset (5 * shift (fun k -> k 1) - 4)",
            "reset (5 * (shift k -> k 1) - 4)",
        ),
        ("shift(fun k s -> k s) 1", "(shift k -> fun s -> k s) 1"),
        (
            "1 (* a (* nested *) # \n comment, 継続 *) + (**) 2",
            "1 + 2",
        ),
        ("1 != 2", "1 <> 2"),
        ("1 + E 7 mod 2 * 3", "1 + (E 7 % 2) * 3"),
        ("-7 mod 2", "(-7) % 2"),
        ("(fun mod -> E mod) 7 mod 2", "(fun mod -> E mod) 7 % 2"),
        (
            "let mod a b = a mod b in mod 7 2",
            "let mod a b = a % b in mod 7 2",
        ),
        (
            "handler { E(x; k) -> x; val x -> [x] }",
            "handler { return x -> [x]; E(x; k) -> x }",
        ),
        (
            "handler E (val x -> [x]) ((y, k) -> k y)",
            "handler { return x -> [x]; E(y; k) -> k y }",
        ),
        ("let f () = 1 in f ()", "let f = fun () -> 1 in f ()"),
        (
            "let rec f = fun x y -> f x in f",
            "let rec f x y = f x in f",
        ),
    ] {
        assert_eq!(
            program(papers).to_string(),
            program(plain).to_string(),
            "{papers}"
        );
    }
}

#[test]
fn the_papers_examples_run() {
    for (body, value) in [
        (
            "with handler { E(n; k) -> continue k n } handle (perform (E 1)) + (2 + (perform (E 4)))",
            "7",
        ),
        ("reset(5 * shift(fun k -> k (2 + 3)) - 4)", "21"),
        (
            "let coin () = shift (fun k -> [k true , k false]) in reset( if coin() then 1 else 0 )",
            "[1, 0]",
        ),
        (
            "with handler E (val x -> x * 2) ((y, k) -> k (y + 1)) handle perform Child 3",
            "8",
        ),
    ] {
        let text = format!("{EFFECTS}{body}");
        assert_eq!(ruffian("run -", &text).output.trim_end(), value);
        assert_eq!(ruffian("check -", &text).errors, "");
    }
}

#[test]
fn a_unit_parameter_has_the_type_unit() {
    for (text, ty) in [
        ("let f () = 1 in f", "unit -> int"),
        ("let rec f x () = f x () + x in f", "int -> unit -> int"),
        ("fun x -> let () = x in 1", "unit -> int"),
        (
            "effect Get : unit -> int\nhandler { return () -> 1; Get((); k) -> k 1 }",
            "unit ! {Get, 'e} => int ! {'e}",
        ),
    ] {
        assert_eq!(ruffian("check -", text).output.trim_end(), ty);
    }
}
