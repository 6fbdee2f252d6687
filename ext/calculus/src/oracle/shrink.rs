//! Making a failing case smaller.

use super::Case;
use crate::stack;
use crate::term::{Head, Term};

/// The cases that are one simplification away, shortest first. No chain of them is endless.
pub fn candidates(case: &Case) -> impl Iterator<Item = Case> + use<> {
    let declarations = case.program.print_declarations();
    let body = Term::of(&case.program, case.program.body());
    let simpler = stack::deeper(|| simplifications(&body));
    let mut texts: Vec<_> = simpler
        .iter()
        .map(|body| format!("{declarations}{body}"))
        .collect();
    texts.extend(
        declarations
            .split_inclusive('\n')
            .map(|line| case.source.replacen(line, "", 1)),
    );
    texts.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    texts.dedup();
    // This drops those that lost a binder, get stuck, loop, or resume twice.
    texts.into_iter().filter_map(|text| Case::new(&text).ok())
}

/// Simplifies `case` for as long as it still `fails`.
pub fn shrink(mut case: Case, mut fails: impl FnMut(&Case) -> bool) -> Case {
    while let Some(smaller) = candidates(&case).find(&mut fails) {
        case = smaller;
    }
    case
}

/// Each has fewer nodes than `term`, or as many with one more of them `0`.
fn simplifications(term: &Term) -> Vec<Term> {
    let (head, parts) = (term.head(), term.parts());
    let mut simpler = parts.to_vec();
    simpler.extend(parts.iter().flat_map(|part| part.parts().iter().cloned()));
    if *head != Head::Int(0) {
        simpler.push(Term::leaf(Head::Int(0)));
    }
    for (place, part) in parts.iter().enumerate() {
        if let Head::Handler(patterns) = head {
            let (mut patterns, mut bodies) = (patterns.clone(), parts.to_vec());
            patterns.remove(place);
            bodies.remove(place);
            simpler.push(Term::new(Head::Handler(patterns), bodies));
        }
        for replacement in stack::deeper(|| simplifications(part)) {
            let mut parts = parts.to_vec();
            parts[place] = replacement;
            simpler.push(Term::new(head.clone(), parts));
        }
    }
    simpler
}
