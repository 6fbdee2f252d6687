//! Small seeded programs made with no thought for types. The checker picks out the good ones.

use fastrand::Rng;

/// `@` is any expression. `@x` is one in which a new variable `x` is in scope.
const COMMON: &[&str] = &[
    "(fun x -> @x)",
    "(let x = @ in @x)",
    "(let x = @ in (@x, @x))",
    "(let x = @ in (x 1, x true))",
    "(let rec x y = @xy in @x)",
    "(@ @)",
    "(@ + @)",
    "(@ && @)",
    "(@, @)",
    "[@]",
    "[@, @]",
    "(fst @)",
    "(if true then @ else @)",
    "(if false then @ else @)",
];
const HANDLERS: &[&str] = &[
    "(A @)",
    "(B @)",
    "(B 1 + @)",
    "(B 1)",
    "(C @)",
    "B",
    "throw",
    "(try @ catch @)",
    "(with @ handle @)",
    "handler { A(x; y) -> @xy }",
    "(with handler { A(x; y) -> @xy } handle @)",
    "(with handler { B(x; y) -> y @xy; return x -> @x } handle @)",
    "(with handler { C(x; y) -> y @xy } handle @)",
];
const SHIFT_RESET: &[&str] = &[
    "reset (@)",
    "reset (@)",
    "reset (1 + @)",
    "(shift x -> @x)",
    "(shift x -> x @x)",
    "(shift x -> [x @x, x @x])",
];

pub fn with_handlers(seed: u64) -> String {
    let declarations = "effect A : int -> int\neffect B <: A\n\
        effect C : (int -> int ! {B}) -> int -> int ! {A}\n";
    let form = "with handler { B(x; y) -> y 1; C(x; y) -> y x } handle @";
    declarations.to_owned() + &fill(&mut Rng::with_seed(seed), form, HANDLERS, &[], 4)
}

pub fn with_shift_reset(seed: u64) -> String {
    fill(&mut Rng::with_seed(seed), "reset (@)", SHIFT_RESET, &[], 4)
}

fn fill(rng: &mut Rng, form: &str, special: &[&str], scope: &[char], depth: u32) -> String {
    let mut pieces = form.split('@');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(['x', 'y']);
        let bound = piece[..piece.len() - rest.len()].chars();
        let scope: Vec<_> = scope.iter().copied().chain(bound).collect();
        if rng.u32(..4) <= depth && depth > 0 {
            let forms = if rng.bool() { COMMON } else { special };
            let form = rng.choice(forms).unwrap();
            text += &fill(rng, form, special, &scope, depth - 1);
        } else if let Some(variable) = rng.choice(&scope).filter(|_| rng.u8(..3) > 0) {
            text.push(*variable);
        } else {
            text += rng
                .choice(["1", "2", "3", "true", "[]", "(fun x -> x)"])
                .unwrap();
        }
        text += rest;
    }
    text
}
