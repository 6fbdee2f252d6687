//! What the machine reports of each reduction.

use crate::ast::{EffectRef, ExprId};

#[derive(Clone, Copy)]
pub struct Reduction {
    pub rule: Rule,
    pub expr: ExprId,
    /// The layers of context around the redex, which the reduction leaves alone.
    pub depth: usize,
    pub performed: Option<EffectRef>,
    /// It applied a continuation that had been applied before.
    pub resumed_again: bool,
    /// It may have taken any amount of time or memory.
    pub unbounded: bool,
}

/// The reduction rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Primitive,
    /// Also `&&` and `||`.
    If,
    /// Also `let rec`.
    Let,
    Call,
    /// An operation meets its clause.
    Handle,
    /// A continuation is applied.
    Resume,
    /// A value leaves a handler, through its return clause.
    Return,
    /// A value leaves a `try`.
    Try,
    Throw,
    /// A value leaves a `reset`.
    Reset,
    Shift,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Self::Primitive => "primitive",
            Self::If => "if",
            Self::Let => "let",
            Self::Call => "call",
            Self::Handle => "handle",
            Self::Resume => "resume",
            Self::Return => "return",
            Self::Try => "try",
            Self::Throw => "throw",
            Self::Reset => "reset",
            Self::Shift => "shift",
        }
    }
}
