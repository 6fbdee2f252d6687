//! Large and endless programs end well, on a stack smaller than a Ruby fiber's.

use ruffian_calculus::{ErrorKind, Options, limits};

use super::{check, run, run_error, run_with};

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    thread.spawn(test).unwrap().join().unwrap();
}

#[test]
fn recursion_100_000_deep() {
    on_small_stack(|| {
        let sum = |term: &str| format!("let rec sum n = if n = 0 then 0 else {term} in");
        let plain = sum("1 + sum (n - 1)");
        let asking = sum("Ask () + sum (n - 1)");
        let handling = sum("with handler { Ask(_; k) -> k 1 } handle Ask () + sum (n - 1)");
        for text in [
            format!("{plain} sum 100000"),
            format!("{asking} with handler {{ Ask(_; k) -> k 1 }} handle sum 100000"),
            format!("{asking} with handler {{ Ask(_; k) -> k 0 + 1 }} handle sum 100000"),
            format!("{handling} sum 100000"),
        ] {
            assert_eq!(run(&text), "100000", "{text}");
        }
    });
}

#[test]
fn a_long_list_and_a_long_chain_of_closures() {
    on_small_stack(|| {
        let upto =
            "let rec upto n = if n = 0 then [] else 1 :: upto (n - 1) in let l = upto 100000 in";
        assert_eq!(run(&format!("{upto} l ++ [1] = 1 :: l")), "true");
        assert_eq!(run(&format!("{upto} l")).len(), 300_000);
        let wrap = "let rec wrap n f = if n = 0 then f else wrap (n - 1) (fun x -> f x + 1) in";
        assert_eq!(run(&format!("{wrap} wrap 100000 (fun x -> x) 0")), "100000");
    });
}

/// A frame of a thousand values, so that the limit of the stack is soon reached.
fn wide(body: &str) -> String {
    format!("let rec f n = {} {body} in", "let _ = 0 in ".repeat(1_000))
}

#[test]
fn tail_calls_use_constant_space() {
    for next in [
        "f (n - 1)",
        "true && (false || f (n - 1))",
        "try throw catch f (n - 1)",
        "with handler { return _ -> f (n - 1) } handle 0",
        "with handler { Flip(_; _) -> f (n - 1) } handle Flip ()",
    ] {
        let f = wide(&format!("if n = 0 then true else {next}"));
        assert_eq!(run(&format!("{f} f 16500")), "true", "{next}");
    }
}

#[test]
fn resuming_in_tail_position_uses_constant_space() {
    let clause = format!("Ask(_; k) -> {} k 1", "let _ = 0 in ".repeat(1_000));
    let count = "let rec f n = if n = 0 then 0 else f (n - Ask ()) in";
    assert_eq!(
        run(&format!(
            "{count} with handler {{ {clause} }} handle f 16500"
        )),
        "0"
    );
}

#[test]
fn endless_recursion_is_an_error() {
    on_small_stack(|| {
        let error = run_error(&format!("{} f 0", wide("1 + f n")));
        assert_eq!(
            (error.kind(), error.message()),
            (
                ErrorKind::Limit,
                "recursion is too deep: it needs more than the limit of 16000000 values on the machine's stack"
            )
        );
    });
}

#[test]
fn endless_growth_is_an_error() {
    assert_eq!(
        run_error("let rec f l = f (l ++ l) in f [1]").kind(),
        ErrorKind::Limit
    );
}

#[test]
fn programs_at_the_limits_of_the_syntax() {
    on_small_stack(|| {
        let (long, deep) = (limits::TREE_HEIGHT as usize - 10, limits::NESTING / 2 - 10);
        let nest =
            |open: &str, close: &str| format!("{}1{}", open.repeat(deep), close.repeat(deep));
        for (text, value) in [
            (
                format!("let x = 0 in {} x", "let x = x + 1 in ".repeat(long)),
                long,
            ),
            (format!("0{}", " + 1".repeat(long / 4)), long / 4),
            (format!("head [{}7]", "7, ".repeat(long / 4)), 7),
            (nest("let x = ", " in x"), 1),
            (nest("try ", " catch 0"), 1),
            (nest("(fun _ -> ", ") 0"), 1),
            (nest("0 + (if false then 0 else ", ")"), 1),
        ] {
            assert_eq!(run(&text), value.to_string());
        }
        assert_eq!(check(&nest("(0, ", ")")).matches("int").count(), deep + 1);
    });
}

fn doubling(first: &str, times: usize) -> String {
    format!(
        "let f x = {first} in {}",
        "let f x = f (f x) in ".repeat(times)
    )
}

#[test]
fn a_type_that_grows_too_large_is_refused() {
    on_small_stack(|| {
        for first in ["(x, x)", "[x]", "fun _ -> x"] {
            let refusal = check(&format!("{} 0", doubling(first, 40)));
            assert!(refusal.starts_with("a type here has more than the limit of 100000 parts @"));
        }
    });
}

#[test]
fn too_much_work_on_smaller_types_is_refused() {
    let refusal = check(&format!(
        "{} {} 0",
        doubling("[x]", 15),
        "let g = f in ".repeat(1_000)
    ));
    assert!(
        refusal.starts_with("the types in this program take more work than the checker's limit")
    );
}

#[test]
fn a_huge_type_in_a_message_is_cut_short() {
    let message = check(&format!("{} 1 + f 1", doubling("(x, x)", 3)));
    assert!(
        message.len() < 300 && message.contains("…`, but `int` is expected"),
        "{message}"
    );
}

#[test]
fn too_many_captures_are_refused() {
    let names: Vec<_> = (0..3_000).map(|n| format!("x{n}")).collect();
    let text = format!("fun {} -> {}", names.join(" "), names.join(" + "));
    let error = run_with(&text, Options::default()).unwrap_err();
    assert_eq!(
        error.message(),
        "closures capture more than the limit of 4000000 variables"
    );
}
