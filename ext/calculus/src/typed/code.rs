//! The stack machine's instructions. Their types are for the verifier; the machine ignores them.

use std::ops::Range;
use std::sync::Arc;

use ruffian_core::ClauseTable;

use super::effects::{Effects, Label};
use super::types::{Instance, TypeId, Types};
use crate::Span;
use crate::ast::{BinaryOp, EffectRef, ExprId, UnaryOp};

/// A compiled program that the verifier has accepted. It prints as its instruction listing.
#[derive(Clone, Debug)]
pub struct Code {
    pub(super) effects: Arc<Effects>,
    pub(super) types: Types,
    pub(super) instructions: Vec<Instruction>,
    /// For each instruction, the expression that it comes from.
    pub(super) spans: Vec<Span>,
    pub(super) instances: Vec<Instance>,
    pub(super) closures: Vec<Closure>,
    pub(super) handlers: Vec<Handler>,
    pub(super) main: Block,
    pub(super) result: TypeId,
}

/// Instructions that run in one frame. Jumps go forwards and stay inside.
pub type Block = Range<usize>;

/// Where a variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// On the stack, counted from the frame's first parameter.
    Local(u32),
    Captured(u32),
    /// The function that is running, for `let rec`.
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    Int(i64),
    Bool(bool),
    Unit,
    /// With the list's type.
    Nil(TypeId),
    Op(EffectRef),
    /// With the index of the instance at which a polymorphic variable is used.
    Lookup(Place, Option<u32>),
    /// Makes the top value polymorphic in the parameters of this level.
    Gen(u32),
    /// Drops this many values from under the top one.
    Slide(u32),
    Swap,
    Unary(UnaryOp),
    /// With the operands' type for `=` and `<>`, and otherwise the result's.
    Binary(BinaryOp, TypeId),
    /// Skips this many instructions, taking along a top value of this type.
    Jump(u32, TypeId),
    /// Pops a boolean, and if it is false skips this many instructions.
    JumpUnless(u32),
    /// With the index of the closure.
    Abs(u32, TypeId),
    App(Call),
    Ret,
    /// With the index of the handler.
    Handler(u32, TypeId),
    /// Pops a handler, and runs the closure with this index under it.
    Mark(u32, Call),
    Unmark,
    CallOp(EffectRef),
    InitHand,
    /// With the type that its context expects.
    Throw(TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Nested,
    /// Takes the place of the running frame.
    Tail,
}

/// A function, or the computation under a handler.
#[derive(Clone, Debug, Default)]
pub struct Closure {
    pub captures: Vec<Place>,
    pub block: Block,
}

#[derive(Clone, Debug, Default)]
pub struct Handler {
    pub captures: Vec<Place>,
    pub on_return: Block,
    pub clauses: ClauseTable<Clause>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub label: Label,
    pub block: Block,
    /// Whether it takes a continuation after its argument. If not, none is captured.
    pub resumes: bool,
    pub source: ExprId,
}
