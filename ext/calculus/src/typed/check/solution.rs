//! The least effects for every row, found once the flow graph is whole.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::complaints::Escape;
use super::flow::{Edge, Flow, Origin, Row, reach};
use super::fuel::Fuel;
use crate::Result;
use crate::typed::effects::{EffectSet, Effects, Label};
use crate::typed::types::{Dirt, Param};

/// For each row its dirt, or an error if an effect reaches a sink.
///
/// The rows in `open` are for the program's user to fill, and get all that they may hold.
pub fn solve(flow: &Flow, open: &[Row], effects: &Effects, fuel: &Fuel) -> Result<Vec<Dirt>> {
    let graph = Graph::new(flow, fuel);
    let performed = flow
        .rows
        .iter()
        .map(|node| node.effects.iter().map(|it| it.0).collect());
    let mut dirts: Vec<_> = performed.map(Dirt::of).collect();
    for &row in open {
        let known = &mut dirts[row.index()].known;
        *known = fuel.union(known, &graph.capacity(row)?)?;
    }
    graph.spread(&mut dirts)?;
    let reached = flow
        .sinks
        .keys()
        .filter(|sink| !dirts[sink.index()].known.is_empty());
    if let Some(escape) = graph.first_escape(reached.copied().collect())? {
        return Err(escape.error(effects));
    }
    let mut params: Vec<(Row, Param)> = flow.params.clone();
    params.sort_by_key(|&(_, param)| param);
    for (start, param) in params {
        for (row, except) in graph.downstream(start)? {
            dirts[row.index()].params.push((param, except));
        }
    }
    Ok(dirts)
}

struct Graph<'a> {
    flow: &'a Flow,
    fuel: &'a Fuel<'a>,
    outflow: Vec<Vec<(Row, &'a Edge)>>,
}

impl<'a> Graph<'a> {
    fn new(flow: &'a Flow, fuel: &'a Fuel) -> Self {
        let mut outflow = vec![Vec::new(); flow.rows.len()];
        for (row, node) in (0..).map(Row).zip(&flow.rows) {
            for edge in &node.edges {
                outflow[edge.from.index()].push((row, edge));
            }
        }
        Self {
            flow,
            fuel,
            outflow,
        }
    }

    fn downstream(&self, start: Row) -> Result<impl Iterator<Item = (Row, EffectSet)> + use<>> {
        let next = |row: Row| {
            let edges = self.outflow[row.index()].iter();
            edges.map(|(to, edge)| (*to, &edge.except))
        };
        Ok(reach(&[start], next, self.fuel)?.into_iter())
    }

    /// The effects that can enter a row and reach no sink.
    fn capacity(&self, row: Row) -> Result<EffectSet> {
        let bounds = (self.downstream(row)?)
            .filter_map(|(row, handled)| self.flow.sinks.contains_key(&row).then_some(handled));
        Ok(bounds.reduce(|a, b| a.intersection(&b)).unwrap_or_default())
    }

    /// Sends each row's effects as far as they go. Outside a cycle, a row sends them once.
    fn spread(&self, dirts: &mut [Dirt]) -> Result<()> {
        let ranks = self.ranks();
        let entry = |row: Row| Reverse((ranks[row.index()], row.0));
        let mut is_queued: Vec<_> = dirts.iter().map(|dirt| !dirt.known.is_empty()).collect();
        let rows = (0..dirts.len() as u32).map(Row);
        let mut queue: BinaryHeap<_> = rows
            .filter(|row| is_queued[row.index()])
            .map(entry)
            .collect();
        while let Some(Reverse((_, from))) = queue.pop() {
            let from = Row(from).index();
            is_queued[from] = false;
            for &(to, edge) in &self.outflow[from] {
                let passing = self.fuel.without(&dirts[from].known, &edge.except)?;
                let known = &mut dirts[to.index()].known;
                let grown = self.fuel.union(known, &passing)?;
                if !grown.is(known) && !std::mem::replace(&mut is_queued[to.index()], true) {
                    queue.push(entry(to));
                }
                *known = grown;
            }
        }
        Ok(())
    }

    /// For each row a number, which is greater than those of the rows upstream, cycles apart.
    fn ranks(&self) -> Vec<u32> {
        let rows = &self.flow.rows;
        let (mut ranks, mut is_seen, mut rank) = (vec![0; rows.len()], vec![false; rows.len()], 0);
        let mut path = Vec::new();
        for start in 0..rows.len() {
            let mut next = Some(start);
            loop {
                if let Some(row) = next.filter(|&row| !std::mem::replace(&mut is_seen[row], true)) {
                    path.push((row, rows[row].edges.iter()));
                }
                let Some((row, edges)) = path.last_mut() else {
                    break;
                };
                next = edges.next().map(|edge| edge.from.index());
                if next.is_none() {
                    (ranks[*row], rank) = (rank, rank + 1);
                    path.pop();
                }
            }
        }
        ranks
    }

    /// Of the effects that get to one of `sinks`, the one that is best to show.
    fn first_escape(&self, sinks: Vec<Row>) -> Result<Option<Escape>> {
        let upstream = |row| {
            self.flow[row]
                .edges
                .iter()
                .map(|edge| (edge.from, &edge.except))
        };
        let reached = reach(&sinks, upstream, self.fuel)?;
        let escaping = reached.iter().flat_map(|(row, handled)| {
            let effects = self.flow[*row]
                .effects
                .iter()
                .filter(|it| !handled.covers(it.0));
            effects.map(|&(label, origin)| (origin, label, row.0))
        });
        Ok(escaping
            .min()
            .map(|(origin, label, row)| self.follow(label, origin, Row(row))))
    }

    /// Follows an effect that escapes, to find its sink and the calls on the way.
    fn follow(&self, label: Label, origin: Origin, start: Row) -> Escape {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(start, None)];
        loop {
            let (row, call) = pending.pop().expect("the effect reaches a sink");
            if let Some(&sink) = self.flow.sinks.get(&row) {
                return Escape {
                    label,
                    origin,
                    call,
                    sink,
                };
            }
            if seen.insert(row) {
                let edges = self.outflow[row.index()].iter();
                let passable = edges.filter(|(_, edge)| !edge.except.covers(label));
                pending.extend(passable.rev().map(|(to, edge)| (*to, edge.call.or(call))));
            }
        }
    }
}
