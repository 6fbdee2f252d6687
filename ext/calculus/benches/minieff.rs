//! `cargo bench -p ruffian-calculus` prints lines of `name<TAB>value`. A wrong output stops it.

#[path = "programs/mod.rs"]
mod programs;

use std::time::Instant;

use programs::{BENCHMARKS, long_program};
use ruffian_calculus::{Options, Source, parse, reference, typed};

const ROUNDS: usize = 7;

fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// The median of how many times longer `slow` takes than `fast`, in alternating rounds.
fn median_ratio<T, U>(rounds: usize, slow: impl Fn() -> T, fast: impl Fn() -> U) -> f64 {
    let mut ratios: Vec<_> = (0..rounds)
        .map(|_| seconds(&slow).0 / seconds(&fast).0)
        .collect();
    ratios.sort_by(f64::total_cmp);
    ratios[rounds / 2]
}

fn main() {
    let options = Options::default();
    let source = |text: String| Source::new("bench.meff", &text).unwrap();
    for benchmark in BENCHMARKS {
        let name = benchmark.name;
        let (input, published) = benchmark.large;
        let program = parse(&source(benchmark.with_input(input))).unwrap();
        let (time, output) = seconds(|| typed::run(&program, &options, &mut || false).unwrap());
        assert_eq!(output.to_string(), published, "{name} {input}");
        println!("{name}_{input}_output\t{output}");
        println!("{name}_{input}_machine_seconds\t{time:.3}");

        let input = benchmark.medium;
        let program = parse(&source(benchmark.with_input(input))).unwrap();
        let reference = || reference::run(&program, &options, &mut || false).unwrap();
        let machine = || typed::run(&program, &options, &mut || false).unwrap();
        assert_eq!(machine(), reference(), "{name} {input}");
        let ratio = median_ratio(ROUNDS, reference, machine);
        println!("{name}_{input}_reference_over_machine\t{ratio:.2}");
    }

    let [short, long] = [1_000, 10_000].map(|lines| source(long_program(lines)));
    let check = |source| typed::type_of(source).unwrap();
    let ratio = median_ratio(3 * ROUNDS, || check(&long), || check(&short));
    println!(
        "check_1000_lines_seconds\t{:.4}",
        seconds(|| check(&short)).0
    );
    println!(
        "check_10000_lines_seconds\t{:.4}",
        seconds(|| check(&long)).0
    );
    println!("check_10000_over_1000_lines\t{ratio:.2}");
}
