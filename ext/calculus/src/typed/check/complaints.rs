//! The wording of type errors.

use super::export::Export;
use super::flow::{Origin, Sink};
use super::rules::Checker;
use super::solver::{Clash, Ty};
use crate::ast::ExprId;
use crate::runtime::fault;
use crate::typed::effects::{Effects, Label};
use crate::typed::print::Printer;
use crate::{Error, ErrorKind, Span};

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
            Some(effect) => (
                format!("effect `{}` can go unhandled", effects.name(self.label)),
                fault::unhandled(effects.program(), effect),
            ),
            None if self.label == Effects::THROW => {
                ("`throw` can go uncaught".into(), fault::uncaught_throw())
            }
            None => (
                "`shift` can run with no `reset` around it".into(),
                fault::shift_without_reset(),
            ),
        };
        let help = at_run_time.help().into_iter();
        help.fold(Error::new(ErrorKind::Type, message), Error::with_help)
    }
}
