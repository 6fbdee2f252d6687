//! A program as a person would write it for the gem.
//!
//! The source defines its effects, `Thrown` and `TRACE` as constants, and its last expression is
//! the result. Each clause first appends its effect's name, its number and its argument to `TRACE`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Clauses;
use crate::ast::{BinaryOp, BinderId, Expr, ExprId, Handler, UnaryOp};
use crate::{Error, ErrorKind, Program, Result, stack};

const RESERVED: &str = "alias and begin break case class def do elsif end ensure for it module next nil or redo \
                        rescue retry self super undef unless until when while yield";

pub fn translate(program: &Program, clauses: &Clauses) -> Result<String> {
    let unsupported = |what| {
        Err(Error::new(
            ErrorKind::Unsupported,
            format!("{what} has no Ruby translation"),
        ))
    };
    if program
        .exprs()
        .any(|(_, expr)| matches!(expr, Expr::Shift { .. }))
    {
        return unsupported("`shift`");
    }
    let mut source = String::from("TRACE = []\nThrown = Class.new(StandardError)\n");
    for (_, effect) in program.effects() {
        let name = &effect.name;
        if name.contains('\'') || ["TRACE", "Thrown", "Ruffian", "BEGIN", "END"].contains(&&**name)
        {
            return unsupported("the name of an effect");
        }
        let parent = effect.parent.map_or(String::new(), |parent| {
            format!("{}, ", program[parent].name)
        });
        source += &format!("{name} = Ruffian::Effect.new({parent}name: \"{name}\")\n");
    }
    let translator = Translator {
        program,
        clauses,
        names: local_names(program),
    };
    Ok(format!(
        "{source}\n{}\n",
        stack::deeper(|| translator.statements(program.body()))
    ))
}

/// A Ruby assignment overwrites an outer variable where a `let` would shadow it, so no two binders
/// may share a name.
fn local_names(program: &Program) -> Vec<String> {
    let mut taken: FxHashSet<String> = RESERVED.split_whitespace().map(str::to_owned).collect();
    let mut repeats: FxHashMap<String, usize> = FxHashMap::default();
    let names = program.binders.iter().map(|binder| {
        let stem = binder
            .name
            .replace('\'', "_")
            .trim_start_matches('_')
            .to_owned();
        let stem = if stem.starts_with(char::is_lowercase) {
            stem
        } else {
            format!("_unused{stem}")
        };
        let mut name = stem.clone();
        while !taken.insert(name.clone()) {
            let repeat = repeats.entry(stem.clone()).or_insert(1);
            *repeat += 1;
            name = format!("{stem}_{repeat}");
        }
        name
    });
    names.collect()
}

struct Translator<'a> {
    program: &'a Program,
    clauses: &'a Clauses,
    names: Vec<String>,
}

impl Translator<'_> {
    fn name(&self, binder: BinderId) -> &str {
        &self.names[binder.index()]
    }

    /// Lines whose last expression is the value. A tail call in MiniEff is one here.
    fn statements(&self, expr: ExprId) -> String {
        stack::deeper(|| match self.program[expr] {
            Expr::Let {
                binder,
                value,
                body,
            } => format!(
                "{} = {}\n{}",
                self.name(binder),
                self.expression(value),
                self.statements(body)
            ),
            Expr::LetRec {
                function,
                param,
                value,
                body,
            } => {
                format!(
                    "{} = {}\n{}",
                    self.name(function),
                    self.lambda(param, value),
                    self.statements(body)
                )
            }
            _ => self.expression(expr),
        })
    }

    /// An expression that a method call or an operator can be attached to.
    fn operand(&self, expr: ExprId) -> String {
        let text = self.expression(expr);
        match self.program[expr] {
            Expr::Binary {
                op: BinaryOp::Pair | BinaryOp::Cons | BinaryOp::Rem,
                ..
            } => text,
            Expr::Int(..0)
            | Expr::Binary { .. }
            | Expr::Logic { .. }
            | Expr::Unary {
                op: UnaryOp::Neg | UnaryOp::Not,
                ..
            }
            | Expr::If { .. }
            | Expr::Reset { .. } => format!("({text})"),
            _ => text,
        }
    }

    fn expression(&self, expr: ExprId) -> String {
        stack::deeper(|| match self.program[expr] {
            Expr::Int(n) => n.to_string(),
            Expr::Bool(b) => b.to_string(),
            Expr::Unit => "nil".to_owned(),
            Expr::Nil => "[]".to_owned(),
            Expr::Var { binder, .. } => self.name(binder).to_owned(),
            Expr::Op(effect) => format!("{}.method(:perform)", self.program[effect].name),
            Expr::Fun { param, body } => self.lambda(param, body),
            Expr::Handler(handler) => self.handler(&self.program[handler]),
            Expr::App { function, argument } => match self.program[function] {
                Expr::Op(effect) => format!(
                    "{}.perform({})",
                    self.program[effect].name,
                    self.expression(argument)
                ),
                _ => format!("{}[{}]", self.operand(function), self.expression(argument)),
            },
            Expr::Unary { op, operand } => self.unary(op, operand),
            Expr::Binary { op, left, right } => self.binary(op, left, right),
            Expr::Logic { op, left, right } => format!(
                "{} {} {}",
                self.operand(left),
                op.symbol(),
                self.operand(right)
            ),
            Expr::If {
                condition,
                then,
                otherwise,
            } => {
                let [then, otherwise] =
                    [then, otherwise].map(|branch| indent(&self.statements(branch)));
                format!(
                    "if {}\n{then}\nelse\n{otherwise}\nend",
                    self.expression(condition)
                )
            }
            Expr::Let { .. } | Expr::LetRec { .. } => {
                format!("begin\n{}\nend", indent(&self.statements(expr)))
            }
            Expr::With { handler, body } => chain(
                self.operand(handler),
                &block("run", "", &self.statements(body)),
            ),
            Expr::Throw => "raise(Thrown)".to_owned(),
            Expr::Try { body, rescue } => {
                let [body, rescue] = [body, rescue].map(|part| indent(&self.statements(part)));
                format!("begin\n{body}\nrescue Thrown\n{rescue}\nend")
            }
            Expr::Reset { body } => self.expression(body),
            Expr::Shift { .. } => unreachable!("`translate` refuses `shift`"),
        })
    }

    fn lambda(&self, param: BinderId, body: ExprId) -> String {
        block(
            &format!("->({})", self.name(param)),
            "",
            &self.statements(body),
        )
    }

    fn unary(&self, op: UnaryOp, operand: ExprId) -> String {
        let operand = self.operand(operand);
        match op {
            UnaryOp::Neg => format!("-{operand}"),
            UnaryOp::Not => format!("!{operand}"),
            UnaryOp::Fst | UnaryOp::Head => format!("{operand}.first"),
            UnaryOp::Snd => format!("{operand}.last"),
            UnaryOp::Tail => format!("{operand}.drop(1)"),
            UnaryOp::Empty => format!("{operand}.empty?"),
        }
    }

    fn binary(&self, op: BinaryOp, left: ExprId, right: ExprId) -> String {
        let (a, b) = (self.operand(left), self.operand(right));
        match op {
            BinaryOp::Pair => format!("[{a}, {b}]"),
            BinaryOp::Cons if self.program[right] == Expr::Nil => format!("[{a}]"),
            BinaryOp::Cons => format!("[{a}, *{b}]"),
            BinaryOp::Append => format!("{a} + {b}"),
            // Ruby's `/` and `%` round down, and MiniEff's towards zero.
            BinaryOp::Div => format!("{a}.quo({b}).truncate"),
            BinaryOp::Rem => format!("{a}.remainder({b})"),
            BinaryOp::Eq => format!("{a} == {b}"),
            BinaryOp::Ne => format!("{a} != {b}"),
            _ => format!("{a} {} {b}", op.symbol()),
        }
    }

    fn handler(&self, handler: &Handler) -> String {
        let clauses = handler.clauses.iter().map(|clause| {
            let (k, param) = (self.name(clause.k), self.name(clause.param));
            let number = self.clauses.number(clause.body);
            let body = format!(
                "TRACE << [{k}.effect.name, {number}, {param}]\n{}",
                self.statements(clause.body)
            );
            block(
                &format!("on({})", self.program[clause.effect].name),
                &format!(" |{k}, {param}|"),
                &body,
            )
        });
        let on_return = handler.on_return.map(|clause| {
            block(
                "to",
                &format!(" |{}|", self.name(clause.param)),
                &self.statements(clause.body),
            )
        });
        clauses
            .chain(on_return)
            .fold("Ruffian.handler".to_owned(), |handler, call| {
                chain(handler, &call)
            })
    }
}

fn block(call: &str, params: &str, body: &str) -> String {
    match body.contains('\n') {
        true => format!("{call} do{params}\n{}\nend", indent(body)),
        false => format!("{call} {{{params} {body} }}"),
    }
}

fn chain(receiver: String, call: &str) -> String {
    format!("{receiver}\n{}", indent(&format!(".{call}")))
}

fn indent(lines: &str) -> String {
    format!("  {}", lines.replace('\n', "\n  "))
}
