//! The stack machine. As in the paper, values, return addresses and handlers share one stack:
//!
//! ```text
//!   … │ Return │ Mark │ closure │ values… │ Return │ closure │ argument │ values…
//!               └─ a handled body's frame ─┘└─ the running frame, from `frame` up
//! ```
//!
//! A frame is a link that says where its result goes, its closure, its parameters, and the values
//! that it has pushed. It refers to no other frame, so any run of frames can be moved.

mod control;
mod data;
mod heap;
mod slot;

use super::code::{Call, Code, Instruction, Place};
use crate::runtime::{Budget, Handled, Poll, fault, memory};
use crate::{Datum, Error, ErrorKind, Options, Result, limits};
use heap::Heap;
use slot::{Linked, Slot};

/// The slots that instructions may copy or search before the machine pauses.
const EFFORT: usize = if cfg!(test) { 8 } else { 1 << 14 };
/// More than single pushes can add to the stack between two pauses.
const SLACK: usize = 1 << 13;

pub fn run(
    code: &Code,
    options: &Options,
    poll: Poll,
    trace: Option<&mut Vec<Handled>>,
) -> Result<Datum> {
    let mut machine = Machine {
        code,
        next: code.main.start,
        frame: 0,
        stack: Vec::new(),
        marks: Vec::new(),
        heap: Heap::new(),
        effort: 0,
        trace,
    };
    let value = machine.run(Budget::new(options), poll)?;
    let program = code.effects.program();
    (machine.datum(value)).map_err(|error| error.at(program.span(program.body())))
}

struct Machine<'a> {
    code: &'a Code,
    /// The instruction to run next.
    next: usize,
    /// Where the link of the running frame is.
    frame: usize,
    stack: Vec<Slot>,
    /// Where each `Mark` on the stack is.
    marks: Vec<usize>,
    heap: Heap,
    /// Work since the last pause, of the kinds that one instruction can do any amount of.
    effort: usize,
    trace: Option<&'a mut Vec<Handled>>,
}

/// Verified code never comes to this.
#[cold]
fn stuck() -> Error {
    Error::new(ErrorKind::Stuck, "the machine is stuck").with_help("this is a bug in Ruffian")
}

impl Machine<'_> {
    fn run(&mut self, mut budget: Budget, poll: Poll) -> Result<Slot> {
        let code = self.code;
        loop {
            let at = self.next;
            let place = |error: Error| error.at(code.spans[at]);
            if budget.step().map_err(place)? || self.effort > EFFORT {
                self.pause(poll).map_err(place)?;
            }
            self.next = at + 1;
            if let Some(value) = self.execute(&code.instructions[at]).map_err(place)? {
                return Ok(value);
            }
        }
    }

    /// Between two instructions, when the stack holds all that is alive.
    #[cold]
    fn pause(&mut self, poll: Poll) -> Result<()> {
        self.effort = 0;
        if self.stack.len() > limits::MACHINE_STACK {
            return Err(fault::too_deep(
                limits::MACHINE_STACK,
                "values on the machine's stack",
            ));
        }
        self.heap.tidy(&mut self.stack, 0)?;
        memory::reserve(&mut self.stack, SLACK)?;
        memory::reserve(&mut self.marks, SLACK)?;
        if poll() {
            Err(fault::interrupted())
        } else {
            Ok(())
        }
    }

    /// Gives the program's value when there is one.
    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction) -> Result<Option<Slot>> {
        let code = self.code;
        let value = match *instruction {
            Instruction::Int(n) => Slot::Int(n),
            Instruction::Bool(b) => b.into(),
            Instruction::Unit => Slot::Unit,
            Instruction::Nil(_) => Slot::Nil,
            Instruction::Op(effect) => effect.into(),
            Instruction::Lookup(place, _) => self.lookup(place)?,
            Instruction::Gen(_) => return Ok(None),
            Instruction::Slide(count) => {
                let top = self.pop()?;
                self.stack.truncate(self.stack.len() - count as usize);
                top
            }
            Instruction::Swap => {
                let (top, under) = (self.pop()?, self.pop()?);
                self.stack.push(top);
                under
            }
            Instruction::Unary(op) => {
                let operand = self.pop()?;
                self.unary(op, operand)?
            }
            Instruction::Binary(op, _) => {
                let (right, left) = (self.pop()?, self.pop()?);
                self.binary(op, left, right)?
            }
            Instruction::Jump(skip, _) => {
                self.next += skip as usize;
                return Ok(None);
            }
            Instruction::JumpUnless(skip) => {
                match self.pop()? {
                    Slot::True => {}
                    Slot::False => self.next += skip as usize,
                    _ => return Err(stuck()),
                }
                return Ok(None);
            }
            Instruction::Abs(index, _) => Slot::Closure(self.close(index)?),
            Instruction::App(call) => {
                let (argument, function) = (self.pop()?, self.pop()?);
                self.link(call);
                return self.apply(function, argument).map(|()| None);
            }
            Instruction::Ret => {
                let (value, link) = self.leave()?;
                return self.deliver(link, value).map(|()| None);
            }
            Instruction::Handler(index, _) => {
                let captured = self.capture(&code.handlers[index as usize].captures)?;
                Slot::Handler(Linked::new(index as usize, captured))
            }
            Instruction::Mark(index, call) => return self.mark(index, call).map(|()| None),
            Instruction::Unmark => return self.unmark(),
            Instruction::CallOp(effect) => {
                let argument = self.pop()?;
                self.link(Call::Nested);
                return self.perform(Some(effect), argument).map(|()| None);
            }
            Instruction::Throw(_) => return self.perform(None, Slot::Unit).map(|()| None),
            Instruction::InitHand => {
                self.stack.push(Slot::Bottom);
                Slot::Unit
            }
        };
        self.stack.push(value);
        Ok(None)
    }

    #[inline(always)]
    fn pop(&mut self) -> Result<Slot> {
        self.stack.pop().ok_or_else(stuck)
    }

    #[inline(always)]
    fn lookup(&self, place: Place) -> Result<Slot> {
        match place {
            Place::Local(index) => Ok(self.stack[self.frame + 2 + index as usize]),
            Place::Own => Ok(self.stack[self.frame + 1]),
            Place::Captured(index) => match self.stack[self.frame + 1] {
                Slot::Closure(own) | Slot::Handler(own) => {
                    Ok(self.heap.field(own.data(), index as usize))
                }
                _ => Err(stuck()),
            },
        }
    }

    #[inline(always)]
    fn capture(&mut self, places: &[Place]) -> Result<usize> {
        self.effort += places.len();
        let record = self.heap.start_record(places.len())?;
        for &place in places {
            let value = self.lookup(place)?;
            self.heap.add_field(value);
        }
        Ok(record)
    }

    #[inline(always)]
    fn close(&mut self, index: u32) -> Result<Linked> {
        let closure = &self.code.closures[index as usize];
        Ok(Linked::new(
            closure.block.start,
            self.capture(&closure.captures)?,
        ))
    }
}
