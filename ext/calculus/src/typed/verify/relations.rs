//! Subtyping and instantiation on finished types, written apart from the checker's.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Verdict, require};
use crate::ast;
use crate::stack;
use crate::typed::code::Code;
use crate::typed::effects::{EffectSet, Effects, Label};
use crate::typed::types::{Dirt, DirtId, Instance, Param, Shape, Type, TypeId, Types};

pub const WRONG_TYPE: &str = "a value has the wrong type";

type Computation = (TypeId, DirtId);

pub struct Relations<'a> {
    types: Types,
    effects: &'a Effects,
    signatures: FxHashMap<Label, (TypeId, TypeId)>,
}

impl<'a> Relations<'a> {
    pub fn new(code: &'a Code) -> Self {
        Self {
            types: code.types.clone(),
            effects: &code.effects,
            signatures: FxHashMap::default(),
        }
    }

    pub fn subtype(&self, sub: TypeId, sup: TypeId) -> Verdict {
        if sub == sup {
            return Ok(());
        }
        let dirt = |a: DirtId, b: DirtId| {
            require(
                subdirt(&self[a], &self[b]),
                "a value has more effects than its use allows",
            )
        };
        let mut seen = FxHashSet::default();
        let mut pending = vec![(sub, sup)];
        while let Some((sub, sup)) = pending.pop() {
            if sub == sup || !seen.insert((sub, sup)) {
                continue;
            }
            let (Type::Shape(sub), Type::Shape(sup)) = (self[sub], self[sup]) else {
                return Err(WRONG_TYPE);
            };
            match (sub, sup) {
                (Shape::Pair(a, b), Shape::Pair(c, d)) => pending.extend([(a, c), (b, d)]),
                (Shape::List(a), Shape::List(b)) => pending.push((a, b)),
                (Shape::Fun(a, b, None), Shape::Fun(c, d, None)) => {
                    dirt(b.1, d.1)?;
                    pending.extend([(c, a), (b.0, d.0)]);
                }
                (Shape::Handler(a, b), Shape::Handler(c, d)) => {
                    dirt(c.1, a.1)?;
                    dirt(b.1, d.1)?;
                    pending.extend([(c.0, a.0), (b.0, d.0)]);
                }
                _ => return Err(WRONG_TYPE),
            }
        }
        Ok(())
    }

    pub fn item_of(&self, list: TypeId) -> Verdict<TypeId> {
        match self[list] {
            Type::Shape(Shape::List(item)) => Ok(item),
            _ => Err(WRONG_TYPE),
        }
    }

    pub fn function(&self, ty: TypeId) -> Verdict<(TypeId, Computation)> {
        match self[ty] {
            Type::Shape(Shape::Fun(param, gives, None)) => Ok((param, gives)),
            _ => Err("a value is not a function"),
        }
    }

    pub fn handler(&self, ty: TypeId) -> Verdict<(Computation, Computation)> {
        match self[ty] {
            Type::Shape(Shape::Handler(input, output)) => Ok((input, output)),
            _ => Err("a value is not a handler"),
        }
    }

    pub fn only(&mut self, label: Label) -> DirtId {
        self.dirt(Dirt::of(EffectSet::from_iter([label])))
    }

    /// An effect's argument and result. A `throw` passes `()`.
    pub fn signature(&mut self, label: Label) -> (TypeId, TypeId) {
        if let Some(&known) = self.signatures.get(&label) {
            return known;
        }
        let effects = self.effects;
        let written = effects
            .declared(label)
            .map_or([&ast::Type::Unit; 2], |effect| {
                let signature = &effects.program()[effect].signature;
                [&signature.param, &signature.result]
            });
        let signature = written.map(|ty| self.written(ty)).into();
        self.signatures.insert(label, signature);
        signature
    }

    fn written(&mut self, ty: &ast::Type) -> TypeId {
        let computation = |this: &mut Self, it: &ast::Computation| {
            let dirt = Dirt::of(this.effects.written(it));
            (this.written(&it.value), this.dirt(dirt))
        };
        let shape = stack::deeper(|| match ty {
            ast::Type::Int => Shape::Int,
            ast::Type::Bool => Shape::Bool,
            ast::Type::Unit => Shape::Unit,
            ast::Type::Pair(a, b) => Shape::Pair(self.written(a), self.written(b)),
            ast::Type::List(item) => Shape::List(self.written(item)),
            ast::Type::Fun(a, b) => Shape::Fun(self.written(a), computation(self, b), None),
            ast::Type::Handler(a, b) => Shape::Handler(computation(self, a), computation(self, b)),
        });
        self.shape(shape)
    }

    pub fn instantiate(&mut self, ty: TypeId, level: u32, instance: &Instance) -> Verdict<TypeId> {
        let mut substitution = Substitution {
            types: &mut self.types,
            level,
            instance,
            done: FxHashMap::default(),
            complete: true,
        };
        let ty = substitution.ty(ty);
        require(substitution.complete, "an instance leaves out a parameter").map(|()| ty)
    }
}

struct Substitution<'a> {
    types: &'a mut Types,
    level: u32,
    instance: &'a Instance,
    done: FxHashMap<TypeId, TypeId>,
    complete: bool,
}

impl Substitution<'_> {
    fn argument<T: Copy>(&mut self, param: Param, arguments: &[T]) -> Option<T> {
        if param.level != self.level {
            return None;
        }
        let argument = arguments.get(param.index as usize).copied();
        self.complete &= argument.is_some();
        argument
    }

    fn ty(&mut self, ty: TypeId) -> TypeId {
        if self.types.level(ty) < self.level {
            return ty;
        }
        if let Some(&done) = self.done.get(&ty) {
            return done;
        }
        let done = match self.types[ty] {
            Type::Param(param) => self.argument(param, &self.instance.types).unwrap_or(ty),
            Type::Shape(shape) => {
                let shape = stack::deeper(|| shape.map(self, Self::ty, Self::dirt));
                self.types.shape(shape)
            }
        };
        self.done.insert(ty, done);
        done
    }

    fn dirt(&mut self, dirt: DirtId) -> DirtId {
        let Dirt { mut known, params } = self.types[dirt].clone();
        let mut merged = BTreeMap::<Param, EffectSet>::new();
        for (param, except) in params {
            let params = match self.argument(param, &self.instance.effects) {
                Some(argument) => {
                    let argument = without(&self.types[argument], &except);
                    known = known.union(&argument.known);
                    argument.params
                }
                None => vec![(param, except)],
            };
            for (param, except) in params {
                (merged.entry(param))
                    .and_modify(|common| *common = common.intersection(&except))
                    .or_insert(except);
            }
        }
        self.types.dirt(Dirt {
            known,
            params: merged.into_iter().collect(),
        })
    }
}

/// What is left of `dirt` outside a handler for `handled`.
pub fn without(dirt: &Dirt, handled: &EffectSet) -> Dirt {
    let params = dirt.params.iter();
    Dirt {
        known: dirt.known.without(handled),
        params: (params.map(|(param, except)| (*param, except.union(handled)))).collect(),
    }
}

/// S-DIRT, whatever the parameters stand for.
pub fn subdirt(sub: &Dirt, sup: &Dirt) -> bool {
    sup.known.includes(&sub.known)
        && sub.params.iter().all(|(param, absent)| {
            let place = sup.params.binary_search_by_key(param, |(param, _)| *param);
            place.is_ok_and(|place| {
                absent.includes(&sup.params[place].1)
                    || absent.union(&sup.known).includes(&sup.params[place].1)
            })
        })
}

impl Deref for Relations<'_> {
    type Target = Types;

    fn deref(&self) -> &Types {
        &self.types
    }
}

impl DerefMut for Relations<'_> {
    fn deref_mut(&mut self) -> &mut Types {
        &mut self.types
    }
}
