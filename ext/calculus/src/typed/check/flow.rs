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

/// All that flows straight into one row.
#[derive(Clone, Debug, Default)]
pub struct Inflow {
    pub effects: Vec<(Label, Origin)>,
    pub edges: Vec<Edge>,
}

#[derive(Debug, Default)]
pub struct RowNode {
    pub level: u32,
    pub inflow: Inflow,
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
        self[row].inflow.effects.push((label, origin.into()));
    }

    pub fn connect(&mut self, edge: Edge, to: Row, fuel: &Fuel) -> Result<()> {
        if edge.from == to {
            return Ok(());
        }
        fuel.burn(2 + edge.except.len())?;
        let level = self[to].level;
        let mut too_high = Vec::from_iter((self[edge.from].level > level).then_some(edge.from));
        self[to].inflow.edges.push(edge);
        while let Some(row) = too_high.pop() {
            let node = &mut self[row];
            if node.level > level {
                node.level = level;
                fuel.burn(node.inflow.edges.len())?;
                too_high.extend(node.inflow.edges.iter().map(|edge| edge.from));
            }
        }
        Ok(())
    }

    /// What flows into a generalised row, with the rows inside its `let` left out.
    pub fn summarise(&self, start: Row, fuel: &Fuel) -> Result<Inflow> {
        let level = self[start].level;
        let inside = |row| row == start || self[row].level == level && self[row].generic.is_none();
        let upstream = |row| {
            let edges = self[row].inflow.edges.iter();
            let count = if inside(row) { usize::MAX } else { 0 };
            edges.take(count).map(|edge| (edge.from, &edge.except))
        };
        let mut summary = Inflow::default();
        for (from, except) in reach(start, upstream, fuel)? {
            if inside(from) {
                let effects = &self[from].inflow.effects;
                fuel.burn(effects.len())?;
                let escaping = effects.iter().filter(|it| !except.covers(it.0));
                summary.effects.extend(escaping);
            } else {
                summary.edges.push(Edge::except(from, except));
            }
        }
        summary.effects.sort_unstable();
        summary.effects.dedup_by_key(|(label, _)| *label);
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

/// Each row that `next` leads to from `start`, with the effects that every path there handles.
pub fn reach<'a, I: Iterator<Item = (Row, &'a EffectSet)>>(
    start: Row,
    next: impl Fn(Row) -> I,
    fuel: &Fuel,
) -> Result<FxHashMap<Row, EffectSet>> {
    let mut reached = FxHashMap::default();
    let mut pending = vec![(start, EffectSet::default())];
    while let Some((row, mut handled)) = pending.pop() {
        match reached.entry(row) {
            Entry::Occupied(known) if handled.includes(known.get()) => continue,
            Entry::Occupied(mut known) => {
                handled = handled.intersection(known.get());
                known.insert(handled.clone());
            }
            Entry::Vacant(new) => _ = new.insert(handled.clone()),
        }
        for (neighbour, except) in next(row) {
            fuel.burn(2 + handled.len() + except.len())?;
            pending.push((neighbour, handled.union(except)));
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
