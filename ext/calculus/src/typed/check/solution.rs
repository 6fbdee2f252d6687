//! The least effects for every row, found once the flow graph is whole.

use super::complaints::Escape;
use super::flow::{Edge, Flow, Origin, Row, reach};
use super::fuel::Fuel;
use crate::typed::effects::{EffectSet, Effects, Label};
use crate::typed::types::{Dirt, Param};
use crate::{Result, Span};

/// For each row its dirt, or an error if an effect reaches a sink.
///
/// The rows in `open` are for the program's user to fill, and get all that they may hold.
pub fn solve(flow: &Flow, open: &[Row], effects: &Effects, fuel: &Fuel) -> Result<Vec<Dirt>> {
    let mut spread = Spread::new(flow, fuel);
    let mut seeds = Vec::new();
    for (row, node) in (0..).map(Row).zip(&flow.rows) {
        let performed = node.inflow.effects.iter();
        seeds.extend(performed.map(|&(label, origin)| (label, origin, row)));
    }
    for &row in open {
        let harmless = spread.capacity(row)?;
        let origin = Origin::from(Span::default());
        seeds.extend(harmless.labels().map(|label| (label, origin, row)));
    }
    seeds.sort_by_key(|&(label, origin, _)| (label, origin));
    let mut escapes = Vec::new();
    for (label, origin, row) in seeds {
        escapes.extend(spread.effect(label, origin, row)?);
    }
    if let Some(escape) = escapes.into_iter().min_by_key(|escape| escape.origin) {
        return Err(escape.error(effects));
    }
    let mut dirts: Vec<_> = (spread.labels.iter())
        .map(|labels| Dirt::of(labels.iter().copied().collect()))
        .collect();
    let mut params: Vec<(Row, Param)> = flow.params.clone();
    params.sort_by_key(|&(_, param)| param);
    for (start, param) in params {
        for (row, except) in spread.downstream(start)? {
            dirts[row.index()].params.push((param, except));
        }
    }
    Ok(dirts)
}

struct Spread<'a> {
    flow: &'a Flow,
    fuel: &'a Fuel,
    outflow: Vec<Vec<(Row, &'a Edge)>>,
    labels: Vec<Vec<Label>>,
}

impl<'a> Spread<'a> {
    fn new(flow: &'a Flow, fuel: &'a Fuel) -> Self {
        let mut outflow = vec![Vec::new(); flow.rows.len()];
        for (row, node) in (0..).map(Row).zip(&flow.rows) {
            for edge in &node.inflow.edges {
                outflow[edge.from.index()].push((row, edge));
            }
        }
        Self {
            flow,
            fuel,
            outflow,
            labels: vec![Vec::new(); flow.rows.len()],
        }
    }

    fn downstream(&self, start: Row) -> Result<impl Iterator<Item = (Row, EffectSet)> + use<>> {
        let next = |row: Row| {
            let edges = self.outflow[row.index()].iter();
            edges.map(|(to, edge)| (*to, &edge.except))
        };
        Ok(reach(start, next, self.fuel)?.into_iter())
    }

    /// The effects that can enter a row and reach no sink.
    fn capacity(&self, row: Row) -> Result<EffectSet> {
        let bounds = (self.downstream(row)?)
            .filter_map(|(row, handled)| self.flow.sinks.contains_key(&row).then_some(handled));
        Ok(bounds.reduce(|a, b| a.intersection(&b)).unwrap_or_default())
    }

    /// Sends an effect as far as it goes. Calls for one label must follow each other.
    fn effect(&mut self, label: Label, origin: Origin, start: Row) -> Result<Option<Escape>> {
        let mut pending = vec![(start, None)];
        while let Some((row, call)) = pending.pop() {
            if let Some(&sink) = self.flow.sinks.get(&row) {
                return Ok(Some(Escape {
                    label,
                    origin,
                    call,
                    sink,
                }));
            }
            let labels = &mut self.labels[row.index()];
            if labels.last() == Some(&label) {
                continue;
            }
            labels.push(label);
            let edges = &self.outflow[row.index()];
            self.fuel.burn(1 + edges.len())?;
            let passable = edges.iter().filter(|(_, edge)| !edge.except.covers(label));
            pending.extend(passable.rev().map(|(to, edge)| (*to, edge.call.or(call))));
        }
        Ok(None)
    }
}
