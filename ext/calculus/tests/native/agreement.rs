//! Against the reference engine, on programs that mix handlers, `try` and `shift`.

use fastrand::Rng;
use ruffian_calculus::{ErrorKind, Options, Order, native, reference};

use crate::program;
use crate::semantics::VALUES;

/// Each `_` is an integer expression. `x` is always an integer, and `k`, `j` and `f` are functions.
const FORMS: &[&str] = &[
    "_ + _",
    "_ - _",
    "if _ < _ then _ else _",
    "let x = _ in _",
    "let f = fun x -> _ in _",
    "let j = k in _",
    "f _",
    "k _",
    "k _",
    "j _",
    "E _",
    "Child _",
    "Grandchild _",
    "F _",
    "with handler { E(x; k) -> k _ } handle _",
    "with handler { return x -> _; Child(x; k) -> _; F(x; k) -> _ + k _ } handle _",
    "let k = with handler { return x -> fun y -> x; F(x; k) -> fun y -> k y y } handle _ in _",
    "try _ catch _",
    "if _ < _ then throw else _",
    "reset _",
    "reset _",
    "shift k -> _",
    "shift k -> k _",
    "shift k -> _ + k _",
];

fn expression(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 || rng.u8(..8) == 0 {
        return rng.choice(["x", "1", "2", "7"]).unwrap().into();
    }
    let mut pieces = rng.choice(FORMS).unwrap().split('_');
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        format!("{text}({}){piece}", expression(rng, depth - 1))
    })
}

/// Returns whether the run was one-shot, and so could be compared to its end.
fn agree(body: &str, order: Order) -> bool {
    let program = program(body);
    let options = Options {
        order,
        max_steps: Some(100_000),
    };
    let (expected, found) = (
        reference::trace(&program, &options),
        native::trace(&program, &options),
    );
    if found
        .0
        .as_ref()
        .is_err_and(|error| error.kind() == ErrorKind::AlreadyResumed)
    {
        assert!(expected.1.starts_with(&found.1), "{body}");
        return false;
    }
    assert_eq!(found, expected, "{order:?}: {body}");
    true
}

#[test]
fn on_the_examples() {
    for (body, _) in VALUES {
        assert!(agree(body, Order::LeftToRight) && agree(body, Order::RightToLeft));
    }
}

#[test]
fn on_random_programs() {
    const PROGRAMS: u64 = 2_000;
    let one_shot = (0..PROGRAMS).filter(|&seed| {
        let mut rng = Rng::with_seed(seed);
        let body = format!(
            "let x = 3 in let f = fun x -> x * 2 in let k = f in let j = f in
             try with handler {{ E(x; k) -> k (x + 1); F(x; k) -> k x + 1 }} handle reset ({}) catch 0",
            expression(&mut rng, 5)
        );
        agree(&body, rng.choice([Order::LeftToRight, Order::RightToLeft]).unwrap())
    });
    assert!(one_shot.count() as u64 > PROGRAMS / 2);
}

/// A `reset` that the native engine leaves out takes no step; all else counts alike.
#[test]
fn on_the_steps_that_a_program_needs() {
    for (body, _) in VALUES {
        let program = program(body);
        let needed = |run: fn(&_, &_) -> (Result<_, _>, _)| {
            let within = |steps| Options {
                max_steps: Some(steps),
                ..Options::default()
            };
            (0..1_000)
                .find(|&steps| run(&program, &within(steps)).0.is_ok())
                .unwrap()
        };
        let (found, expected) = (needed(native::trace), needed(reference::trace));
        assert!(
            found == expected || found < expected && body.contains("reset"),
            "{body}"
        );
    }
}
