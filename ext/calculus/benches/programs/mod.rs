//! The programs of the benchmark. The tests run them too.

/// A multi-shot program of effect-handlers-bench. As written, it has the suite's small input.
pub struct Benchmark {
    pub name: &'static str,
    pub text: &'static str,
    /// An input at which the reference engine is quick enough to time again and again.
    pub medium: u32,
    /// The suite's large input and its published output.
    pub large: (u32, &'static str),
}

pub const BENCHMARKS: [Benchmark; 3] = [
    Benchmark {
        name: "nqueens",
        text: include_str!("nqueens.meff"),
        medium: 9,
        large: (12, "14200"),
    },
    Benchmark {
        name: "triples",
        text: include_str!("triples.meff"),
        medium: 120,
        large: (300, "460212934"),
    },
    Benchmark {
        name: "tree_explore",
        text: include_str!("tree_explore.meff"),
        medium: 12,
        large: (16, "1005"),
    },
];

impl Benchmark {
    pub fn with_input(&self, input: u32) -> String {
        let (before, line) = self.text.split_once("\nlet n = ").unwrap();
        let after = line.trim_start_matches(|c: char| c.is_ascii_digit());
        format!("{before}\nlet n = {input}{after}")
    }
}

/// One definition a line: polymorphic functions and handlers, each group built on the one before.
pub fn long_program(lines: usize) -> String {
    let mut text = "effect Ask : unit -> int\neffect Log : int -> int\neffect Warn <: Log\n\
        let step0 f x = f x in\n"
        .to_owned();
    let groups = lines / 5 - 1;
    for (last, n) in (0..groups).zip(1..) {
        text += &format!(
            "let rec map{n} f l = if empty l then [] else f (head l) :: map{n} f (tail l) in
let log{n} = handler {{ Log(x; k) -> k (x + {n}); return x -> (x, {n}) }} in
let step{n} f x = fst (with log{n} handle if Warn (Ask ()) < 0 then throw else step{last} f x) in
let ints{n} = map{n} (fun x -> x * 2) [1, 2, {n}] in
let test{n} _ = map{n} (step{n} (fun x -> x > Ask ())) ints{n} in
"
        );
    }
    text + &format!("try with handler {{ Ask(_; k) -> k 3 }} handle test{groups} () catch []\n")
}
