use ruffian_calculus::ast::Expr;
use ruffian_calculus::runtime::Env;
use ruffian_calculus::{Source, parse};

use crate::support::{EFFECTS, program, try_parse};

#[test]
fn variables_resolve_to_the_nearest_binder() {
    let text = "effect A : (int -> int ! {B, throw}) * int list -> int ! {A} => unit
        effect B <: A
        let x = 1 in let rec f y = f (x + y) in
        with handler { return x -> x; B(x; k) -> k x } handle [f x, -1]";
    let program = parse(&Source::new("test", text).unwrap()).unwrap();
    let variables: Vec<_> = program
        .exprs()
        .filter_map(|(_, expr)| match *expr {
            Expr::Var { binder, index } => Some(format!("{}{index}", program[binder].name)),
            _ => None,
        })
        .collect();
    assert_eq!(variables, ["f1", "x2", "y0", "x0", "k0", "x1", "f0", "x1"]);
}

#[test]
fn an_environment_finds_every_index() {
    let mut env = Env::new();
    for size in 1..=200 {
        env = env.push(size);
        assert!((0..size).all(|index| *env.get(index) == size - index));
    }
}

fn printed(body: &str) -> String {
    program(body).to_string().replace(EFFECTS, "")
}

#[test]
fn precedence_is_ocamls() {
    for (bare, bracketed) in [
        ("1 + 2 * 3 - 4", "(1 + (2 * 3)) - 4"),
        ("1 / 2 % 3 * 4", "((1 / 2) % 3) * 4"),
        (
            "1 :: 2 + 3 :: E ++ E ++ 4 :: E",
            "(1 :: ((2 + 3) :: E)) ++ (E ++ (4 :: E))",
        ),
        (
            "1 < 2 = true && E ++ E <> E || false || true",
            "(((1 < 2) = true) && ((E ++ E) <> E)) || (false || true)",
        ),
        ("-E 1 * 2", "(-(E 1)) * 2"),
        ("E - 1", "(E) - (1)"),
        ("1 - -1", "1 - (-1)"),
        (
            "not true && fst E 1 2 = 3",
            "(not true) && ((((fst E) 1) 2) = 3)",
        ),
        ("if true then 1 else 2 + 3", "if true then 1 else (2 + 3)"),
        (
            "with E handle try 1 catch 2 + 3",
            "with E handle (try 1 catch (2 + 3))",
        ),
        (
            "reset (1) 2 + E throw handler {}",
            "((reset (1)) 2) + ((E throw) (handler {}))",
        ),
    ] {
        assert_eq!(printed(bracketed), bare);
        assert_eq!(printed(bare), bare);
    }
}

#[test]
fn the_printer_keeps_the_brackets_that_matter() {
    for text in [
        "1 - (2 - 3)",
        "(1 + 2) * 3",
        "(1 :: E) :: E",
        "(true || true) || true",
        "E (-1) (E 1) (fst E) [1] (1 :: E)",
        "(-1) 2",
        "-1 2",
        "-(1)",
        "-(-1)",
        "-(-E)",
        "-9223372036854775808",
        "(fun x -> x) (let y = 1 in y) + (if true then 1 else 2)",
        "handler { return x -> x; F(a; b) -> b a; E(_; _) -> handler {} }",
    ] {
        assert_eq!(printed(text), text);
    }
}

#[test]
fn sugar_expands() {
    for (sweet, plain) in [
        ("fun x y -> x", "fun x -> fun y -> x"),
        ("let f x y = y in f", "let f = fun x -> fun y -> y in f"),
        ("let rec f x y = f in f", "let rec f x = fun y -> f in f"),
        ("E head", "E (fun x -> head x)"),
        ("1 :: 2 :: [3,]", "[1, 2, 3]"),
        (
            "1_000 + let x' = 1 in x' + 2",
            "1000 + (let x' = 1 in x' + 2)",
        ),
        ("fun x => x", "fun x -> x"),
        (
            "handler { E(x; k) -> x; return x -> x; }",
            "handler { return x -> x; E(x; k) -> x }",
        ),
    ] {
        assert_eq!(printed(sweet), plain);
    }
}

#[test]
fn signatures_print_back() {
    for signature in [
        "int * bool list -> (unit * int) list list",
        "(int -> int ! {A, B, throw}) -> int -> bool -> int ! {A}",
        "unit -> int -> (bool -> int) ! {A}",
        "(int ! {B} => (int -> int) ! {throw}) * (int * int) -> int => bool",
    ] {
        let text = format!("effect A : {signature}\neffect B <: A\n()");
        assert_eq!(try_parse(&text).unwrap().to_string(), text);
    }
}

#[test]
fn a_rejection_names_its_cause_and_its_place() {
    // `@` marks where the error points.
    for (marked, message) in [
        ("@", "expected an expression, found the end of the program"),
        (
            "1 +@ # more to come",
            "expected an expression, found the end of the program",
        ),
        (
            "1 @)",
            "expected an operator or the end of the program, found `)`",
        ),
        ("(1, 2@, 3)", "expected `)`, found `,`"),
        ("[1@; 2]", "expected `,` or `]`, found `;`"),
        (
            "if true then 1@",
            "expected `else`, found the end of the program",
        ),
        ("let x = 1 @let y = 2 in y", "expected `in`, found `let`"),
        (
            "let @tail = 1 in 2",
            "expected a variable name, found `tail`",
        ),
        ("let rec f @= 1 in f", "expected a parameter, found `=`"),
        ("fun @(a, b) -> 1", "expected a variable name, found `(`"),
        ("reset @1", "expected `(`, found `1`"),
        ("let f x = @f x in 1", "unbound variable `f`"),
        ("(fun x -> x) @x", "unbound variable `x`"),
        ("let _ = 1 in @_", "`_` ignores a value and cannot be read"),
        ("@Ask 1", "undeclared effect `Ask`"),
        (
            "handler { @op(x; k) -> 1 }",
            "expected `return` or a capitalised effect name, found `op`",
        ),
        (
            "handler { return x -> 1; @return y -> 2 }",
            "this handler has two clauses for `return`",
        ),
        (
            "effect A : int -> int\nhandler { A(x@, k) -> 1 }",
            "expected `;`, found `,`",
        ),
        (
            "effect A : int -> int\nhandler { A(x; k) -> 1; @A(x; k) -> 2 }",
            "this handler has two clauses for `A`",
        ),
        (
            "effect A : int -> int\neffect @A : int -> int\n1",
            "effect `A` is declared twice",
        ),
        (
            "effect A <: @A\n1",
            "`A` must be declared before its children",
        ),
        ("effect A <: @B\n1", "undeclared effect `B`"),
        (
            "effect A\n@1",
            "expected `:` and a signature, or `<:` and a parent, found `1`",
        ),
        (
            "effect @ask : int -> int\n1",
            "expected a capitalised effect name, found `ask`",
        ),
        (
            "effect A : @string -> int\n1",
            "expected a type, found `string`",
        ),
        (
            "effect A : int -> @int ! {A}\n1",
            "only a function's result or a side of a handler type can have effects",
        ),
        (
            "effect A : int -> int\neffect B <: A @: int -> int\n1",
            "a child effect has its parent's signature, and cannot declare its own",
        ),
        (
            "@9223372036854775808",
            "`9223372036854775808` does not fit in a 64-bit integer",
        ),
        ("@0x10", "`0x10` is not a decimal integer"),
        ("1@.5", "unexpected character `.`"),
        ("1 @& 2", "unexpected character `&`"),
        ("1 @\u{2212} 2", "unexpected character `\u{2212}` (U+2212)"),
        ("1 @\u{1b}", "unexpected character U+001B"),
    ] {
        let error = try_parse(&marked.replace('@', "")).unwrap_err();
        assert_eq!(
            (error.message(), marked.find('@')),
            (message, Some(error.span().unwrap().range().start)),
            "{marked}"
        );
    }
}
