//! The printer. Its output parses back to the same tree.

use std::fmt::{self, Write};
use std::ops::Range;

use super::{Head, Pattern, Term};
use crate::ast::{BinaryOp, Computation, Type, UnaryOp};
use crate::syntax::precedence::Level;
use crate::{Program, stack};

impl Term {
    /// The text on one line, and where `mark` is in it. Call this inside [`stack::pass`].
    pub fn print_marked(&self, mark: &Term) -> (String, Range<usize>) {
        let mut printer = Printer {
            text: String::new(),
            mark,
            marked: 0..0,
        };
        printer.term(self, Level::Open);
        (printer.text, printer.marked)
    }
}

// Text is built first and written afterwards, as the writer may not be run on a borrowed stack.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&stack::deeper(|| self.print_marked(self).0))
    }
}

/// One line for each declaration, then one for the expression.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            self.print_declarations(),
            Term::of(self, self.body())
        )
    }
}

impl Program {
    pub(crate) fn print_declarations(&self) -> String {
        let lines = self.effects.iter().map(|effect| match effect.parent {
            Some(parent) => format!("effect {} <: {}\n", effect.name, self[parent].name),
            None => {
                let param = self.print_type(&effect.signature.param, Level::Product);
                let result = self.print_type(&effect.signature.result, Level::Open);
                format!("effect {} : {param} -> {result}\n", effect.name)
            }
        });
        lines.collect()
    }

    fn print_type(&self, written: &Type, least: Level) -> String {
        let (level, text) = stack::deeper(|| match written {
            Type::Int => (Level::Atom, "int".to_owned()),
            Type::Bool => (Level::Atom, "bool".to_owned()),
            Type::Unit => (Level::Atom, "unit".to_owned()),
            Type::List(item) => (Level::Atom, self.print_type(item, Level::Atom) + " list"),
            Type::Pair(left, right) => {
                let [left, right] = [left, right].map(|part| self.print_type(part, Level::Atom));
                (Level::Product, format!("{left} * {right}"))
            }
            Type::Fun(param, result) => {
                let param = self.print_type(param, Level::Product);
                (
                    Level::Open,
                    format!("{param} -> {}", self.print_computation(result, Level::Open)),
                )
            }
            Type::Handler(from, to) => {
                let [from, to] =
                    [from, to].map(|side| self.print_computation(side, Level::Product));
                (Level::Open, format!("{from} => {to}"))
            }
        });
        if level < least {
            format!("({text})")
        } else {
            text
        }
    }

    fn print_computation(&self, computation: &Computation, least: Level) -> String {
        let effects = computation
            .effects
            .iter()
            .map(|&effect| &*self[effect].name);
        let row: Vec<_> = effects
            .chain(computation.throws.then_some("throw"))
            .collect();
        if row.is_empty() {
            return self.print_type(&computation.value, least);
        }
        format!(
            "{} ! {{{}}}",
            self.print_type(&computation.value, Level::Product),
            row.join(", ")
        )
    }
}

struct Printer<'a> {
    text: String,
    mark: &'a Term,
    marked: Range<usize>,
}

impl Printer<'_> {
    fn put(&mut self, text: impl fmt::Display) {
        write!(self.text, "{text}").expect("a string takes any text");
    }

    /// Prints `term` where only constructs of level `least` or tighter may stand bare.
    fn term(&mut self, term: &Term, least: Level) {
        let bracketed = level(term) < least;
        self.put(if bracketed { "(" } else { "" });
        let start = self.text.len();
        stack::deeper(|| self.bare(term));
        if term.is(self.mark) {
            self.marked = start..self.text.len();
        }
        self.put(if bracketed { ")" } else { "" });
    }

    fn bare(&mut self, term: &Term) {
        let parts = term.parts();
        match term.head() {
            Head::Int(n) => self.put(n),
            Head::Bool(b) => self.put(b),
            Head::Unit => self.put("()"),
            Head::Nil => self.put("[]"),
            Head::Throw => self.put("throw"),
            Head::Var(name) | Head::Op(name) => self.put(name),
            Head::Fun(param) => self.between(&[&format!("fun {param} -> ")], parts),
            Head::Continuation(param) => self.between(&[&format!("fun {param} => ")], parts),
            Head::Shift(k) => self.between(&[&format!("shift {k} -> ")], parts),
            Head::Let(name) => self.between(&[&format!("let {name} = "), " in "], parts),
            Head::LetRec { function, param } => {
                self.between(&[&format!("let rec {function} {param} = "), " in "], parts)
            }
            Head::If => self.between(&["if ", " then ", " else "], parts),
            Head::With => self.between(&["with ", " handle "], parts),
            Head::Try => self.between(&["try ", " catch "], parts),
            Head::Reset => self.between(&["reset (", ")"], parts),
            Head::Binary(BinaryOp::Pair) => self.between(&["(", ", ", ")"], parts),
            Head::Binary(BinaryOp::Cons) => self.list(term),
            Head::Binary(op) => self.infix(op.symbol(), Level::of_binary(*op), parts),
            Head::Logic(op) => self.infix(op.symbol(), Level::of_logic(*op), parts),
            Head::Handler(patterns) => self.handler(patterns, parts),
            // `-5` would read back as a literal.
            Head::Unary(UnaryOp::Neg) if matches!(parts[0].head(), Head::Int(_)) => {
                self.between(&["-(", ")"], parts)
            }
            Head::Unary(UnaryOp::Neg) => {
                self.put("-");
                self.term(&parts[0], Level::Application);
            }
            Head::Unary(op) => {
                self.put(format_args!("{} ", op.symbol()));
                self.term(&parts[0], Level::Atom);
            }
            Head::App => {
                self.term(&parts[0], Level::Application);
                self.put(" ");
                self.term(&parts[1], Level::Atom);
            }
        }
    }

    /// Alternates fixed words with parts, which the words delimit.
    fn between(&mut self, words: &[&str], parts: &[Term]) {
        for (place, word) in words.iter().enumerate() {
            self.put(word);
            if let Some(part) = parts.get(place) {
                self.term(part, Level::Open);
            }
        }
    }

    fn infix(&mut self, symbol: &str, level: Level, parts: &[Term]) {
        let (left, right) = if level.groups_right() {
            (level.tighter(), level)
        } else {
            (level, level.tighter())
        };
        self.term(&parts[0], left);
        self.put(format_args!(" {symbol} "));
        self.term(&parts[1], right);
    }

    /// A whole chain of `::` at once, as a literal if it ends in `[]`.
    fn list(&mut self, list: &Term) {
        let cells: Vec<_> = spine(list).collect();
        let (end, cells) = cells.split_last().expect("a spine starts with its list");
        let literal = *end.head() == Head::Nil;
        let start = self.text.len();
        let mut mark_start = (literal && end.is(self.mark)).then_some(start);
        for (place, cell) in cells.iter().enumerate() {
            if cell.is(self.mark) {
                // The tail of a literal has no text of its own.
                mark_start = Some(if literal { start } else { self.text.len() });
            }
            if literal {
                self.between(&[if place == 0 { "[" } else { ", " }], cell.parts());
            } else {
                self.term(&cell.parts()[0], Level::Cons.tighter());
                self.put(" :: ");
            }
        }
        if literal {
            self.put("]")
        } else {
            self.term(end, Level::Cons)
        }
        if let Some(start) = mark_start {
            self.marked = start..self.text.len();
        }
    }

    fn handler(&mut self, patterns: &[Pattern], bodies: &[Term]) {
        self.put("handler {");
        for (place, (pattern, body)) in patterns.iter().zip(bodies).enumerate() {
            self.put(if place == 0 { " " } else { "; " });
            match pattern {
                Pattern::Return(param) => self.put(format_args!("return {param} -> ")),
                Pattern::Effect { effect, param, k } => {
                    self.put(format_args!("{effect}({param}; {k}) -> "))
                }
            }
            self.term(body, Level::Open);
        }
        self.put(if patterns.is_empty() { "}" } else { " }" });
    }
}

/// The cells of a chain of `::`, then whatever ends it.
fn spine(list: &Term) -> impl Iterator<Item = &Term> {
    std::iter::successors(Some(list), |cell| {
        (*cell.head() == Head::Binary(BinaryOp::Cons)).then(|| &cell.parts()[1])
    })
}

fn level(term: &Term) -> Level {
    match term.head() {
        Head::Fun(_)
        | Head::Continuation(_)
        | Head::Shift(_)
        | Head::Let(_)
        | Head::LetRec { .. }
        | Head::If
        | Head::With
        | Head::Try => Level::Open,
        Head::Binary(BinaryOp::Cons) if spine(term).any(|cell| *cell.head() == Head::Nil) => {
            Level::Atom
        }
        Head::Binary(op) => Level::of_binary(*op),
        Head::Logic(op) => Level::of_logic(*op),
        Head::Int(..0) | Head::Unary(UnaryOp::Neg) => Level::Negation,
        Head::App | Head::Unary(_) => Level::Application,
        Head::Int(_)
        | Head::Bool(_)
        | Head::Unit
        | Head::Nil
        | Head::Var(_)
        | Head::Op(_)
        | Head::Handler(_)
        | Head::Throw
        | Head::Reset => Level::Atom,
    }
}
