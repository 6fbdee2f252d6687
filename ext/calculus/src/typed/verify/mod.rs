//! Checks emitted code by running it on types, as the paper's indices on `Code` do in Agda.
//!
//! It infers nothing and uses nothing of the checker. Each block has a type and the effects that
//! its callers handle; the main block has none. So every CALLOP and THROW has a handler.

mod frame;
mod relations;

use super::code::{Block, Call, Code, Instruction};
use super::effects::{EffectSet, Effects, Label};
use super::types::{Dirt, DirtId, Shape, Type, TypeId};
use crate::ast::{BinaryOp, UnaryOp};
use crate::stack::Pause;
use crate::{Error, ErrorKind};
use frame::{Captured, Contract, Exit, Frame, Scheme};
use relations::Relations;

const INSTRUCTIONS_PER_PAUSE: usize = 32;

/// What is wrong with the code.
type Verdict<T = ()> = Result<T, &'static str>;

pub fn verify(code: &Code, pause: Pause) -> crate::Result<()> {
    let mut verifier = Verifier {
        code,
        pause,
        types: Relations::new(code),
        pending: Vec::new(),
        claimed: vec![false; code.instructions.len()],
        at: code.main.start,
    };
    verifier.program().map_err(|fault| {
        let message = format!("the compiler made code that the verifier rejects: {fault}");
        let error = Error::new(ErrorKind::Stuck, message).with_help("this is a bug in Ruffian");
        code.spans
            .get(verifier.at)
            .into_iter()
            .copied()
            .fold(error, Error::at)
    })
}

struct Verifier<'a> {
    code: &'a Code,
    pause: Pause<'a>,
    types: Relations<'a>,
    pending: Vec<(Block, Frame)>,
    /// Each instruction is in one block, which one instruction refers to.
    claimed: Vec<bool>,
    at: usize,
}

fn require(holds: bool, fault: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(fault) }
}

impl Verifier<'_> {
    fn program(&mut self) -> Verdict {
        let Block { start, end } = self.code.main;
        let first = self.code.instructions.get(start);
        require(
            first == Some(&Instruction::InitHand),
            "no INITHAND at the start",
        )?;
        let gives = (self.code.result, self.types.dirt(Dirt::default()));
        self.queue(
            &(start + 1..end),
            &Captured::default(),
            None,
            &[],
            gives,
            Exit::Unmark,
        );
        while let Some((block, frame)) = self.pending.pop() {
            self.block(block, frame)?;
        }
        Ok(())
    }

    fn queue(
        &mut self,
        block: &Block,
        captured: &Captured,
        own: Option<TypeId>,
        params: &[TypeId],
        gives: (TypeId, DirtId),
        exit: Exit,
    ) {
        let captured = captured.clone();
        let contract = Contract {
            captured,
            own,
            gives,
            exit,
        };
        (self.pending).push((block.clone(), Frame::new(contract, params, &self.types)));
    }

    fn block(&mut self, block: Block, mut frame: Frame) -> Verdict {
        for at in block {
            self.at = at;
            if at % INSTRUCTIONS_PER_PAUSE == 0 {
                (self.pause)();
            }
            let claimed = self.claimed.get_mut(at).ok_or("a block is out of range")?;
            require(!std::mem::replace(claimed, true), "two blocks share code")?;
            frame.arrive(at, &self.types)?;
            if let Some(ty) = self.instruction(self.code.instructions[at], &mut frame)? {
                frame.push(Scheme::of(ty, &self.types));
            }
        }
        frame.end()
    }

    /// Gives the type of the value that the instruction pushes.
    fn instruction(
        &mut self,
        instruction: Instruction,
        frame: &mut Frame,
    ) -> Verdict<Option<TypeId>> {
        use Instruction::*;
        let effects = &self.code.effects;
        Ok(Some(match instruction {
            Int(_) => self.types.shape(Shape::Int),
            Bool(_) => self.types.shape(Shape::Bool),
            Unit => self.types.shape(Shape::Unit),
            Nil(list) => self.types.item_of(list).map(|_| list)?,
            Op(effect) => {
                let (param, result) = self.types.signature(effects.label(effect));
                let dirt = self.types.only(effects.label(effect));
                self.types.shape(Shape::Fun(param, (result, dirt), None))
            }
            Lookup(place, None) => frame.get(place, &self.types)?.monomorphic()?,
            Lookup(place, Some(instance)) => {
                let instance = self
                    .code
                    .instances
                    .get(instance as usize)
                    .ok_or("no such instance")?;
                let Scheme { ty, bound, .. } = frame.get(place, &self.types)?;
                let level = bound.ok_or("an instance of a value that is not polymorphic")?;
                self.types.instantiate(ty, level, instance)?
            }
            Gen(level) => return frame.generalise(level, &self.types).map(|()| None),
            Slide(count) => {
                let top = frame.pop()?;
                frame.discard(count).map(|()| top)?
            }
            Swap => {
                let (top, under) = (frame.pop()?, frame.pop()?);
                frame.push(Scheme::of(top, &self.types));
                under
            }
            Unary(op) => self.unary(op, frame.pop()?)?,
            Binary(op, ty) => {
                let (right, left) = (frame.pop()?, frame.pop()?);
                self.binary(op, ty, left, right)?
            }
            Jump(skip, ty) => {
                self.types.subtype(frame.pop()?, ty)?;
                frame.may_jump(self.at + 1 + skip as usize, Some(ty));
                frame.stop();
                return Ok(None);
            }
            JumpUnless(skip) => {
                let bool = self.types.shape(Shape::Bool);
                self.types.subtype(frame.pop()?, bool)?;
                frame.may_jump(self.at + 1 + skip as usize, None);
                return Ok(None);
            }
            Abs(closure, ty) => {
                let (param, gives) = self.types.function(ty)?;
                let (block, captured) = self.closure(closure, frame)?;
                self.queue(&block, &captured, Some(ty), &[param], gives, Exit::Return);
                ty
            }
            App(call) => {
                let argument = frame.pop()?;
                let (param, gives) = self.types.function(frame.pop()?)?;
                self.types.subtype(argument, param)?;
                return self.call(frame, gives, call);
            }
            Handler(handler, ty) => self.handler(handler, ty, frame).map(|()| ty)?,
            Mark(closure, call) => {
                let (input, output) = self.types.handler(frame.pop()?)?;
                let (block, captured) = self.closure(closure, frame)?;
                self.queue(&block, &captured, None, &[], input, Exit::Unmark);
                return self.call(frame, output, call);
            }
            CallOp(effect) => {
                let (param, result) = self.types.signature(effects.label(effect));
                self.types.subtype(frame.pop()?, param)?;
                self.perform(frame, effects.label(effect))
                    .map(|()| result)?
            }
            Throw(ty) => self.perform(frame, Effects::THROW).map(|()| ty)?,
            Ret | Unmark => {
                let exit = if instruction == Ret {
                    Exit::Return
                } else {
                    Exit::Unmark
                };
                let value = frame.pop()?;
                return frame.leave(exit, value, &self.types).map(|()| None);
            }
            InitHand => return Err("INITHAND is not at the start"),
        }))
    }

    fn perform(&self, frame: &Frame, label: Label) -> Verdict {
        let handled = &self.types[frame.contract.gives.1].known;
        require(handled.covers(label), "an effect has no handler")
    }

    fn call(
        &self,
        frame: &mut Frame,
        (result, dirt): (TypeId, DirtId),
        call: Call,
    ) -> Verdict<Option<TypeId>> {
        let handled = &self.types[frame.contract.gives.1];
        let fits = relations::subdirt(&self.types[dirt], handled);
        require(fits, "a call's effects have no handler")?;
        match call {
            Call::Nested => Ok(Some(result)),
            Call::Tail => frame
                .leave(Exit::Return, result, &self.types)
                .map(|()| None),
        }
    }

    fn closure(&self, index: u32, frame: &Frame) -> Verdict<(Block, Captured)> {
        let closure = self
            .code
            .closures
            .get(index as usize)
            .ok_or("no such closure")?;
        Ok((
            closure.block.clone(),
            frame.capture(&closure.captures, &self.types)?,
        ))
    }

    fn handler(&mut self, index: u32, ty: TypeId, frame: &Frame) -> Verdict {
        let handler = self
            .code
            .handlers
            .get(index as usize)
            .ok_or("no such handler")?;
        let (input, output) = self.types.handler(ty)?;
        let handled: EffectSet = handler.clauses.iter().map(|clause| clause.label).collect();
        let passing = relations::without(&self.types[input.1], &handled);
        require(
            relations::subdirt(&passing, &self.types[output.1]),
            "a handler lacks a clause",
        )?;
        let captured = frame.capture(&handler.captures, &self.types)?;
        self.queue(
            &handler.on_return,
            &captured,
            None,
            &[input.0],
            output,
            Exit::Return,
        );
        let effects = &self.code.effects;
        for clause in handler.clauses.iter() {
            let effect = effects.declared(clause.label);
            let selected = handler.clauses.select(effects.node(effect));
            let filed = selected.is_some_and(|selected| std::ptr::eq(selected, clause));
            require(filed, "a clause is filed under another effect")?;
            require(effect.is_some() || !clause.resumes, "a `throw` is resumed")?;
            let (param, result) = self.types.signature(clause.label);
            let params = [param, self.types.shape(Shape::Fun(result, output, None))];
            let params = &params[..1 + usize::from(clause.resumes)];
            self.queue(&clause.block, &captured, None, params, output, Exit::Return);
        }
        Ok(())
    }

    fn unary(&mut self, op: UnaryOp, operand: TypeId) -> Verdict<TypeId> {
        use UnaryOp::*;
        match (op, self.types[operand]) {
            (Neg, Type::Shape(Shape::Int))
            | (Not, Type::Shape(Shape::Bool))
            | (Tail, Type::Shape(Shape::List(_))) => Ok(operand),
            (Fst, Type::Shape(Shape::Pair(part, _)))
            | (Snd, Type::Shape(Shape::Pair(_, part)))
            | (Head, Type::Shape(Shape::List(part))) => Ok(part),
            (Empty, Type::Shape(Shape::List(_))) => Ok(self.types.shape(Shape::Bool)),
            _ => Err(relations::WRONG_TYPE),
        }
    }

    fn binary(&mut self, op: BinaryOp, ty: TypeId, left: TypeId, right: TypeId) -> Verdict<TypeId> {
        use BinaryOp::*;
        let [int, bool] = [Shape::Int, Shape::Bool].map(|shape| self.types.shape(shape));
        let (first, second, result) = match op {
            Add | Sub | Mul | Div | Rem => (int, int, int),
            Lt | Le | Gt | Ge => (int, int, bool),
            Eq | Ne => (ty, ty, bool),
            Cons => (self.types.item_of(ty)?, ty, ty),
            Append => self.types.item_of(ty).map(|_| (ty, ty, ty))?,
            Pair => (left, right, self.types.shape(Shape::Pair(left, right))),
        };
        self.types.subtype(left, first)?;
        self.types.subtype(right, second)?;
        Ok(result)
    }
}
