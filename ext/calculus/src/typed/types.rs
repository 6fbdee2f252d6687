//! Finished types, as the checker hands them on. Equal types have equal ids.

use std::convert::Infallible;
use std::hash::Hash;
use std::ops::Index;

use rustc_hash::FxHashMap;

use super::effects::EffectSet;

/// A type constructor, over parts `T` and sets of effects `E`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape<T, E> {
    Int,
    Bool,
    Unit,
    Pair(T, T),
    List(T),
    /// In a program with shift/reset, it also has [`Answers`].
    Fun(T, (T, E), Option<Answers<T>>),
    Handler((T, E), (T, E)),
}

/// A call turns a context that answers with `before` into one that answers with `after`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Answers<T> {
    pub before: T,
    pub after: T,
}

/// Whether a value takes a part from its user, or gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Takes,
    Gives,
}

impl Side {
    /// The side of a part that is on `inner` of something on this side.
    pub fn then(self, inner: Self) -> Self {
        if self == inner {
            Self::Gives
        } else {
            Self::Takes
        }
    }
}

impl<T: Copy, E: Copy> Shape<T, E> {
    pub fn parts(self) -> impl Iterator<Item = (Side, T)> {
        let takes = |part| Some((Side::Takes, part));
        let gives = |part| Some((Side::Gives, part));
        let parts = match self {
            Self::Int | Self::Bool | Self::Unit => [None; 4],
            Self::Pair(first, second) => [gives(first), gives(second), None, None],
            Self::List(item) => [gives(item), None, None, None],
            Self::Fun(param, (result, _), answers) => [
                takes(param),
                gives(result),
                answers.and_then(|answers| takes(answers.before)),
                answers.and_then(|answers| gives(answers.after)),
            ],
            Self::Handler((input, _), (output, _)) => [takes(input), gives(output), None, None],
        };
        parts.into_iter().flatten()
    }

    pub fn effects(self) -> impl Iterator<Item = (Side, E)> {
        let effects = match self {
            Self::Fun(_, (_, effects), _) => [None, Some((Side::Gives, effects))],
            Self::Handler((_, input), (_, output)) => {
                [Some((Side::Takes, input)), Some((Side::Gives, output))]
            }
            _ => [None; 2],
        };
        effects.into_iter().flatten()
    }

    /// The same constructor over other parts. Both functions get `context`.
    pub fn try_map<C, U, F, Error>(
        self,
        context: &mut C,
        part: impl Fn(&mut C, T) -> Result<U, Error>,
        effects: impl Fn(&mut C, E) -> F,
    ) -> Result<Shape<U, F>, Error> {
        let c = context;
        let both = |c: &mut C, (value, dirt)| Ok((part(c, value)?, effects(c, dirt)));
        Ok(match self {
            Self::Int => Shape::Int,
            Self::Bool => Shape::Bool,
            Self::Unit => Shape::Unit,
            Self::Pair(first, second) => Shape::Pair(part(c, first)?, part(c, second)?),
            Self::List(item) => Shape::List(part(c, item)?),
            Self::Handler(input, output) => Shape::Handler(both(c, input)?, both(c, output)?),
            Self::Fun(param, result, answers) => {
                let (param, result) = (part(c, param)?, both(c, result)?);
                let answers = answers.map(|Answers { before, after }| {
                    let (before, after) = (part(c, before)?, part(c, after)?);
                    Ok(Answers { before, after })
                });
                Shape::Fun(param, result, answers.transpose()?)
            }
        })
    }

    pub fn map<C, U, F>(
        self,
        context: &mut C,
        part: impl Fn(&mut C, T) -> U,
        effects: impl Fn(&mut C, E) -> F,
    ) -> Shape<U, F> {
        let part = |context: &mut C, it| Ok::<_, Infallible>(part(context, it));
        let Ok(shape) = self.try_map(context, part, effects);
        shape
    }
}

/// A variable for a type or for effects. `level` is how many `let` values deep its `let` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Param {
    pub level: u32,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Param(Param),
    Shape(Shape<TypeId, DirtId>),
}

/// What a computation may perform.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dirt {
    pub known: EffectSet,
    /// Sorted by parameter, each with the effects that a handler has taken out of it.
    pub params: Vec<(Param, EffectSet)>,
}

impl Dirt {
    pub fn of(known: EffectSet) -> Self {
        Self {
            known,
            params: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DirtId(u32);

/// What one use of a polymorphic variable puts for its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance<T = TypeId, E = DirtId> {
    pub types: Vec<T>,
    pub effects: Vec<E>,
}

#[derive(Clone, Debug, Default)]
pub struct Types {
    types: Interner<Type>,
    dirts: Interner<Dirt>,
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        let level = match ty {
            Type::Param(param) => Some(param.level),
            Type::Shape(shape) => (shape.parts().map(|(_, part)| self.level(part)))
                .chain(shape.effects().map(|(_, dirt)| self.dirt_level(dirt)))
                .max(),
        };
        TypeId(self.types.intern(ty, level))
    }

    pub fn shape(&mut self, shape: Shape<TypeId, DirtId>) -> TypeId {
        self.intern(Type::Shape(shape))
    }

    pub fn dirt(&mut self, dirt: Dirt) -> DirtId {
        let level = dirt.params.last().map(|(param, _)| param.level);
        DirtId(self.dirts.intern(dirt, level))
    }

    /// About what a copy takes.
    pub fn bytes(&self) -> usize {
        let params = self.dirts.entries.iter().map(|(dirt, _)| dirt.params.len());
        3 * (size_of_val(&*self.types.entries) + size_of_val(&*self.dirts.entries))
            + 2 * size_of::<(Param, EffectSet)>() * params.sum::<usize>()
    }

    /// The highest level of a parameter in the type, or 0 if it has none.
    pub fn level(&self, ty: TypeId) -> u32 {
        self.types.entries[ty.0 as usize].1
    }

    pub fn dirt_level(&self, dirt: DirtId) -> u32 {
        self.dirts.entries[dirt.0 as usize].1
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types.entries[id.0 as usize].0
    }
}

impl Index<DirtId> for Types {
    type Output = Dirt;

    fn index(&self, id: DirtId) -> &Dirt {
        &self.dirts.entries[id.0 as usize].0
    }
}

#[derive(Clone, Debug)]
struct Interner<T> {
    /// Each with its level.
    entries: Vec<(T, u32)>,
    ids: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    fn intern(&mut self, value: T, level: Option<u32>) -> u32 {
        *self.ids.entry(value).or_insert_with_key(|value| {
            self.entries.push((value.clone(), level.unwrap_or(0)));
            self.entries.len() as u32 - 1
        })
    }
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            ids: FxHashMap::default(),
        }
    }
}
