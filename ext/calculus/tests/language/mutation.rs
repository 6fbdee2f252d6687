//! Seeded fuzzing of the parser. `MUTATIONS=1000000 cargo test --release mutation` runs it longer.

use fastrand::Rng;
use ruffian_calculus::reference::Stepper;
use ruffian_calculus::{Engine, Options, Source, oracle, parse};

use crate::support::{examples, outcome, try_parse};

const PIECES: &str = "let rec in fun -> => if then else with handle handler return try catch throw reset shift effect \
    perform continue val mod (* *) != () | \
    <: : ! int list ( ) [ ] { } , ; :: ++ - * = && not fst _ x E0 0 9223372036854775808 # \t \r \n \0 é \u{FEFF} 継";

fn mutate(rng: &mut Rng, pieces: &[&str], bytes: &mut Vec<u8>) {
    let start = rng.usize(..=bytes.len());
    let range = start..bytes.len().min(start + rng.usize(..8));
    match rng.u8(..6) {
        0 => drop(bytes.drain(range)),
        1 => drop(bytes.splice(range, [rng.u8(..)])),
        2 => drop(bytes.splice(start..start, bytes[range].to_vec())),
        3 => bytes.truncate(start.max(bytes.len() / 2)),
        _ => {
            let gap = bytes[start..]
                .iter()
                .position(|&byte| byte == b' ')
                .map_or(start, |offset| start + offset);
            bytes.splice(
                gap..gap,
                format!(" {}", pieces[rng.usize(..pieces.len())]).into_bytes(),
            );
        }
    }
}

/// Any bytes give a diagnostic that renders, or a program that prints, parses back and runs alike.
fn check(bytes: &[u8]) -> bool {
    let source = Source::decode("mutant.meff", bytes).unwrap();
    let program = match parse(&source) {
        Ok(program) => program,
        Err(error) => {
            let at = source.position(error.span().unwrap());
            let report = error.render(&source, false);
            assert!(
                report.contains(&format!("mutant.meff:{}:{}\n", at.line, at.column)),
                "{report}\n{:?}",
                source.text()
            );
            return false;
        }
    };
    let printed = program.to_string();
    let reparsed = try_parse(&printed).unwrap();
    assert_eq!(reparsed.to_string(), printed);
    let options = Options {
        max_steps: Some(200),
        ..Options::default()
    };
    assert_eq!(
        outcome(Engine::Reference, &reparsed, &options),
        outcome(Engine::Reference, &program, &options)
    );
    assert!(Stepper::new(program, &options).take(4).count() > 0);
    true
}

#[test]
fn mutated_programs_never_panic() {
    let rounds = std::env::var("MUTATIONS").map_or(4_000, |rounds| rounds.parse().unwrap());
    let random = (0..40)
        .map(|seed| oracle::generate(seed).source().to_owned())
        .filter(|text| text.len() < 1000);
    let corpus: Vec<_> = examples()
        .into_iter()
        .map(|(_, text)| text)
        .chain(random)
        .collect();
    let pieces: Vec<_> = PIECES.split(' ').collect();
    let mut rng = Rng::with_seed(6);
    let accepted = (0..rounds).filter(|_| {
        let mut bytes = corpus[rng.usize(..corpus.len())].clone().into_bytes();
        (0..rng.usize(1..=3)).for_each(|_| mutate(&mut rng, &pieces, &mut bytes));
        check(&bytes)
    });
    assert!((rounds / 50..rounds).contains(&accepted.count()));
}
