//! Code as text.

use std::fmt;

use super::code::{Block, Call, Code, Instruction, Place};
use crate::ast::{BinaryOp, UnaryOp};

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("main:")?;
        self.list(f, &self.main)?;
        for (index, closure) in self.closures.iter().enumerate() {
            write!(f, "\nc{index}:")?;
            self.list(f, &closure.block)?;
        }
        for (index, handler) in self.handlers.iter().enumerate() {
            write!(f, "\nh{index} return:")?;
            self.list(f, &handler.on_return)?;
            for clause in handler.clauses.iter() {
                write!(f, "\nh{index} {}:", self.effects.name(clause.label))?;
                self.list(f, &clause.block)?;
            }
        }
        Ok(())
    }
}

impl Code {
    fn list(&self, f: &mut fmt::Formatter<'_>, block: &Block) -> fmt::Result {
        for (line, &instruction) in (0..).zip(&self.instructions[block.clone()]) {
            write!(f, "\n{line:>4}  {}", self.text(instruction, line))?;
        }
        Ok(())
    }

    fn text(&self, instruction: Instruction, line: u32) -> String {
        use Instruction::*;
        let program = self.effects.program();
        let closure = |it: u32| format!("c{it}{}", captured(&self.closures[it as usize].captures));
        let tail = |call| if call == Call::Tail { "TAIL" } else { "" };
        match instruction {
            Int(n) => format!("PUSH {n}"),
            Bool(b) => format!("PUSH {b}"),
            Unit => "PUSH ()".into(),
            Nil(_) => "PUSH []".into(),
            Op(effect) => format!("PUSH {}", program[effect].name),
            Lookup(place, _) => format!("LOOKUP {place}"),
            Gen(_) => "GEN".into(),
            Slide(count) => format!("SLIDE {count}"),
            Swap => "SWAP".into(),
            Unary(UnaryOp::Neg) => "PRIM negate".into(),
            Unary(op) => format!("PRIM {}", op.symbol()),
            Binary(BinaryOp::Pair, _) => "PRIM pair".into(),
            Binary(op, _) => format!("PRIM {}", op.symbol()),
            Jump(skip, _) => format!("JUMP {}", line + 1 + skip),
            JumpUnless(skip) => format!("JUMPUNLESS {}", line + 1 + skip),
            Abs(index, _) => format!("ABS {}", closure(index)),
            App(call) => format!("{}APP", tail(call)),
            Ret => "RET".into(),
            Handler(index, _) => {
                let captures = &self.handlers[index as usize].captures;
                format!("HANDLER h{index}{}", captured(captures))
            }
            Mark(index, call) => format!("{}MARK {}", tail(call), closure(index)),
            Unmark => "UNMARK".into(),
            CallOp(effect) => format!("CALLOP {}", program[effect].name),
            InitHand => "INITHAND".into(),
            Throw(_) => "THROW".into(),
        }
    }
}

fn captured(places: &[Place]) -> String {
    if places.is_empty() {
        return String::new();
    }
    let places: Vec<_> = places.iter().map(Place::to_string).collect();
    format!(" [{}]", places.join(", "))
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(index) => write!(f, "local {index}"),
            Self::Captured(index) => write!(f, "captured {index}"),
            Self::Own => f.write_str("self"),
        }
    }
}
