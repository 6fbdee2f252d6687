//! Random handlers, and the ways in which a clause can use its continuation.

use super::{Generator, Once, Scope};

/// The type of what a handler gives back. The last two let a continuation outlive its `with`.
#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    Integer,
    /// A function of a state, to be applied at most once.
    Stateful,
    /// An integer, paired with a list of at most one continuation.
    Stream,
}

impl Generator {
    pub(super) fn handle(&mut self, scope: &Scope, size: usize, once: Once) -> String {
        let answer = [Answer::Stateful, Answer::Stream]
            .get(self.rng.usize(..7))
            .copied()
            .unwrap_or(Answer::Integer);
        let (handler, effects) = match self.rng.choice(&scope.handlers) {
            Some(reused) if answer == Answer::Integer && self.chance(60) => reused.clone(),
            _ => self.handler(scope, size / 4, answer),
        };
        let body = self.integer(&scope.handling(&effects), size * 2 / 3, once);
        let with = format!("(with {handler} handle {body})");
        let result = self.name("r");
        let later = match answer {
            Answer::Integer => return with,
            Answer::Stateful => format!("({result} {})", self.leaf(scope)),
            Answer::Stream => {
                let (drive, fuel, stream) = (self.name("drive"), self.name("n"), self.name("s"));
                let reply = self.integer(&scope.with_integer(&fuel), 0, None);
                format!(
                    "(let rec {drive} {fuel} {stream} = if {fuel} = 0 || empty (snd {stream}) then fst {stream} \
                     else fst {stream} - {drive} ({fuel} - 1) (head (snd {stream}) {reply}) in {drive} {} {result})",
                    self.rng.u8(..6)
                )
            }
        };
        format!(
            "(let {result} = {with} in {})",
            self.integer(scope, size / 6, Some(&later))
        )
    }

    pub(super) fn handler(
        &mut self,
        scope: &Scope,
        size: usize,
        answer: Answer,
    ) -> (String, Vec<usize>) {
        let mut effects: Vec<_> = (0..self.parents.len()).collect();
        self.rng.shuffle(&mut effects);
        let least = usize::from(self.chance(97));
        effects.truncate(self.rng.usize(least..=4));
        let size = size / effects.len().max(1);
        let mut clauses = Vec::new();
        for &effect in &effects {
            let (x, k) = (self.name("x"), self.name("k"));
            let body = self.clause(&scope.with_integer(&x), size, answer, effect, &k);
            clauses.push(format!("E{effect}({x}; {k}) -> {body}"));
        }
        if answer != Answer::Integer || self.rng.bool() {
            let x = self.name("x");
            clauses.push(format!(
                "return {x} -> {}",
                self.answer(&scope.with_integer(&x), size, answer, Some(&x))
            ));
        }
        (format!("handler {{ {} }}", clauses.join("; ")), effects)
    }

    /// An answer that resumes nothing, unless `once` does.
    fn answer(&mut self, scope: &Scope, size: usize, answer: Answer, once: Once) -> String {
        match answer {
            Answer::Integer => self.integer(scope, size, once),
            Answer::Stateful => {
                let state = self.name("s");
                format!(
                    "(fun {state} -> {})",
                    self.integer(&scope.with_integer(&state), size, once)
                )
            }
            Answer::Stream => format!("({}, [])", self.integer(scope, size, once)),
        }
    }

    fn clause(
        &mut self,
        scope: &Scope,
        size: usize,
        answer: Answer,
        effect: usize,
        k: &str,
    ) -> String {
        let half = size / 2;
        let reply = self.integer(scope, half, None);
        let rest =
            |generator: &mut Self, scope: &Scope| generator.clause(scope, half, answer, effect, k);
        match (self.rng.u32(..100), answer) {
            (0..8, _) => self.answer(scope, size, answer, None),
            (8..18, _) => format!(
                "(if {} then {} else {})",
                self.condition(scope),
                rest(self, scope),
                rest(self, scope)
            ),
            (18..26, _) => {
                // Performing the clause's own effect must reach a handler further out.
                let again = if scope.handled.contains(&effect) {
                    format!("E{effect} {reply}")
                } else {
                    self.perform(scope, reply)
                };
                let name = self.name("v");
                format!(
                    "(let {name} = {again} in {})",
                    rest(self, &scope.with_integer(&name))
                )
            }
            (26..31, _) => {
                let guarded = rest(
                    self,
                    &Scope {
                        in_try: true,
                        ..scope.clone()
                    },
                );
                format!(
                    "(try {guarded} catch {})",
                    self.answer(scope, half, answer, None)
                )
            }
            (31..35, _) => {
                let alias = self.name("k");
                format!(
                    "((fun {alias} -> {}) {k})",
                    self.clause(scope, half, answer, effect, &alias)
                )
            }
            (35..43, _) => {
                let result = self.name("r");
                format!(
                    "(let {result} = {k} {reply} in let _ = {} in {result})",
                    self.integer(scope, half, None)
                )
            }
            (43..63, Answer::Integer) => {
                self.integer(scope, half + 1, Some(&format!("({k} {reply})")))
            }
            (43..88, Answer::Stateful) => {
                let state = self.name("s");
                let scope = scope.with_integer(&state);
                let resume = format!("({k} {reply} {})", self.integer(&scope, 0, None));
                format!(
                    "(fun {state} -> {})",
                    self.integer(&scope, half, Some(&resume))
                )
            }
            (43..88, Answer::Stream) => format!("({reply}, [{k}])"),
            _ => format!("({k} {reply})"),
        }
    }
}
