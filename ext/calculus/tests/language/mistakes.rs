//! The mistakes that a beginner makes, and what each is told. The cases are in `mistakes.txt`.

use crate::support::ruffian;

const EFFECTS: &str =
    "effect Get : unit -> int  effect Put : int -> unit  effect Log : int -> int\n";

fn commands(words: &str) -> impl Iterator<Item = &str> {
    words.split(' ').flat_map(|command| match command {
        "run" => vec!["run", "run --engine native"],
        other => vec![other],
    })
}

#[test]
fn the_first_error_is_the_real_one() {
    let mut wrong = Vec::new();
    let cases: Vec<_> = include_str!("mistakes.txt").split("\n\n").skip(1).collect();
    assert!(cases.len() > 70);
    for case in cases {
        let (words, rest) = case.split_once('\n').unwrap();
        let mut parts = rest.trim_end().split("\n=> ");
        let marked = format!("{EFFECTS}{}", parts.next().unwrap());
        let (before, _) = marked.split_once('§').unwrap();
        let (line, column) = (
            before.split('\n').count(),
            before.rsplit('\n').next().unwrap().chars().count() + 1,
        );
        let place = format!("<stdin>:{line}:{column}\n");
        let pieces: Vec<_> = parts.chain([&*place]).collect();
        for command in commands(words) {
            let report = ruffian(&format!("{command} -"), marked.replace('§', "")).errors;
            if !pieces.iter().all(|piece| report.contains(piece)) {
                wrong.push(format!("{case}\n{command}: {report}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
