//! Types as text, in the syntax of effect signatures.

use std::mem;

use rustc_hash::FxHashMap;

use super::effects::{EffectSet, Effects};
use super::types::{Answers, DirtId, Param, Shape, Side, Type, TypeId, Types};
use crate::limits::TYPE_TEXT;
use crate::runtime::{fault, memory};
use crate::{Error, ErrorKind, Result, stack};

/// The bytes after which a type in a message is cut short.
const BRIEF: usize = 200;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Arrow,
    Product,
    Atom,
}

/// Names parameters as it meets them, so that the types of one message agree.
pub struct Printer<'a> {
    types: &'a Types,
    effects: &'a Effects,
    type_names: FxHashMap<Param, usize>,
    effect_names: FxHashMap<Param, usize>,
    /// What is always taken out of a parameter. It reads better where the parameter comes in:
    /// `{A, 'e} => {'e}` says the same as `{'e} => {'e - A}`.
    handled: FxHashMap<Param, EffectSet>,
    uses: FxHashMap<Param, usize>,
    text: String,
    room: usize,
}

impl<'a> Printer<'a> {
    pub fn new(types: &'a Types, effects: &'a Effects) -> Self {
        Self {
            types,
            effects,
            type_names: FxHashMap::default(),
            effect_names: FxHashMap::default(),
            handled: FxHashMap::default(),
            uses: FxHashMap::default(),
            text: String::new(),
            room: TYPE_TEXT,
        }
    }

    /// All of a type. The checker has bounded its parts, but not the names in them.
    pub fn whole(mut self, ty: TypeId) -> Result<String> {
        self.survey(ty);
        stack::deeper(|| self.write(ty, Side::Gives, Binding::Arrow));
        if self.text.len() < self.room {
            return Ok(self.text);
        }
        if self.room < TYPE_TEXT {
            return Err(fault::memory_refused());
        }
        let message =
            format!("the program's type is longer than the limit of {TYPE_TEXT} characters");
        Err(Error::new(ErrorKind::Limit, message))
    }

    /// The start of a type of any size.
    pub fn brief(&mut self, ty: TypeId) -> String {
        self.room = BRIEF;
        self.write(ty, Side::Gives, Binding::Arrow);
        mem::take(&mut self.text)
    }

    fn survey(&mut self, ty: TypeId) {
        let mut pending = vec![(Side::Gives, ty)];
        while let Some((side, ty)) = pending.pop() {
            let shape = match self.types[ty] {
                Type::Shape(shape) => shape,
                Type::Param(param) => {
                    *self.uses.entry(param).or_default() += 1;
                    continue;
                }
            };
            pending.extend(shape.parts().map(|(inner, it)| (side.then(inner), it)));
            let given = shape.effects().filter(|it| side.then(it.0) == Side::Gives);
            for (param, except) in given.flat_map(|(_, dirt)| &self.types[dirt].params) {
                (self.handled.entry(*param))
                    .and_modify(|common| *common = common.intersection(except))
                    .or_insert_with(|| except.clone());
            }
        }
    }

    fn put(&mut self, text: &str) {
        let length = self.text.len() + text.len();
        let grows = self.text.len() < self.room && length > self.text.capacity();
        if grows && memory::require(2 * length).is_err() {
            self.room = 0;
        }
        if self.text.len() < self.room {
            self.text.push_str(text);
        } else if !self.text.ends_with('…') {
            self.text.push('…');
        }
    }

    fn write(&mut self, ty: TypeId, side: Side, needed: Binding) {
        if self.text.len() >= self.room {
            return self.put("");
        }
        let shape = match self.types[ty] {
            Type::Shape(shape) => shape,
            Type::Param(param) => return self.type_param(param),
        };
        let binding = match shape {
            Shape::Fun(..) | Shape::Handler(..) => Binding::Arrow,
            Shape::Pair(..) => Binding::Product,
            _ => Binding::Atom,
        };
        let (open, close) = if binding < needed {
            ("(", ")")
        } else {
            ("", "")
        };
        self.put(open);
        stack::deeper(|| self.shape(shape, side));
        self.put(close);
    }

    fn shape(&mut self, shape: Shape<TypeId, DirtId>, side: Side) {
        let other = side.then(Side::Takes);
        match shape {
            Shape::Int => self.put("int"),
            Shape::Bool => self.put("bool"),
            Shape::Unit => self.put("unit"),
            Shape::Pair(first, second) => {
                self.write(first, side, Binding::Atom);
                self.put(" * ");
                self.write(second, side, Binding::Atom);
            }
            Shape::List(item) => {
                self.write(item, side, Binding::Atom);
                self.put(" list");
            }
            Shape::Fun(param, (result, _), Some(answers)) if self.matter(answers) => {
                self.write(param, other, Binding::Product);
                self.put(" / ");
                self.write(answers.before, other, Binding::Product);
                self.put(" -> ");
                self.write(result, side, Binding::Product);
                self.put(" / ");
                self.write(answers.after, side, Binding::Product);
            }
            Shape::Fun(param, result, answers) => {
                self.write(param, other, Binding::Product);
                self.put(" -> ");
                let dirt = &self.types[result.1];
                if answers.is_none() && !(dirt.known.is_empty() && dirt.params.is_empty()) {
                    self.computation(result, side);
                } else if let Type::Shape(Shape::Handler(..)) = self.types[result.0] {
                    self.write(result.0, side, Binding::Product);
                } else {
                    self.write(result.0, side, Binding::Arrow);
                }
            }
            Shape::Handler(input, output) => {
                self.computation(input, other);
                self.put(" => ");
                self.computation(output, side);
            }
        }
    }

    /// Answer types go unsaid when the function leaves any answer type as it is.
    fn matter(&self, Answers { before, after }: Answers<TypeId>) -> bool {
        let only_here = |param| self.uses.get(&param).is_none_or(|&uses| uses == 2);
        !matches!(self.types[before], Type::Param(param) if before == after && only_here(param))
    }

    fn computation(&mut self, (value, dirt): (TypeId, DirtId), side: Side) {
        self.write(value, side, Binding::Product);
        let dirt = &self.types[dirt];
        let mut known: Vec<_> = dirt.known.labels().collect();
        let mut params = Vec::new();
        for (param, except) in &dirt.params {
            let mut except = except.clone();
            match (self.handled.get(param), side) {
                (Some(handled), Side::Takes) => known.extend(handled.without(&except).labels()),
                (Some(handled), Side::Gives) => except = except.without(handled),
                (None, _) => {}
            }
            params.push((number(&mut self.effect_names, *param), except));
        }
        params.sort_by_key(|(number, _)| *number);
        let effects = self.effects;
        let mut separator = "";
        self.put(" ! {");
        for label in EffectSet::from_iter(known).labels() {
            self.put(mem::replace(&mut separator, ", "));
            self.put(effects.name(label));
        }
        for (number, except) in params {
            self.put(mem::replace(&mut separator, ", "));
            self.put(&match number {
                0 => "'e".to_owned(),
                _ => format!("'e{}", number + 1),
            });
            for label in except.labels() {
                self.put(" - ");
                self.put(effects.name(label));
            }
        }
        self.put("}");
    }

    fn type_param(&mut self, param: Param) {
        // `'e` is kept for effects.
        const LETTERS: &str = "abcdfghijklmnopqrstuvwxyz";
        let number = number(&mut self.type_names, param);
        self.put(&match LETTERS.get(number..=number) {
            Some(letter) => format!("'{letter}"),
            None => format!("'t{}", number + 1),
        });
    }
}

fn number(names: &mut FxHashMap<Param, usize>, param: Param) -> usize {
    let next = names.len();
    *names.entry(param).or_insert(next)
}
