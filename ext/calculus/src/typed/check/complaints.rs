//! The wording of type errors.

use super::export::Export;
use super::flow::{Origin, Row, Sink};
use super::rules::Checker;
use super::solver::{Clash, Node, Ty};
use crate::ast::{Clause, Expr, ExprId, Handler};
use crate::runtime::fault;
use crate::typed::effects::{Effects, Label};
use crate::typed::print::Printer;
use crate::typed::types::Shape;
use crate::{Error, ErrorKind, Span};

const ONE_RESULT: &str = "every clause of a handler gives the same type, and so does `k`";

impl Checker<'_> {
    /// `subject` says what has the type `found`.
    pub fn mismatch(&mut self, subject: &str, clash: Clash, found: Ty, expected: Ty) -> Error {
        let infinite = match clash {
            Clash::Limit(error) => return error,
            Clash::Shapes => false,
            Clash::Infinite => true,
        };
        let [found, expected] = self.show([found, expected]);
        let message = format!("{subject} `{found}`, but `{expected}` is expected");
        let error = Error::new(ErrorKind::Type, message);
        if infinite {
            return error.with_help("that type would have to contain itself");
        }
        error
    }

    /// `expr` has a type with another constructor than `wanted`.
    pub fn wrong_shape(&mut self, expr: ExprId, wanted: &str) -> Error {
        let [found] = self.show([self.type_of(expr)]);
        let message = format!("this has type `{found}`, but {wanted} is expected");
        Error::new(ErrorKind::Type, message).at(self.program.span(expr))
    }

    /// A function where data is expected has most likely been given too few arguments.
    pub fn advise_on_function(&mut self, error: Error, expr: ExprId, expected: Ty) -> Error {
        let [found, expected] = [self.type_of(expr), expected].map(|ty| self.solver.find(ty).1);
        match (found, expected, self.program[expr]) {
            (_, Node::Known(Shape::Fun(..)), _) | (_, _, Expr::Fun { .. }) => error,
            (_, Node::Known(_), Expr::Op(_)) => error.with_help(fault::UNAPPLIED_OPERATION),
            (Node::Known(Shape::Fun(..)), Node::Known(_), _)
            | (
                Node::Known(Shape::Pair(..)),
                Node::Known(Shape::Int | Shape::Bool),
                Expr::Binary { .. },
            ) => error.with_help(fault::MISSING_ARGUMENT),
            _ => error,
        }
    }

    /// `clause` does not give the handler's `result`. `handled` is the body and its type, if in sight.
    pub fn clause_mismatch(
        &mut self,
        handler: &Handler,
        clause: &Clause,
        clash: Clash,
        handled: Option<(ExprId, (Ty, Row))>,
        result: Ty,
    ) -> Error {
        // A clause that wraps what `k` gives is at odds with whatever the `return` clause gives.
        let wraps = matches!(clash, Clash::Infinite)
            && matches!(self.solver.find(result).1, Node::Unknown { .. });
        if let (true, Some((body, input))) = (wraps, handled) {
            if self.computation(body, input).is_ok() {
                return self.return_mismatch(handler, clause, body, result);
            }
        }
        let error = self.mismatch("this has type", clash, self.type_of(clause.body), result);
        let error = error.at(self.program.span(self.result_of(clause.body)));
        match handler.on_return {
            _ if error.kind() != ErrorKind::Type => error,
            Some(on_return) => {
                let [gives] = self.show([self.type_of(on_return.body)]);
                let note = format!("the `return` clause gives `{gives}`");
                error
                    .with_note(self.program.span(on_return.body), note)
                    .with_help(ONE_RESULT)
            }
            None => error.with_help(ONE_RESULT),
        }
    }

    /// The handled `body` has the wrong type. If it goes straight out, the clauses are why.
    pub fn body_mismatch(
        &mut self,
        error: Error,
        handler: Option<&Handler>,
        body: ExprId,
    ) -> Error {
        let Some(handler) = handler.filter(|_| error.kind() == ErrorKind::Type) else {
            return error;
        };
        let is_identity = handler.on_return.is_none_or(|clause| {
            matches!(self.program[clause.body], Expr::Var { binder, .. } if binder == clause.param)
        });
        // What a call gives, such as one of `k`, says least about why the type is what it is.
        let is_call = |clause: &&Clause| matches!(self.program[clause.body], Expr::App { .. });
        match handler.clauses.iter().min_by_key(is_call) {
            Some(clause) if is_identity => {
                self.return_mismatch(handler, clause, body, self.type_of(body))
            }
            _ => error,
        }
    }

    fn return_mismatch(
        &mut self,
        handler: &Handler,
        clause: &Clause,
        body: ExprId,
        returned: Ty,
    ) -> Error {
        let [returned, gives] = self.show([returned, self.type_of(clause.body)]);
        let (subject, culprit) = match handler.on_return {
            Some(on_return) => ("the `return` clause gives", on_return.body),
            None => ("with no `return` clause the handler gives this", body),
        };
        let name = &self.program[clause.effect].name;
        let message =
            format!("{subject} `{returned}`, but the clause for `{name}` gives `{gives}`");
        let help = match gives == format!("{returned} list") {
            true => format!(
                "{ONE_RESULT}; to gather a list, write `return x -> [x]`, and join what `k` gives with `++`"
            ),
            false => ONE_RESULT.to_owned(),
        };
        Error::new(ErrorKind::Type, message)
            .at(self.program.span(self.result_of(culprit)))
            .with_note(
                self.program.span(clause.body),
                format!("this gives `{gives}`"),
            )
            .with_help(help)
    }

    fn show<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let mut export = Export::unfinished(&mut self.solver);
        let types = types.map(|ty| export.ty(ty));
        let mut printer = Printer::new(&export.types, self.effects);
        types.map(|ty| printer.brief(ty))
    }
}

/// An effect that gets to where none may be.
pub struct Escape {
    pub label: Label,
    pub origin: Origin,
    /// The outermost application that it passes through.
    pub call: Option<Span>,
    pub sink: Sink,
}

impl Escape {
    pub fn error(&self, effects: &Effects) -> Error {
        let program = effects.program();
        let name = effects.name(self.label);
        let mut error = match self.sink {
            Sink::Program => self.unhandled(effects),
            Sink::Signature(effect) => {
                let owner = &program[effect];
                let message = format!("the signature of `{}` does not allow `{name}`", owner.name);
                Error::new(ErrorKind::Type, message)
                    .with_note(owner.span, "declared here")
                    .with_help(format!("handle `{name}`, or add it to the signature"))
            }
        };
        let place = match self.origin {
            Origin::Performed { start, end } => Span { start, end },
            Origin::Signature(effect) => {
                let note = format!("this signature says that `{name}` may be performed");
                error = error.with_note(program[effect].span, note);
                self.call.unwrap_or(program[effect].span)
            }
        };
        if let Some(call) = self.call.filter(|&call| call != place) {
            error = error.with_note(call, "reached through this call");
        }
        error.at(place)
    }

    fn unhandled(&self, effects: &Effects) -> Error {
        let (message, at_run_time) = match effects.declared(self.label) {
            Some(effect) => {
                let message = format!("effect `{}` can go unhandled", effects.name(self.label));
                let performed = match self.origin {
                    Origin::Performed { start, end } => Some(Span { start, end }),
                    Origin::Signature(_) => None,
                };
                let places: Vec<_> = performed.into_iter().chain(self.call).collect();
                let error = Error::new(ErrorKind::Type, message);
                return fault::advise_on_unhandled(error, effects.program(), effect, &places);
            }
            None if self.label == Effects::THROW => {
                ("`throw` can go uncaught", fault::uncaught_throw())
            }
            None => (
                "`shift` can run with no `reset` around it",
                fault::shift_without_reset(),
            ),
        };
        Error::new(ErrorKind::Type, message).with_any_help(at_run_time.help())
    }
}
