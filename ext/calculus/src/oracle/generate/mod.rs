//! Seeded random programs.
//!
//! They are well typed by construction, apart from effects and throws that nothing handles. Text
//! that uses a continuation is handed down to one place that runs at most once.

mod handlers;

use fastrand::Rng;

use super::Case;
use handlers::Answer;

/// The same seed always gives the same case.
pub fn generate(seed: u64) -> Case {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        parents: Vec::new(),
        names: 0,
    };
    loop {
        // A few programs run too long or overflow. Any other refusal is a fault in the generator.
        let text = generator.program();
        match Case::new(&text) {
            Ok(case) => return case,
            Err(error) => assert!(
                matches!(
                    error.kind(),
                    crate::ErrorKind::StepLimit | crate::ErrorKind::Primitive
                ),
                "seed {seed}: {error}\n{text}"
            ),
        }
    }
}

struct Generator {
    rng: Rng,
    parents: Vec<Option<usize>>,
    names: usize,
}

#[derive(Clone, Default)]
struct Scope {
    integers: Vec<String>,
    functions: Vec<String>,
    /// Reusable handlers with integer answers, and the effects that they have clauses for.
    handlers: Vec<(String, Vec<usize>)>,
    /// The effects with a clause around this place.
    handled: Vec<usize>,
    in_try: bool,
}

impl Scope {
    fn with_integer(&self, name: &str) -> Self {
        let mut scope = self.clone();
        scope.integers.push(name.to_owned());
        scope
    }

    fn handling(&self, effects: &[usize]) -> Self {
        let mut scope = self.clone();
        scope.handled.extend(effects);
        scope
    }
}

/// An integer expression that may run at most once.
type Once<'a> = Option<&'a str>;

impl Generator {
    fn program(&mut self) -> String {
        self.names = 0;
        self.parents = (0..self.rng.usize(1..=7))
            .map(|effect| (effect > 0 && self.chance(75)).then(|| self.rng.usize(..effect)))
            .collect();
        let declarations = self
            .parents
            .iter()
            .enumerate()
            .map(|(effect, parent)| match parent {
                Some(parent) => format!("effect E{effect} <: E{parent}\n"),
                None => format!("effect E{effect} : int -> int\n"),
            });
        let declarations: String = declarations.collect();
        let size = self.rng.usize(6..=70);
        declarations + &self.handle(&Scope::default(), size, None)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Shares out a size, and gives `once` to one side.
    fn split<'a>(&mut self, size: usize, once: Once<'a>) -> [(usize, Once<'a>); 2] {
        let first = self.rng.usize(..size.max(1));
        let (left, right) = if self.rng.bool() {
            (once, None)
        } else {
            (None, once)
        };
        [(first, left), (size.saturating_sub(first + 1), right)]
    }

    /// Nearly always one that a handler around takes.
    fn effect(&mut self, scope: &Scope) -> Option<usize> {
        let careless = self.chance(1);
        let lineage = |effect| std::iter::successors(Some(effect), |&effect| self.parents[effect]);
        let choices = (0..self.parents.len()).filter(|&effect| {
            careless || lineage(effect).any(|ancestor| scope.handled.contains(&ancestor))
        });
        let choices: Vec<_> = choices.collect();
        self.rng.choice(choices)
    }

    fn leaf(&mut self, scope: &Scope) -> String {
        let recent = &scope.integers[scope.integers.len().saturating_sub(3)..];
        match self.rng.choice(recent) {
            Some(name) if self.chance(70) => name.clone(),
            _ => self.rng.u8(..20).to_string(),
        }
    }

    fn perform(&mut self, scope: &Scope, argument: String) -> String {
        match (self.rng.choice(&scope.functions), self.effect(scope)) {
            (Some(function), _) if self.chance(40) => format!("({function} {argument})"),
            (_, Some(effect)) => format!("(E{effect} {argument})"),
            _ => argument,
        }
    }

    fn integer(&mut self, scope: &Scope, size: usize, once: Once) -> String {
        if size == 0 {
            let leaf = once.map_or_else(|| self.leaf(scope), str::to_owned);
            return if self.chance(40) {
                self.perform(scope, leaf)
            } else {
                leaf
            };
        }
        let [(size_a, once_a), (size_b, once_b)] = self.split(size, once);
        match self.rng.u32(..100) {
            0..15 => {
                let argument = self.integer(scope, size - 1, once);
                self.perform(scope, argument)
            }
            15..40 => {
                let operator = ["+", "-", "* 2 +", "* 3 -"][self.rng.usize(..4)];
                format!(
                    "({} {operator} {})",
                    self.integer(scope, size_a, once_a),
                    self.integer(scope, size_b, once_b)
                )
            }
            40..50 => {
                let (name, value) = (self.name("v"), self.integer(scope, size_a, once_a));
                format!(
                    "(let {name} = {value} in {})",
                    self.integer(&scope.with_integer(&name), size_b, once_b)
                )
            }
            50..56 => {
                let condition = self.condition(scope);
                format!(
                    "(if {condition} then {} else {})",
                    self.integer(scope, size_a, once_a),
                    self.integer(scope, size_b, once)
                )
            }
            56..61 => {
                let body = self.integer(
                    &Scope {
                        in_try: true,
                        ..scope.clone()
                    },
                    size_a,
                    once_a,
                );
                format!("(try {body} catch {})", self.integer(scope, size_b, once_b))
            }
            61..73 if scope.in_try || self.chance(2) => {
                format!(
                    "(if {} then throw else {})",
                    self.condition(scope),
                    self.integer(scope, size - 1, once)
                )
            }
            73..81 => {
                let mut scope = scope.clone();
                let definition = self.definition(&mut scope, size_a.min(size_b));
                format!(
                    "({definition} in {})",
                    self.integer(&scope, size_a.max(size_b), once)
                )
            }
            _ => self.handle(scope, size - 1, once),
        }
    }

    fn condition(&mut self, scope: &Scope) -> String {
        let (a, b) = (self.integer(scope, 0, None), self.leaf(scope));
        match self.rng.u8(..5) {
            0 => format!("{a} < {b}"),
            1 => format!("{a} % 2 = 0"),
            2 => format!("{a} % 3 <> 0 && {} >= {b}", self.integer(scope, 0, None)),
            3 => format!(
                "{a} > {b} || not ({} / 2 <= 4)",
                self.integer(scope, 0, None)
            ),
            _ => format!("{a} >= {b}"),
        }
    }

    /// A `let` of something reusable: a function, a loop, an operation or a handler.
    fn definition(&mut self, scope: &mut Scope, size: usize) -> String {
        if self.chance(30) {
            let (name, (handler, effects)) =
                (self.name("h"), self.handler(scope, size, Answer::Integer));
            scope.handlers.push((name.clone(), effects));
            return format!("let {name} = {handler}");
        }
        let (name, param) = (self.name("f"), self.name("n"));
        let body = self.integer(&scope.with_integer(&param), size, None);
        let definition = match (self.rng.u8(..5), self.effect(scope)) {
            (0, Some(effect)) => format!("let {name} = E{effect}"),
            (1 | 2, _) => format!(
                "let rec {name} {param} = if {param} <= 0 then 0 else {body} - {name} ({param} % 5 - 1)"
            ),
            _ => format!("let {name} = fun {param} -> {body}"),
        };
        scope.functions.push(name);
        definition
    }
}
