use std::collections::BTreeMap;

use ruffian_calculus::oracle::{Case, ClauseKind, Event, candidates, generate, shrink};

use crate::support::EFFECTS;

fn case(body: &str) -> Case {
    Case::new(&format!("{EFFECTS}{body}")).unwrap()
}

#[test]
fn the_engines_agree_on_random_programs() {
    let mut reached: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in 0..2_000 {
        let case = generate(seed);
        let observations = case.observe();
        let reference = &observations[0].1;
        if observations
            .iter()
            .any(|(_, observation)| observation != reference)
        {
            panic!(
                "seed {seed} shrinks to {:#}",
                shrink(case, |case| !case.engines_agree()).to_json()
            );
        }
        let kinds = case.clause_kinds();
        for kind in [
            ClauseKind::InPlace,
            ClauseKind::Scoped,
            ClauseKind::Escaping,
        ] {
            let ran = reference
                .order
                .iter()
                .any(|event| kinds[event.clause] == kind);
            *reached.entry(kind.name()).or_default() += usize::from(ran);
        }
        for ending in ["unhandled", "throw"] {
            *reached.entry(ending).or_default() +=
                usize::from(reference.result.starts_with(ending));
        }
    }
    println!("programs that reached each kind of clause and of ending: {reached:?}");
    assert!(
        ["in_place", "scoped", "escaping"]
            .iter()
            .all(|kind| reached[kind] > 1000),
        "{reached:?}"
    );
    assert!(
        ["unhandled", "throw"]
            .iter()
            .all(|ending| (20..200).contains(&reached[ending])),
        "{reached:?}"
    );
}

#[test]
fn a_seed_fixes_its_program() {
    assert_eq!(generate(7).source(), generate(7).source());
    assert_ne!(generate(7).source(), generate(8).source());
}

#[test]
fn every_engine_reports_which_clause_took_which_effect() {
    let case = case(
        "with handler { E(x; k) -> k x; Child(x; k) -> k (-x) } handle F (Grandchild 1 + Sibling 3)",
    );
    let event = |effect: &str, clause, argument: &str| Event {
        effect: effect.into(),
        clause,
        argument: argument.into(),
    };
    for (_, observation) in case.observe() {
        assert_eq!(observation.result, "unhandled F");
        assert_eq!(
            observation.order,
            [event("Grandchild", 1, "1"), event("Sibling", 0, "3")]
        );
    }
}

#[test]
fn clauses_are_classified_by_their_use_of_k() {
    use ClauseKind::*;
    for (body, kind) in [
        ("x", InPlace),
        ("let y = F x in if y = 0 then k y else 0", InPlace),
        ("k (try F x catch 0)", InPlace),
        ("k x + 1", Scoped),
        ("let y = k x in y", Scoped),
        ("try k x catch 0", Scoped),
        ("k", Escaping),
        ("fun s -> k s", Escaping),
        ("with handler {} handle k x", Escaping),
    ] {
        assert_eq!(
            case(&format!("with handler {{ E(x; k) -> {body} }} handle 0")).clause_kinds(),
            [kind],
            "{body}"
        );
    }
}

#[test]
fn programs_that_implementations_may_differ_on_are_refused() {
    for (body, reason) in [
        (
            "with handler { E(x; k) -> k 1 + k 2 } handle E 0",
            "this continuation was already resumed",
        ),
        ("let rec f x = f x in f 0", "no result after 5000 steps"),
        ("(1, 2)", "the oracle compares only integers, not (1, 2)"),
        ("1 / 0", "division by zero"),
        ("reset (shift k -> 1)", "`shift` has no Ruby translation"),
    ] {
        assert_eq!(
            Case::new(&format!("{EFFECTS}{body}"))
                .err()
                .unwrap()
                .message(),
            reason
        );
    }
}

#[test]
fn the_ruby_translation_keeps_tail_calls_and_scopes() {
    let text = "effect E : int -> int\neffect Child <: E
        with handler { return end -> end * 2; E(x; k) -> let x = x % 2 in k (x + 1) } handle 10 + Child 3";
    assert_eq!(
        Case::new(text).unwrap().ruby(),
        r#"TRACE = []
Thrown = Class.new(StandardError)
E = Ruffian::Effect.new(name: "E")
Child = Ruffian::Effect.new(E, name: "Child")

Ruffian.handler
  .on(E) do |k, x|
    TRACE << [k.effect.name, 0, x]
    x_2 = x.remainder(2)
    k[x_2 + 1]
  end
  .to { |end_2| end_2 * 2 }
  .run { 10 + Child.perform(3) }
"#
    );
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs() {
    // Stands for an implementation that mishandles scoped clauses.
    let fails = |case: &Case| {
        let kinds = case.clause_kinds();
        case.observe()[0]
            .1
            .order
            .iter()
            .any(|event| kinds[event.clause] == ClauseKind::Scoped)
    };
    let large = (0..)
        .map(generate)
        .find(|case| (800..1500).contains(&case.source().len()) && fails(case))
        .unwrap();
    let small = shrink(large, fails);
    assert!(
        fails(&small) && small.source().len() < 200,
        "{}",
        small.source()
    );
    assert_eq!(candidates(&Case::new("0").unwrap()).count(), 0);
}
