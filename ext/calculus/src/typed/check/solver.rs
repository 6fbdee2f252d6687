//! Types while they are being inferred, and subtyping between them.

use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::flow::{Flow, Row};
use super::fuel::Fuel;
use crate::stack::Pause;
use crate::typed::types::{Param, Shape, Side};
use crate::{Error, Program, stack};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Node {
    Unknown { level: u32 },
    Same(Ty),
    Generic(Param),
    Known(Shape<Ty, Row>),
}

/// Why one type is not a subtype of another.
pub enum Clash {
    Shapes,
    Infinite,
    Limit(Error),
}

impl From<Error> for Clash {
    fn from(error: Error) -> Self {
        Self::Limit(error)
    }
}

pub struct Solver<'a> {
    pub nodes: Vec<Node>,
    /// Types found to have no unknown and no row in them, which need no copy and no second walk.
    plain: FxHashSet<Ty>,
    pub flow: Flow,
    pub fuel: Fuel<'a>,
    /// How many `let` values the checker is inside, counting the program as one.
    pub level: u32,
}

impl<'a> Solver<'a> {
    pub const INT: Ty = Ty(0);
    pub const BOOL: Ty = Ty(1);
    pub const UNIT: Ty = Ty(2);

    pub fn new(program: &Program, pause: Pause<'a>) -> Self {
        Self {
            nodes: [Shape::Int, Shape::Bool, Shape::Unit]
                .map(Node::Known)
                .into(),
            plain: FxHashSet::from_iter([Self::INT, Self::BOOL, Self::UNIT]),
            flow: Flow::default(),
            fuel: Fuel::new(program, pause),
            level: 0,
        }
    }

    pub fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        Ty(self.nodes.len() as u32 - 1)
    }

    pub fn set(&mut self, ty: Ty, node: Node) {
        self.nodes[ty.0 as usize] = node;
    }

    pub fn unknown(&mut self) -> Ty {
        self.add(Node::Unknown { level: self.level })
    }

    pub fn known(&mut self, shape: Shape<Ty, Row>) -> Ty {
        self.add(Node::Known(shape))
    }

    pub fn row(&mut self) -> Row {
        self.flow.row(self.level)
    }

    /// The type that `ty` has been made the same as. The node is never [`Node::Same`].
    pub fn find(&mut self, mut ty: Ty) -> (Ty, Node) {
        let mut root = ty;
        while let Node::Same(next) = self.nodes[root.0 as usize] {
            root = next;
        }
        while let Node::Same(next) = self.nodes[ty.0 as usize] {
            self.set(ty, Node::Same(root));
            ty = next;
        }
        (root, self.nodes[root.0 as usize])
    }

    /// The constructor of `ty`. If that is unknown, it becomes `like`, over unknown parts.
    pub fn shape_or(&mut self, ty: Ty, like: Shape<(), ()>) -> Option<Shape<Ty, Row>> {
        match self.find(ty) {
            (_, Node::Known(shape)) => Some(shape),
            (ty, Node::Unknown { level }) => {
                let part = |this: &mut Self, ()| this.add(Node::Unknown { level });
                let shape = like.map(self, part, |this, ()| this.flow.row(level));
                self.set(ty, Node::Known(shape));
                Some(shape)
            }
            _ => None,
        }
    }

    /// Requires `sub ≤ sup`.
    pub fn subtype(&mut self, sub: Ty, sup: Ty) -> Result<(), Clash> {
        self.fuel.start_type();
        let mut pending = Vec::new();
        let mut next = Some((sub, sup));
        while let Some((sub, sup)) = next {
            self.relate(sub, sup, &mut pending)?;
            next = pending.pop();
        }
        Ok(())
    }

    fn relate(&mut self, sub: Ty, sup: Ty, pending: &mut Vec<(Ty, Ty)>) -> Result<(), Clash> {
        let ((sub, sub_node), (sup, sup_node)) = (self.find(sub), self.find(sup));
        if sub == sup {
            return Ok(());
        }
        match (sub_node, sup_node) {
            (Node::Unknown { level }, _) => self.take_shape(sub, level, sup)?,
            (_, Node::Unknown { level }) => self.take_shape(sup, level, sub)?,
            (Node::Known(a), Node::Known(b)) if discriminant(&a) == discriminant(&b) => {
                // S-FUN and S-HANDLER turn round on the side that takes; S-DIRT is an edge.
                self.fuel.visit_part()?;
                let parts = a.parts().zip(b.parts());
                pending.extend(parts.map(|((side, a), (_, b))| oriented(side, a, b)));
                for ((side, a), (_, b)) in a.effects().zip(b.effects()) {
                    let (from, to) = oriented(side, a, b);
                    self.flow.connect(from.into(), to, &self.fuel)?;
                }
                return Ok(());
            }
            _ => return Err(Clash::Shapes),
        }
        pending.push((sub, sup));
        Ok(())
    }

    /// Gives `unknown` the shape of `model` with effects of its own, so that it may still differ.
    fn take_shape(&mut self, unknown: Ty, level: u32, model: Ty) -> Result<(), Clash> {
        let copy = self.with_new_rows(model, unknown, level)?;
        self.set(unknown, Node::Same(copy));
        Ok(())
    }

    fn with_new_rows(&mut self, model: Ty, owner: Ty, level: u32) -> Result<Ty, Clash> {
        self.fuel.visit_part()?;
        match self.find(model) {
            (ty, _) if ty == owner => Err(Clash::Infinite),
            (ty, Node::Unknown { level: own }) => {
                let level = level.min(own);
                self.set(ty, Node::Unknown { level });
                Ok(ty)
            }
            (ty, Node::Known(shape)) if !self.plain.contains(&ty) => {
                let part = |this: &mut Self, part| {
                    stack::deeper(|| this.with_new_rows(part, owner, level))
                };
                let copy = shape.try_map(self, part, |this, _| this.flow.row(level))?;
                if copy.effects().next().is_none()
                    && copy.parts().all(|(_, part)| self.plain.contains(&part))
                {
                    self.plain.insert(ty);
                }
                Ok(self.rebuilt(ty, shape, copy)?)
            }
            (ty, _) => Ok(ty),
        }
    }

    /// A type for `new`. It is `ty`, whose shape is `old`, if no part has changed.
    pub fn rebuilt(
        &mut self,
        ty: Ty,
        old: Shape<Ty, Row>,
        new: Shape<Ty, Row>,
    ) -> Result<Ty, Error> {
        if new == old.map(self, |this, part| this.find(part).0, |_, row| row) {
            return Ok(ty);
        }
        self.fuel.burn(4)?;
        Ok(self.known(new))
    }
}

fn oriented<T>(side: Side, sub: T, sup: T) -> (T, T) {
    match side {
        Side::Gives => (sub, sup),
        Side::Takes => (sup, sub),
    }
}
