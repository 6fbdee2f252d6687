//! The graph along which effects flow.
//!
//! A row stands for a set of effects. An edge says that one row is part of another, except for
//! what a handler between them takes. No row has a higher level than one that it flows into, so
//! nothing outside a `let` depends on a row that the `let` generalises.

use std::collections::hash_map::Entry;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::fuel::Fuel;
use crate::ast::EffectRef;
use crate::typed::effects::{EffectSet, Label};
use crate::typed::types::Param;
use crate::{Result, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Row(pub u32);

impl Row {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: Row,
    pub except: EffectSet,
    /// The application that made the edge, if one did.
    pub call: Option<Span>,
}

/// Where an effect comes from. The least is the best one to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Performed {
        start: u32,
        end: u32,
    },
    /// The signature of this effect has a function or a handler that may perform it.
    Signature(EffectRef),
}

impl From<Span> for Origin {
    fn from(Span { start, end }: Span) -> Self {
        Self::Performed { start, end }
    }
}

/// Why no effect may reach a row.
#[derive(Clone, Copy, Debug)]
pub enum Sink {
    Program,
    Signature(EffectRef),
}

#[derive(Debug, Default)]
pub struct RowNode {
    pub level: u32,
    /// What is performed straight into it.
    pub effects: Vec<(Label, Origin)>,
    /// From the rows that flow straight into it.
    pub edges: Vec<Edge>,
    /// Its place among the rows of the scheme that has generalised it.
    pub generic: Option<u32>,
}

#[derive(Default)]
pub struct Flow {
    pub rows: Vec<RowNode>,
    pub sinks: FxHashMap<Row, Sink>,
    /// The generalised rows that each use of a variable fills anew.
    pub params: Vec<(Row, Param)>,
}

impl Flow {
    pub fn row(&mut self, level: u32) -> Row {
        self.rows.push(RowNode {
            level,
            ..RowNode::default()
        });
        Row(self.rows.len() as u32 - 1)
    }

    pub fn sink(&mut self, why: Sink) -> Row {
        let row = self.row(0);
        self.sinks.insert(row, why);
        row
    }

    pub fn perform(&mut self, row: Row, label: Label, origin: impl Into<Origin>) {
        self[row].effects.push((label, origin.into()));
    }

    pub fn connect(&mut self, edge: Edge, to: Row, fuel: &Fuel) -> Result<()> {
        if edge.from == to {
            return Ok(());
        }
        fuel.burn(2)?;
        let level = self[to].level;
        let mut too_high = Vec::from_iter((self[edge.from].level > level).then_some(edge.from));
        // Most rows have one edge, and a vector would start with room for four.
        let edges = &mut self[to].edges;
        edges.reserve_exact(usize::from(edges.is_empty()));
        edges.push(edge);
        while let Some(row) = too_high.pop() {
            let node = &mut self[row];
            if node.level > level {
                node.level = level;
                fuel.burn(node.edges.len())?;
                too_high.extend(node.edges.iter().map(|edge| edge.from));
            }
        }
        Ok(())
    }

    /// What flows into a generalised row, with the rows inside its `let` left out.
    ///
    /// All that is the same at every use is gathered in one new row. So a use costs one edge,
    /// however many effects the function has come by.
    pub fn summarise(&mut self, start: Row, fuel: &Fuel) -> Result<Vec<Edge>> {
        let level = self[start].level;
        let inside = |row| row == start || self[row].level == level && self[row].generic.is_none();
        let upstream = |row| {
            let edges = self[row].edges.iter();
            let count = if inside(row) { usize::MAX } else { 0 };
            edges.take(count).map(|edge| (edge.from, &edge.except))
        };
        let (mut summary, mut fixed) = (Vec::new(), RowNode::default());
        for (from, except) in reach(&[start], upstream, fuel)? {
            let node = &self[from];
            if inside(from) {
                fuel.burn(node.effects.len())?;
                fixed
                    .effects
                    .extend(node.effects.iter().filter(|it| !except.covers(it.0)));
            } else if node.generic.is_some() {
                summary.push(Edge::except(from, except));
            } else {
                fixed.level = fixed.level.max(node.level);
                fixed.edges.push(Edge::except(from, except));
            }
        }
        fixed.effects.sort_unstable();
        fixed.effects.dedup_by_key(|(label, _)| *label);
        if fixed.effects.is_empty() && fixed.edges.len() <= 1 {
            summary.append(&mut fixed.edges);
        } else {
            summary.push(Row(self.rows.len() as u32).into());
            self.rows.push(fixed);
        }
        Ok(summary)
    }
}

impl Edge {
    pub fn except(from: Row, except: EffectSet) -> Self {
        let call = None;
        Self { from, except, call }
    }
}

impl From<Row> for Edge {
    fn from(from: Row) -> Self {
        Self::except(from, EffectSet::default())
    }
}

/// Each row that `next` leads to from `starts`, with the effects that every path there handles.
pub fn reach<'a, I: Iterator<Item = (Row, &'a EffectSet)>>(
    starts: &[Row],
    next: impl Fn(Row) -> I,
    fuel: &Fuel,
) -> Result<FxHashMap<Row, EffectSet>> {
    let mut reached = FxHashMap::default();
    let mut pending = Vec::from_iter(starts.iter().map(|&start| (start, EffectSet::default())));
    while let Some((row, mut handled)) = pending.pop() {
        match reached.entry(row) {
            Entry::Occupied(known) if fuel.union(&handled, known.get())?.is(&handled) => continue,
            Entry::Occupied(mut known) => {
                fuel.burn(handled.len() + known.get().len())?;
                handled = handled.intersection(known.get());
                known.insert(handled.clone());
            }
            Entry::Vacant(new) => _ = new.insert(handled.clone()),
        }
        for (neighbour, except) in next(row) {
            fuel.burn(1)?;
            pending.push((neighbour, fuel.union(&handled, except)?));
        }
    }
    Ok(reached)
}

impl Index<Row> for Flow {
    type Output = RowNode;

    fn index(&self, row: Row) -> &RowNode {
        &self.rows[row.index()]
    }
}

impl IndexMut<Row> for Flow {
    fn index_mut(&mut self, row: Row) -> &mut RowNode {
        &mut self.rows[row.index()]
    }
}
