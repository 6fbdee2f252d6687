//! Selection through the chain, against a naive search, on seeded random trees and chains.

use fastrand::Rng;
use ruffian_core::{Chain, ClauseTable, Effect, Frame, Link};

struct Node<'a> {
    link: Link<Handle<'a>>,
    /// A clause is its position in `written`.
    table: ClauseTable<usize>,
    written: Vec<usize>,
    index: usize,
}

#[derive(Clone, Copy)]
struct Handle<'a>(&'a Node<'a>);

impl Frame for Handle<'_> {
    type Clause = usize;

    fn link(&self) -> &Link<Self> {
        &self.0.link
    }

    fn clauses(&self) -> &ClauseTable<usize> {
        &self.0.table
    }
}

struct Forest {
    effects: Vec<Effect>,
    parents: Vec<Option<usize>>,
}

impl Forest {
    fn random(rng: &mut Rng) -> Self {
        let (mut effects, mut parents) = (Vec::<Effect>::new(), Vec::new());
        for count in 0..rng.usize(1..40) {
            let parent = (count > 0 && rng.u8(..5) > 0).then(|| rng.usize(..count));
            effects.push(Effect::new(parent.map(|parent| &effects[parent])));
            parents.push(parent);
        }
        Self { effects, parents }
    }

    fn distance(&self, from: usize, to: usize) -> Option<usize> {
        if from == to {
            return Some(0);
        }
        Some(self.distance(self.parents[from]?, to)? + 1)
    }

    /// The closest match, and among equals the one written last.
    fn naive_select(&self, written: &[usize], effect: usize) -> Option<usize> {
        let matches = written.iter().enumerate().rev();
        let ranked = matches.filter_map(|(at, &on)| Some((self.distance(effect, on)?, at)));
        ranked
            .min_by_key(|&(distance, _)| distance)
            .map(|(_, at)| at)
    }

    fn random_node<'a>(&self, rng: &mut Rng, index: usize) -> Node<'a> {
        let count = if rng.bool() {
            rng.usize(..3)
        } else {
            rng.usize(..30)
        };
        let written: Vec<usize> = (0..count)
            .map(|_| rng.usize(..self.effects.len()))
            .collect();
        let mut table = ClauseTable::new();
        for (at, &on) in written.iter().enumerate() {
            table.insert(&self.effects[on], at);
        }
        Node {
            link: Link::new(),
            table,
            written,
            index,
        }
    }
}

#[test]
fn subtyping_is_reachability_by_parent_links() {
    for seed in 0..50 {
        let forest = Forest::random(&mut Rng::with_seed(seed));
        for (a, left) in forest.effects.iter().enumerate() {
            for (b, right) in forest.effects.iter().enumerate() {
                assert_eq!(
                    left.is_a(right),
                    forest.distance(a, b).is_some(),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn the_chain_agrees_with_a_naive_search_while_frames_move_and_are_reused() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let forest = Forest::random(&mut rng);
        let nodes: Vec<Node> = (0..8).map(|i| forest.random_node(&mut rng, i)).collect();
        let chain = Chain::new();
        let mut parents = [None; 8];
        nodes
            .iter()
            .for_each(|node| chain.attach(Handle(node), None));

        for _ in 0..400 {
            let at = rng.usize(..nodes.len());
            if rng.u8(..12) == 0 {
                parents[at] = (at > 0 && rng.u8(..6) > 0).then(|| rng.usize(..at));
                let parent = parents[at].map(|parent| Handle(&nodes[parent]));
                if parents.contains(&Some(at)) || rng.bool() {
                    nodes[at].link.detach();
                    chain.reattach(Handle(&nodes[at]), parent);
                } else {
                    chain.attach(Handle(&nodes[at]), parent);
                }
            }
            let effect = rng.usize(..forest.effects.len().min(6)) * 7 % forest.effects.len();
            let path = || std::iter::successors(Some(at), |&frame| parents[frame]);
            let expected = path()
                .find_map(|i| Some((i, forest.naive_select(&nodes[i].written, effect)?)))
                .ok_or(path().last());
            let actual = chain
                .find(Handle(&nodes[at]), &forest.effects[effect])
                .map(|found| (found.frame.0.index, *found.frame.clauses().at(found.slot)))
                .map_err(|outermost| Some(outermost.0.index));
            assert_eq!(actual, expected, "seed {seed}");
        }
    }
}

#[test]
fn a_very_deep_hierarchy_is_dropped_without_recursion() {
    let root = Effect::new(None);
    let leaf = (0..1_000_000).fold(root.clone(), |parent, _| Effect::new(Some(&parent)));
    assert!(leaf.is_a(&root));
    drop(leaf);
}
