//! Seeded random programs, built from the type that they are to have.

use fastrand::Rng;

use super::model::{DECLARED, Set, THROW, Ty, members};

/// A program that is well typed. With `slips`, about one choice in 30 ignores the types.
pub fn program(seed: u64, slips: bool) -> String {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        slips,
        families: Vec::new(),
        signatures: Vec::new(),
        scope: Vec::new(),
        names: 0,
        last_variable: THROW,
    };
    let declarations = generator.declarations();
    let ty = generator.ty(1);
    let size = generator.rng.u32(20..120);
    declarations + &generator.handle(&ty, 0, size)
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Ty,
    /// The variables in which it is polymorphic.
    generic: Option<Set>,
}

struct Generator {
    rng: Rng,
    slips: bool,
    /// For each effect, itself and its descendants.
    families: Vec<Set>,
    signatures: Vec<(Ty, Ty)>,
    scope: Vec<Variable>,
    names: u32,
    last_variable: Set,
}

impl Generator {
    fn declarations(&mut self) -> String {
        let mut text = String::new();
        let count = self.rng.usize(1..=6);
        let parents: Vec<_> = (0..count)
            .map(|effect| (effect > 0 && self.rng.bool()).then(|| self.rng.usize(..effect)))
            .collect();
        self.families = (0..count).map(|effect| 1 << effect).collect();
        for (effect, parent) in parents.iter().enumerate().rev() {
            parent.inspect(|&parent| self.families[parent] |= self.families[effect]);
        }
        for (effect, parent) in parents.into_iter().enumerate() {
            let (param, result) = match parent {
                Some(parent) => self.signatures[parent].clone(),
                None => (self.ty(1), self.ty(1)),
            };
            text += &match parent {
                Some(parent) => format!("effect E{effect} <: E{parent}\n"),
                None => format!("effect E{effect} : {param} -> {result}\n"),
            };
            self.signatures.push((param, result));
        }
        text
    }

    fn slip(&mut self) -> bool {
        self.slips && self.rng.u8(..30) == 0
    }

    fn type_variables(&self) -> Vec<Set> {
        let variables = self.scope.iter().filter_map(|variable| match variable.ty {
            Ty::Var(name) => Some(name),
            _ => None,
        });
        variables.collect()
    }

    /// Some of the effects in `most`.
    fn subset(&mut self, most: Set) -> Set {
        let chosen = most & self.rng.u64(..);
        (members(chosen).iter()).fold(chosen, |set, &effect| set | self.families[effect])
    }

    fn effects(&mut self) -> Set {
        let declared = (1 << self.families.len()) - 1;
        self.subset((self.type_variables().iter()).fold(declared | THROW, |all, it| all | it))
    }

    fn ty(&mut self, depth: u32) -> Ty {
        let part = |this: &mut Self| Box::new(this.ty(depth - 1));
        match self.rng.u8(..if depth == 0 { 7 } else { 14 }) {
            0 => Ty::Bool,
            1 => Ty::Unit,
            2 | 3 => (self.rng.choice(self.type_variables())).map_or(Ty::Int, Ty::Var),
            7 | 8 => Ty::Pair(part(self), part(self)),
            9 | 10 => Ty::List(part(self)),
            11 | 12 => Ty::Fun(part(self), part(self), self.effects()),
            13 => {
                let passing = self.effects();
                let handled = self.effects() & DECLARED;
                Ty::Handler(part(self), passing | handled, part(self), passing)
            }
            _ => Ty::Int,
        }
    }

    /// Runs `within` with a new variable in scope, and gives its name.
    fn bind<T>(&mut self, ty: &Ty, within: impl FnOnce(&mut Self, &str) -> T) -> (String, T) {
        self.names += 1;
        let name = format!("x{}", self.names);
        let (ty, generic) = (ty.clone(), None);
        self.scope.push(Variable {
            name: name.clone(),
            ty,
            generic,
        });
        let result = within(self, &name);
        self.scope.pop();
        (name, result)
    }

    fn let_in(&mut self, value: &str, bound: &Ty, ty: &Ty, may: Set, size: u32) -> String {
        let (name, body) = self.bind(bound, |this, _| this.expr(ty, may, size));
        format!("(let {name} = {value} in\n{body})")
    }

    /// An expression of type `ty` whose effects are among `may`.
    fn expr(&mut self, ty: &Ty, mut may: Set, size: u32) -> String {
        if self.slip() {
            may |= self.effects();
        }
        if size == 0 {
            let ty = if self.slip() && self.rng.u8(..8) == 0 {
                &self.ty(1)
            } else {
                ty
            };
            let known = self.variable(ty).filter(|_| self.rng.u8(..4) > 0);
            return known.unwrap_or_else(|| self.construct(ty, may, 0));
        }
        let (half, other) = (size / 2, self.ty(2));
        let attempt = match self.rng.u8(..24) {
            0..=3 => self.perform(ty, may, size),
            4..=8 => self.use_variable(ty, may, size),
            9 | 10 => Some(self.handle(ty, may, size)),
            11 | 12 => {
                let value = self.expr(&other, may, half);
                Some(self.let_in(&value, &other, ty, may, half))
            }
            13 => {
                let function = Ty::fun(&other, ty, self.subset(may));
                let function = self.expr(&function, may, half);
                Some(format!("({function} {})", self.expr(&other, may, half)))
            }
            14 => {
                let [test, yes, no] = [&Ty::Bool, ty, ty].map(|ty| self.expr(ty, may, size / 3));
                Some(format!("(if {test} then {yes} else {no})"))
            }
            15 => {
                let body = self.expr(ty, may | THROW, half);
                Some(format!("(try {body} catch {})", self.expr(ty, may, half)))
            }
            16 => (may & THROW != 0).then(|| "throw".into()),
            17 => Some(self.take_apart(ty, other, may, half)),
            18 => Some(self.recursion(ty, may, half)),
            19 | 20 => self.polymorphic(ty, may, half),
            _ => None,
        };
        attempt.unwrap_or_else(|| self.construct(ty, may, size - 1))
    }

    fn variable(&mut self, ty: &Ty) -> Option<String> {
        let fitting = (self.scope.iter()).filter(|it| it.generic.is_none() && it.ty.fits(ty));
        Some(self.rng.choice(fitting.collect::<Vec<_>>())?.name.clone())
    }

    fn construct(&mut self, ty: &Ty, may: Set, size: u32) -> String {
        let binary = |this: &mut Self, left: &Ty, ops: &[&str], right: &Ty| {
            let [left, right] = [left, right].map(|ty| this.expr(ty, may, size / 2));
            format!("({left} {} {right})", ops[this.rng.usize(..ops.len())])
        };
        match (ty, if size == 0 { 0 } else { self.rng.u8(1..12) }) {
            (Ty::Unit, _) => "()".into(),
            (Ty::Var(_), _) => self.variable(ty).unwrap_or("()".into()),
            (Ty::Int, 0) => self.rng.u8(..10).to_string(),
            (Ty::Int, 1) => format!("(- {})", self.expr(ty, may, size)),
            (Ty::Int, 2) => binary(self, ty, &["*", "*", "/", "%"], ty),
            (Ty::Int, _) => binary(self, ty, &["+", "-"], ty),
            (Ty::Bool, 0) => self.rng.bool().to_string(),
            (Ty::Bool, 1) => format!("(not {})", self.expr(ty, may, size)),
            (Ty::Bool, 2..=4) => binary(self, ty, &["&&", "||"], ty),
            (Ty::Bool, 5..=7) => {
                let depth = self.rng.u32(..2);
                let operand = self.ty(depth);
                binary(self, &operand, &["=", "<>"], &operand)
            }
            (Ty::Bool, _) => binary(self, &Ty::Int, &["<", "<=", ">", ">="], &Ty::Int),
            (Ty::Pair(first, second), _) => binary(self, first, &[","], second),
            (Ty::List(_), 0) if self.rng.bool() => "[]".into(),
            (Ty::List(_), 1..=4) => binary(self, ty, &["++"], ty),
            (Ty::List(item), _) => binary(self, item, &["::"], ty),
            (Ty::Fun(param, result, effects), _) => {
                let operation = members(*effects).into_iter().find(|&effect| {
                    let (param, result) = &self.signatures[effect];
                    Ty::fun(param, result, 0).fits(ty)
                });
                if let Some(effect) = operation.filter(|_| self.rng.bool()) {
                    return format!("E{effect}");
                }
                let (name, body) = self.bind(param, |this, _| this.expr(result, *effects, size));
                format!("(fun {name} -> {body})")
            }
            (Ty::Handler(input, takes, output, gives), _) => {
                self.handler(input, takes & !gives, output, *gives, size)
            }
        }
    }

    fn handler(&mut self, input: &Ty, handled: Set, ty: &Ty, may: Set, size: u32) -> String {
        let (mut clauses, mut left) = (Vec::new(), handled);
        let size = size / (1 + handled.count_ones());
        for effect in 0..self.families.len() {
            // A spare clause for a child competes with its parent's.
            if (left >> effect & 1 == 0 && self.rng.u8(..4) > 0) || self.slip() {
                continue;
            }
            left &= !self.families[effect];
            let (param, result) = self.signatures[effect].clone();
            let k = Ty::fun(&result, ty, may);
            let (x, (k, body)) = self.bind(&param, |this, _| {
                this.bind(&k, |this, k| this.clause(k, &result, ty, may, size))
            });
            clauses.push(format!("E{effect}({x}; {k}) -> {body}"));
        }
        if !input.fits(ty) || self.rng.bool() {
            let (name, body) = self.bind(input, |this, _| this.expr(ty, may, size));
            clauses.push(format!("return {name} -> {body}"));
        }
        self.rng.shuffle(&mut clauses);
        format!("handler {{ {} }}", clauses.join(";\n"))
    }

    /// Left to chance, few clauses would resume and fewer would resume twice.
    fn clause(&mut self, k: &str, resumed: &Ty, ty: &Ty, may: Set, size: u32) -> String {
        let endless = size == 0 && !matches!(resumed, Ty::Int | Ty::Bool | Ty::Unit);
        if endless || self.rng.u8(..4) == 0 {
            return self.expr(ty, may, size);
        }
        let resume = format!("({k} {})", self.expr(resumed, may, size / 2));
        if self.rng.bool() {
            return resume;
        }
        let (name, rest) = self.bind(ty, |this, _| this.clause(k, resumed, ty, may, size / 2));
        format!("(let {name} = {resume} in {rest})")
    }

    fn handle(&mut self, ty: &Ty, may: Set, size: u32) -> String {
        let input = if self.rng.bool() {
            ty.clone()
        } else {
            self.ty(1)
        };
        let takes = may | (self.effects() | self.effects()) & DECLARED;
        let handler = Ty::Handler(input.clone().into(), takes, ty.clone().into(), may);
        let handler = match self.rng.u8(..4) {
            0 => self.expr(&handler, may, size / 3),
            _ => self.construct(&handler, may, size / 3),
        };
        format!(
            "(with {handler} handle\n{})",
            self.expr(&input, takes, size * 2 / 3)
        )
    }

    /// `value`, if its type is right. Otherwise more code, which may use it.
    fn go_on(&mut self, value: String, found: &Ty, ty: &Ty, may: Set, size: u32) -> String {
        if found.fits(ty) && self.rng.bool() {
            return value;
        }
        self.let_in(&value, found, ty, may, size * 2 / 3)
    }

    fn perform(&mut self, ty: &Ty, may: Set, size: u32) -> Option<String> {
        let effect = self.rng.choice(members(may))?;
        let (param, result) = self.signatures[effect].clone();
        let value = format!("(E{effect} {})", self.expr(&param, may, size / 4));
        Some(self.go_on(value, &result, ty, may, size))
    }

    fn use_variable(&mut self, ty: &Ty, may: Set, size: u32) -> Option<String> {
        let usable = |it: &&Variable| matches!(it.ty, Ty::Fun(..) | Ty::Handler(..));
        let Variable {
            name,
            ty: mut found,
            generic,
        } = (self
            .rng
            .choice(self.scope.iter().filter(usable).collect::<Vec<_>>()))?
        .clone();
        if let Some(generic) = generic {
            found = found.instance(generic, &self.ty(1), self.subset(may));
        }
        let mut value = name;
        for _ in 0..if generic.is_some() { 2 } else { 1 } {
            (value, found) = match found {
                Ty::Fun(param, result, effects) if effects & !may == 0 || self.slip() => (
                    format!("({value} {})", self.expr(&param, may, size / 4)),
                    *result,
                ),
                Ty::Handler(input, takes, output, gives) if gives & !may == 0 => {
                    let body = self.expr(&input, takes, size / 3);
                    (format!("(with {value} handle {body})"), *output)
                }
                _ => break,
            };
        }
        Some(self.go_on(value, &found, ty, may, size))
    }

    fn take_apart(&mut self, ty: &Ty, other: Ty, may: Set, size: u32) -> String {
        let (wanted, other) = (Box::new(ty.clone()), Box::new(other));
        match self.rng.u8(..3) {
            0 => format!("(fst {})", self.expr(&Ty::Pair(wanted, other), may, size)),
            1 => format!("(snd {})", self.expr(&Ty::Pair(other, wanted), may, size)),
            _ => {
                let list = Ty::List(wanted);
                let value = self.expr(&list, may, size);
                let (name, default) = self.bind(&list, |this, _| this.expr(ty, may, size));
                let rest = if self.rng.bool() {
                    format!("(tail (head {name} :: {name}))")
                } else {
                    name.clone()
                };
                format!("(let {name} = {value} in if empty {name} then {default} else head {rest})")
            }
        }
    }

    /// A function that counts down. Some go deep enough for the machine to freeze frames.
    fn recursion(&mut self, ty: &Ty, may: Set, size: u32) -> String {
        let (n, (base, step)) = self.bind(&Ty::Int, |this, n| {
            let base = this.expr(ty, may, size / 2);
            let call = format!("(f{n} ({n} - 1))");
            (base, this.go_on(call, ty, ty, may, size))
        });
        let depth = if self.rng.u8(..12) == 0 {
            15
        } else {
            self.rng.u8(..4)
        };
        format!("(let rec f{n} {n} = if {n} = 0 then {base} else {step} in f{n} {depth})")
    }

    /// Defines a function of the type `'a -> ('a -> 'a ! {'e}) -> … ! {…, 'e}`, and uses it.
    fn polymorphic(&mut self, ty: &Ty, may: Set, size: u32) -> Option<String> {
        let generic = self.last_variable.checked_mul(2)?;
        self.last_variable = generic;
        let (item, effects) = (Ty::Var(generic), generic | self.subset(may));
        let action = Ty::fun(&item, &item, generic);
        let (x, (f, (result, body))) = self.bind(&item, |this, _| {
            this.bind(&action, |this, _| {
                let result = this.ty(1);
                let body = this.expr(&result, effects, size);
                (result, body)
            })
        });
        let function = Ty::fun(&item, &Ty::fun(&action, &result, effects), 0);
        let (name, rest) = self.bind(&function, |this, _| {
            this.scope.last_mut().unwrap().generic = Some(generic);
            this.use_variable(ty, may, size)
        });
        Some(format!("(let {name} {x} {f} = {body} in\n{})", rest?))
    }
}
