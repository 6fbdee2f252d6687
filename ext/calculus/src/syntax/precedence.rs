//! OCaml's precedence, for the parser and the printer alike.

use crate::ast::{BinaryOp, LogicOp};

/// From loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Extends as far right as it can: `let`, `fun`, `if`, `with`, `try` and `shift`.
    Open,
    Or,
    And,
    Comparison,
    Append,
    Cons,
    Sum,
    Product,
    Negation,
    Application,
    Atom,
}

impl Level {
    pub fn of_binary(op: BinaryOp) -> Self {
        use BinaryOp::*;
        match op {
            Eq | Ne | Lt | Le | Gt | Ge => Self::Comparison,
            Append => Self::Append,
            Cons => Self::Cons,
            Add | Sub => Self::Sum,
            Mul | Div | Rem => Self::Product,
            Pair => Self::Atom,
        }
    }

    pub fn of_logic(op: LogicOp) -> Self {
        match op {
            LogicOp::Or => Self::Or,
            LogicOp::And => Self::And,
        }
    }

    pub fn tighter(self) -> Self {
        match self {
            Self::Open => Self::Or,
            Self::Or => Self::And,
            Self::And => Self::Comparison,
            Self::Comparison => Self::Append,
            Self::Append => Self::Cons,
            Self::Cons => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Negation,
            Self::Negation => Self::Application,
            Self::Application | Self::Atom => Self::Atom,
        }
    }

    pub fn groups_right(self) -> bool {
        matches!(self, Self::Or | Self::And | Self::Append | Self::Cons)
    }
}
