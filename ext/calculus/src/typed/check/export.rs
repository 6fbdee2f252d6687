//! From the solver's types to finished ones.

use super::flow::Row;
use super::solver::{Node, Solver, Ty};
use crate::typed::types::{Dirt, DirtId, Param, Shape, Type, TypeId, Types};
use crate::{Result, stack};

pub struct Export<'a, 'p> {
    pub types: Types,
    solver: &'a mut Solver<'p>,
    /// `None` while inference is under way.
    rows: Option<Vec<DirtId>>,
    done: Vec<Option<TypeId>>,
}

impl<'a, 'p> Export<'a, 'p> {
    /// For a message about shapes: it leaves out effects, and shows unknown types as parameters.
    pub fn unfinished(solver: &'a mut Solver<'p>) -> Self {
        Self {
            types: Types::default(),
            done: vec![None; solver.nodes.len()],
            rows: None,
            solver,
        }
    }

    /// A type that is still unknown has no bearing on the program, and becomes `unit`.
    pub fn finished(solver: &'a mut Solver<'p>, solution: Vec<Dirt>) -> Self {
        let mut export = Self::unfinished(solver);
        let rows = solution.into_iter().map(|dirt| export.types.dirt(dirt));
        export.rows = Some(rows.collect());
        export
    }

    pub fn row(&mut self, row: Row) -> DirtId {
        match &self.rows {
            Some(rows) => rows[row.index()],
            None => self.types.dirt(Dirt::default()),
        }
    }

    pub fn ty(&mut self, ty: Ty) -> TypeId {
        let (Ty(index), node) = self.solver.find(ty);
        if let Some(done) = self.done[index as usize] {
            return done;
        }
        let finished = match node {
            Node::Known(shape) => {
                Type::Shape(stack::deeper(|| shape.map(self, Self::ty, Self::row)))
            }
            Node::Generic(param) => Type::Param(param),
            _ if self.rows.is_some() => Type::Shape(Shape::Unit),
            _ => Type::Param(Param { level: 0, index }),
        };
        *self.done[index as usize].insert(self.types.intern(finished))
    }
}

impl Solver<'_> {
    /// Bounds the size of a type that is to be printed, now that its effects are known.
    pub fn measure(&mut self, ty: Ty, solution: &[Dirt]) -> Result<()> {
        self.fuel.start_type();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            let (_, Node::Known(shape)) = self.find(ty) else {
                continue;
            };
            pending.extend(shape.parts().map(|(_, part)| part));
            for (_, row) in shape.effects() {
                let Dirt { known, params } = &solution[row.index()];
                let params = params.iter().map(|(_, except)| 1 + except.len());
                self.fuel.count_parts(known.len() + params.sum::<usize>())?;
            }
        }
        Ok(())
    }
}
