//! The shared trees against plain lists, on random effect trees.

use fastrand::Rng;

use crate::typed::effects::{EffectSet, Effects, Label};
use crate::{Source, parse};

#[test]
fn sets_agree_with_lists() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let declarations = (0..rng.usize(1..70)).map(|n| match n > 0 && rng.bool() {
            true => format!("effect E{n} <: E{}\n", rng.usize(..n)),
            false => format!("effect E{n} : int -> int\n"),
        });
        let text = declarations.collect::<String>() + "0";
        let program = parse(&Source::new("tree", &text).unwrap()).unwrap();
        let effects = Effects::new(&program);
        let all = program.effects().map(|(effect, _)| effects.label(effect));
        let all: Vec<_> = all.chain([Effects::THROW, Effects::SHIFT]).collect();
        let mut sets: Vec<EffectSet> = (0..6)
            .map(|size| {
                (0..size * size)
                    .map(|_| all[rng.usize(..all.len())])
                    .collect()
            })
            .collect();
        for _ in 0..40 {
            let [a, b] = [(); 2].map(|()| sets[rng.usize(..sets.len())].clone());
            let in_b = |label: Label| b.labels().any(|member| member.covers(label));
            assert!(all.iter().all(|&label| b.covers(label) == in_b(label)));
            assert_eq!(b.includes(&a), a.labels().all(in_b), "seed {seed}");
            assert_eq!(
                a.union(&b),
                a.labels().chain(b.labels()).collect(),
                "seed {seed}"
            );
            assert_eq!(
                a.without(&b),
                a.labels().filter(|&it| !in_b(it)).collect(),
                "seed {seed}"
            );
            sets.extend([a.union(&b), a.without(&b)]);
        }
    }
}
