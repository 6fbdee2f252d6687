//! Sizes at which work that grew with the square would take minutes, or pass a limit.

use ruffian_calculus::{ErrorKind, Order, Source, parse_polling, typed};

use crate::support::{EFFECTS, ruffian, try_parse};

#[test]
fn a_perform_passes_any_number_of_handlers() {
    for (around, performs, outermost) in [
        (
            "with handler { F(x; k) -> k x } handle",
            "Child 1",
            "with handler { E(x; k) -> k x } handle f 100000",
        ),
        (
            "with handler { Sibling(x; k) -> k x } handle",
            "Child 0 + F 1",
            "with handler { E(x; k) -> k x; F(x; k) -> k x } handle f 100000",
        ),
        (
            "with handler { F(x; k) -> k x } handle",
            "(shift k -> k 1)",
            "reset (f 100000)",
        ),
    ] {
        for sum in [
            format!("{performs} + f (n - 1)"),
            format!("f (n - 1) + {performs}"),
        ] {
            let text = format!(
                "{EFFECTS}let rec f n = if n = 0 then 0 else {around} {sum} in {outermost}"
            );
            assert_eq!(ruffian("run -", &text).output, "100000\n", "{text}");
        }
    }
}

#[test]
fn effects_that_share_a_bit_of_the_summary_find_their_own_handlers() {
    let declarations: String = (0..130)
        .map(|n| format!("effect E{n} : unit -> int\n"))
        .collect();
    let handlers: String = (0..130)
        .map(|n| format!("with handler {{ E{n}(_; k) -> k {n} }} handle "))
        .collect();
    let order = [0, 63, 126, 1, 127, 64, 0, 129];
    let text = format!(
        "{declarations}{handlers}[{}]",
        order.map(|n| format!("E{n} ()")).join(", ")
    );
    assert_eq!(
        ruffian("run -", text).output.trim_end(),
        format!("{order:?}")
    );
}

#[test]
fn a_long_chain_of_functions_that_each_add_an_effect_is_checked() {
    const LENGTH: usize = 8_000;
    let each = |line: &dyn Fn(usize) -> String| (1..=LENGTH).map(line).collect::<String>();
    let declarations = each(&|n| format!("effect E{n} : int -> int\n"));
    let clauses = each(&|n| format!("E{n}(x; k) -> k x; "));
    for (first, argument) in [("x", "1"), ("x 1", "E1")] {
        // A stride that is prime to the length takes the effects out of order.
        let chain = each(&|n| format!("let f x = f x + E{} 1 in\n", n * 4_001 % LENGTH + 1));
        let text = format!(
            "{declarations}let f x = {first} in {chain}with handler {{ {clauses} }} handle f {argument}"
        );
        assert_eq!(
            ruffian("run --engine machine -", &text).output,
            format!("{}\n", LENGTH + 1)
        );
        let report = ruffian("check -", text.replace("E77(x; k) -> k x;", "")).errors;
        assert!(report.starts_with("error: effect `E77` can go unhandled"));
    }
}

#[test]
fn deeply_nested_lists_are_checked() {
    let text = format!("{}1{}", "[".repeat(9_990), "]".repeat(9_990));
    assert_eq!(
        ruffian("check -", text).output,
        format!("int{}\n", " list".repeat(9_990))
    );
}

#[test]
fn a_long_name_makes_no_endless_type_or_message() {
    let name = "E".repeat(100_000);
    let declaration = format!("effect {name} : int -> int\n");
    let doubled = "let a = (a, a) in ".repeat(13);
    let text = format!("{declaration}let a = {name} in {doubled} a");
    assert_eq!(
        ruffian("check -", text).errors,
        "error: the program's type is longer than the limit of 16000000 characters\n"
    );
    let report = ruffian("check -", format!("{declaration}{name} 1")).errors;
    assert!(report.starts_with("error: effect `EEE"));
    assert!(report.contains("EEE` can go unhandled\n"));
    assert!(report.len() < 5_000, "{}", report.len());
}

#[test]
fn reading_a_long_source_can_be_interrupted_at_any_poll() {
    let text = format!("{}1{}", "(1 + ".repeat(9_000), ")".repeat(9_000));
    let source = Source::new("long", &text).unwrap();
    let interrupted_at = |last: usize| {
        let mut polls = 0;
        let parsed = parse_polling(&source, &mut || {
            polls += 1;
            polls == last
        });
        parsed.err().map(|error| error.kind())
    };
    // The lexer and the parser each poll twice in 36,000 tokens.
    for poll in 1..=4 {
        assert_eq!(interrupted_at(poll), Some(ErrorKind::Interrupted));
    }
    assert_eq!(interrupted_at(5), None);
}

#[test]
fn a_long_check_can_be_interrupted() {
    let program = try_parse(&format!(
        "fun x -> {}x{}",
        "[".repeat(9_990),
        "]".repeat(9_990)
    ))
    .unwrap();
    let mut polls = 0;
    let checked = typed::printed_type(&program, Order::default(), &mut || {
        // A poll may run another pass, as a signal handler can.
        assert_eq!(ruffian("check -", "[1]").output, "int list\n");
        polls += 1;
        polls == 3
    });
    assert_eq!(
        (checked.unwrap_err().kind(), polls),
        (ErrorKind::Interrupted, 3)
    );
}
