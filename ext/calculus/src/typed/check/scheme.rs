//! `let` polymorphism, over types and over effects.

use super::flow::{Edge, Row};
use super::solver::{Node, Solver, Ty};
use crate::typed::types::{Instance, Param, Side};
use crate::{Result, stack};

/// A type whose generic nodes and rows are new at each use.
pub struct Scheme {
    pub ty: Ty,
    type_params: u32,
    /// What flows into each generic row, from the others and from outside the `let`.
    rows: Vec<Vec<Edge>>,
    /// The places in `rows` of those that a use can add effects to.
    effect_params: Vec<usize>,
}

impl Scheme {
    pub fn monomorphic(ty: Ty) -> Self {
        Self {
            ty,
            type_params: 0,
            rows: Vec::new(),
            effect_params: Vec::new(),
        }
    }

    pub fn has_params(&self) -> bool {
        self.type_params > 0 || !self.effect_params.is_empty()
    }
}

impl Solver<'_> {
    pub fn enter_let(&mut self) {
        self.level += 1;
    }

    /// Ends an [`Self::enter_let`]. Also gives the rows that `ty` takes but cannot generalise.
    pub fn generalise(&mut self, ty: Ty) -> Result<(Scheme, Vec<Row>)> {
        let level = self.level;
        self.level -= 1;
        let mut scheme = Scheme::monomorphic(ty);
        let (mut generic, mut outer) = (Vec::<(Row, bool)>::new(), Vec::new());
        self.fuel.start_type();
        let mut pending = vec![(Side::Gives, ty)];
        while let Some((side, ty)) = pending.pop() {
            self.fuel.visit_part()?;
            let shape = match self.find(ty) {
                (_, Node::Known(shape)) => shape,
                (ty, Node::Unknown { level: own }) if own == level => {
                    let index = scheme.type_params;
                    self.set(ty, Node::Generic(Param { level, index }));
                    scheme.type_params += 1;
                    continue;
                }
                _ => continue,
            };
            pending.extend(shape.parts().map(|(inner, it)| (side.then(inner), it)));
            for (inner, row) in shape.effects() {
                let taken = side.then(inner) == Side::Takes;
                if self.flow[row].level < level {
                    outer.extend(taken.then_some(row));
                    continue;
                }
                let place = *self.flow[row].generic.get_or_insert_with(|| {
                    generic.push((row, false));
                    generic.len() as u32 - 1
                });
                generic[place as usize].1 |= taken;
            }
        }
        for (place, (row, taken)) in generic.into_iter().enumerate() {
            scheme.rows.push(self.flow.summarise(row, &self.fuel)?);
            if taken {
                let index = scheme.effect_params.len() as u32;
                self.flow.params.push((row, Param { level, index }));
                scheme.effect_params.push(place);
            }
        }
        Ok((scheme, outer))
    }

    pub fn instantiate(&mut self, scheme: &Scheme) -> Result<(Ty, Option<Instance<Ty, Row>>)> {
        if scheme.type_params == 0 && scheme.rows.is_empty() {
            return Ok((scheme.ty, None));
        }
        self.fuel.burn(2 * scheme.type_params as usize)?;
        let types: Vec<_> = (0..scheme.type_params).map(|_| self.unknown()).collect();
        let rows: Vec<_> = scheme.rows.iter().map(|_| self.row()).collect();
        for (edges, &row) in scheme.rows.iter().zip(&rows) {
            self.fuel.burn(4)?;
            for edge in edges {
                let edge = Edge::except(self.renamed(edge.from, &rows), edge.except.clone());
                self.flow.connect(edge, row, &self.fuel)?;
            }
        }
        self.fuel.start_type();
        let ty = self.substitute(scheme.ty, &types, &rows)?;
        let effects = scheme.effect_params.iter().map(|&it| rows[it]).collect();
        Ok((
            ty,
            scheme.has_params().then_some(Instance { types, effects }),
        ))
    }

    fn renamed(&self, row: Row, rows: &[Row]) -> Row {
        (self.flow[row].generic).map_or(row, |place| rows[place as usize])
    }

    fn substitute(&mut self, ty: Ty, types: &[Ty], rows: &[Row]) -> Result<Ty> {
        self.fuel.visit_part()?;
        match self.find(ty) {
            (_, Node::Generic(param)) => Ok(types[param.index as usize]),
            (ty, Node::Known(shape)) => {
                let part = |this: &mut Self, it| stack::deeper(|| this.substitute(it, types, rows));
                let copy = shape.try_map(self, part, |this, row| this.renamed(row, rows))?;
                self.rebuilt(ty, shape, copy)
            }
            (ty, _) => Ok(ty),
        }
    }
}
