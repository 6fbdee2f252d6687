//! A parsed program, with its names resolved.
//!
//! Expressions live in one array and refer to each other by index, so that no depth of nesting
//! makes `Drop`, `Clone` or `Debug` recurse.

use std::ops::Index;

use ruffian_core::{ClauseTable, Effect};

use crate::Span;

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident, $field:ident: $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// Dense from zero, for tables kept beside the program.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$name> for Program {
            type Output = $item;

            #[inline]
            fn index(&self, id: $name) -> &$item {
                &self.$field[id.index()]
            }
        }
    };
}

index_type! {
    /// An expression. Its parts have smaller ids than it has.
    ExprId, exprs: Expr
}
index_type! {
    /// One place that binds a variable.
    BinderId, binders: Binder
}
index_type! {
    /// A `handler { … }` literal.
    HandlerId, handlers: Handler
}
index_type! {
    /// A declared effect. A parent has a smaller id than its children.
    EffectRef, effects: EffectDecl
}

#[derive(Debug)]
pub struct Program {
    pub(crate) effects: Vec<EffectDecl>,
    pub(crate) exprs: Vec<Expr>,
    pub(crate) spans: Vec<Span>,
    pub(crate) binders: Vec<Binder>,
    pub(crate) handlers: Vec<Handler>,
    pub(crate) body: ExprId,
}

impl Program {
    pub fn body(&self) -> ExprId {
        self.body
    }

    #[inline]
    pub fn span(&self, expr: ExprId) -> Span {
        self.spans[expr.index()]
    }

    /// Every expression, each after its parts.
    pub fn exprs(&self) -> impl ExactSizeIterator<Item = (ExprId, &Expr)> {
        (0..self.exprs.len() as u32).map(ExprId).zip(&self.exprs)
    }

    /// The declarations, in the order written.
    pub fn effects(&self) -> impl ExactSizeIterator<Item = (EffectRef, &EffectDecl)> {
        (0..self.effects.len() as u32)
            .map(EffectRef)
            .zip(&self.effects)
    }

    /// An effect, then each of its ancestors up to the root.
    pub fn lineage(&self, effect: EffectRef) -> impl Iterator<Item = EffectRef> {
        std::iter::successors(Some(effect), |&effect| self[effect].parent)
    }

    pub fn binder_count(&self) -> usize {
        self.binders.len()
    }
}

/// Every binder, `_` too, adds one entry to the environment, in the order of the fields here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expr {
    Int(i64),
    Bool(bool),
    Unit,
    /// `[]`. A longer list literal is a chain of [`BinaryOp::Cons`].
    Nil,
    /// `index` counts the binders in scope that are nearer than `binder` (de Bruijn).
    Var {
        binder: BinderId,
        index: u32,
    },
    /// An operation as a value. Applying it performs it.
    Op(EffectRef),
    Fun {
        param: BinderId,
        body: ExprId,
    },
    Handler(HandlerId),
    App {
        function: ExprId,
        argument: ExprId,
    },
    Unary {
        op: UnaryOp,
        operand: ExprId,
    },
    Binary {
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
    },
    /// `left` runs first in either order, and `right` is in tail position.
    Logic {
        op: LogicOp,
        left: ExprId,
        right: ExprId,
    },
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Let {
        binder: BinderId,
        value: ExprId,
        body: ExprId,
    },
    /// `let rec function param = value in body`. `value` sees both binders, `body` only `function`.
    LetRec {
        function: BinderId,
        param: BinderId,
        value: ExprId,
        body: ExprId,
    },
    /// `handler` runs first in either order.
    With {
        handler: ExprId,
        body: ExprId,
    },
    Throw,
    Try {
        body: ExprId,
        rescue: ExprId,
    },
    Reset {
        body: ExprId,
    },
    Shift {
        k: BinderId,
        body: ExprId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Neg,
    Not,
    Fst,
    Snd,
    Head,
    Tail,
    Empty,
}

/// The operators that evaluate both operands, in the run's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Cons,
    Append,
    Pair,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LogicOp {
    And,
    Or,
}

impl UnaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Neg => "-",
            Self::Not => "not",
            Self::Fst => "fst",
            Self::Snd => "snd",
            Self::Head => "head",
            Self::Tail => "tail",
            Self::Empty => "empty",
        }
    }
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Eq => "=",
            Self::Ne => "<>",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Cons => "::",
            Self::Append => "++",
            Self::Pair => ",",
        }
    }
}

impl LogicOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::And => "&&",
            Self::Or => "||",
        }
    }

    /// The value of the left operand that settles the result.
    pub fn decided_by(self) -> bool {
        self == Self::Or
    }
}

#[derive(Debug)]
pub struct Binder {
    pub name: Box<str>,
    pub span: Span,
}

impl Binder {
    /// The name of the binder that ignores its value, as `_` does, and gives it the type `unit`.
    pub const UNIT: &str = "()";
}

#[derive(Debug)]
pub struct Handler {
    /// `None` is the identity.
    pub on_return: Option<ReturnClause>,
    /// At most one for each effect, in the order written.
    pub clauses: ClauseTable<Clause>,
}

impl Handler {
    /// The body of each clause, the `return` clause's too.
    pub fn bodies(&self) -> impl Iterator<Item = ExprId> {
        let bodies = self.clauses.iter().map(|clause| clause.body);
        bodies.chain(self.on_return.map(|clause| clause.body))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ReturnClause {
    pub param: BinderId,
    pub body: ExprId,
}

/// `effect(param; k) -> body`.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub effect: EffectRef,
    /// Where the effect is named.
    pub span: Span,
    pub param: BinderId,
    pub k: BinderId,
    pub body: ExprId,
}

#[derive(Debug)]
pub struct EffectDecl {
    pub name: Box<str>,
    pub span: Span,
    pub parent: Option<EffectRef>,
    /// This declaration's node in the core's effect tree.
    pub effect: Effect,
    /// A child shares its parent's.
    pub signature: std::sync::Arc<Signature>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    pub param: Type,
    pub result: Type,
}

/// A type as written in a signature. [`crate::limits::SIGNATURE_PARTS`] keeps it shallow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Bool,
    Unit,
    Pair(Box<Type>, Box<Type>),
    List(Box<Type>),
    /// `a -> b ! {…}`
    Fun(Box<Type>, Box<Computation>),
    /// `a ! {…} => b ! {…}`
    Handler(Box<Computation>, Box<Computation>),
}

/// `value ! {effects}`, where the braces may also hold `throw`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Computation {
    pub value: Type,
    pub effects: Vec<EffectRef>,
    pub throws: bool,
}
