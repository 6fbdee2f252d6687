//! A perform and its resume against a bare corosensei round trip. The target is a ratio of 5.
//!
//! Short rounds alternate, so that a busy machine slows both sides of each ratio alike.

use std::hint::black_box;
use std::time::Instant;

use corosensei::{Coroutine, CoroutineResult};
use ruffian_core::{Effect, Handler, Runtime, Step};

const ROUNDS: usize = 301;
const TRIPS: u64 = 50_000;

fn bare_round_trips(coroutine: &mut Coroutine<u64, u64, ()>) -> u64 {
    let mut count = 0;
    for _ in 0..black_box(TRIPS) {
        if let CoroutineResult::Yield(value) = coroutine.resume(count) {
            count = value + 1;
        }
    }
    count
}

fn performs(runtime: &Runtime<u64>, handler: &Handler<u64, u64>, effect: Effect) -> u64 {
    let result = runtime.run(|cx| {
        cx.handle(handler, move |cx| {
            let mut count = 0;
            for _ in 0..black_box(TRIPS) {
                count = cx.perform(&effect, count)?;
            }
            Ok(count)
        })
    });
    result.expect("the effect is handled")
}

fn nanoseconds_per_trip(round: impl FnOnce() -> u64) -> f64 {
    let start = Instant::now();
    assert_eq!(round(), TRIPS);
    start.elapsed().as_secs_f64() * 1e9 / TRIPS as f64
}

fn print_median(name: &str, samples: impl Iterator<Item = f64>) {
    let mut samples: Vec<f64> = samples.collect();
    samples.sort_by(f64::total_cmp);
    println!("{name}\t{:.2}", samples[samples.len() / 2]);
}

fn main() {
    let mut echo = Coroutine::new(|yielder, mut value| {
        loop {
            value = yielder.suspend(value);
        }
    });
    let (runtime, next) = (Runtime::default(), Effect::new(None));
    let handler = Handler::new().on(&next, |_, k, count| Ok(Step::Resume(k, count + 1)));

    let rounds: Vec<(f64, f64)> = (0..ROUNDS)
        .map(|_| {
            let bare = nanoseconds_per_trip(|| bare_round_trips(&mut echo));
            let perform =
                nanoseconds_per_trip(|| performs(&runtime, black_box(&handler), next.clone()));
            (bare, perform)
        })
        .collect();

    print_median(
        "corosensei round trip (ns)",
        rounds.iter().map(|round| round.0),
    );
    print_median(
        "Rust perform + resume (ns)",
        rounds.iter().map(|round| round.1),
    );
    print_median(
        "Rust perform + resume / corosensei round trip",
        rounds.iter().map(|(bare, perform)| perform / bare),
    );
}
