//! What each instruction of Ruby 3.1 to 4.0 does to the stack and to the flow of control.
//!
//! The figures are those of CRuby's `insns.def`. The `invokebuiltin` family is left out on
//! purpose: it reads locals without naming them.

use magnus::Value;
use magnus::prelude::*;

use super::code::{Fields, Labels, items, name, number};

/// A call's flag for a `&block` argument.
const BLOCK_ARGUMENT: usize = 2;
/// Its flag for having no splat, keyword or block.
const PLAIN_ARGUMENTS: usize = 16;
/// The slots between a frame's locals and its environment pointer.
const ENVIRONMENT_SLOTS: usize = 3;
const THROW_KIND: usize = 0xff;
const THROW_RETURN: usize = 1;

pub struct Instruction {
    /// How many values it reads from the top of the stack.
    pub takes: usize,
    /// How many it leaves in their place.
    pub gives: usize,
    pub meaning: Meaning,
    pub flow: Flow,
    /// Whether it calls the block of the method around it, or passes that on.
    pub yields: bool,
}

/// A local variable: `level` scopes out, and `from_end` before that scope's last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Local {
    pub level: usize,
    pub from_end: usize,
}

#[derive(PartialEq, Eq)]
pub enum Meaning {
    Get(Local),
    Set(Local),
    /// The receiver is the deepest value that it takes.
    Call {
        method: String,
        has_block: bool,
        is_plain: bool,
    },
    Symbol(String),
    Integer,
    /// Pushes some other value, and runs no code to get it.
    Push,
    Drop,
    Duplicate,
    NilTest,
    /// No effect but on the flow.
    Pass,
    Return,
    Other,
}

pub enum Flow {
    Next,
    Jump(usize),
    /// To any of these, or to the next instruction.
    Branch(Vec<usize>),
    Leave,
    Throw,
}

impl Instruction {
    pub fn successors(&self, position: usize) -> impl Iterator<Item = usize> {
        let (next, targets) = match &self.flow {
            Flow::Next => (Some(position + 1), &[][..]),
            Flow::Jump(target) => (Some(*target), &[][..]),
            Flow::Branch(targets) => (Some(position + 1), &targets[..]),
            Flow::Leave | Flow::Throw => (None, &[][..]),
        };
        next.into_iter().chain(targets.iter().copied())
    }

    fn stack(takes: usize, gives: usize) -> Self {
        Self {
            takes,
            gives,
            meaning: Meaning::Other,
            flow: Flow::Next,
            yields: false,
        }
    }

    fn means(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    fn flows(self, flow: Flow) -> Self {
        Self { flow, ..self }
    }
}

/// The instruction, and the listing of the block that it makes, if any. `None` if it is unknown.
pub fn decode(words: &[Value], labels: &Labels) -> Option<(Instruction, Option<Value>)> {
    let (opcode, operands) = words.split_first()?;
    let opcode = name(*opcode)?;
    let closure = match opcode.as_str() {
        "send" | "sendforward" | "invokesuper" | "invokesuperforward" => Some(*operands.get(1)?),
        "once" => Some(*operands.first()?),
        _ => None,
    };
    let closure = closure.filter(|listing| !listing.is_nil());
    let instruction = variable(&opcode, operands)
        .or_else(|| call(&opcode, operands, closure.is_some()))
        .or_else(|| control(&opcode, operands, labels))
        .or_else(|| data(&opcode, operands))?;
    let yields = match opcode.as_str() {
        "invokeblock" | "getblockparam" | "getblockparamproxy" => true,
        "sendforward" | "invokesuper" | "invokesuperforward" => closure.is_none(),
        _ => false,
    };
    Some((
        Instruction {
            yields,
            ..instruction
        },
        closure,
    ))
}

fn variable(opcode: &str, operands: &[Value]) -> Option<Instruction> {
    let (opcode, level) = match opcode.split_once("_WC_") {
        Some((opcode, level)) => (opcode, level.parse().ok()?),
        None => (opcode, number(*operands.get(1)?)?),
    };
    let from_end = number(*operands.first()?)?.checked_sub(ENVIRONMENT_SLOTS)?;
    let local = Local { level, from_end };
    match opcode {
        "getlocal" => Some(Instruction::stack(0, 1).means(Meaning::Get(local))),
        "getblockparam" | "getblockparamproxy" => Some(Instruction::stack(0, 1)),
        "setlocal" | "setblockparam" => Some(Instruction::stack(1, 0).means(Meaning::Set(local))),
        _ => None,
    }
}

fn call(opcode: &str, operands: &[Value], has_literal_block: bool) -> Option<Instruction> {
    let site = Fields::of(
        *operands
            .last()
            .filter(|_| opcode.starts_with("opt_"))
            .or(operands.first())?,
    )?;
    let flags = number(site.get("flag")?)?;
    let passes_block = flags & BLOCK_ARGUMENT != 0;
    let keywords = site
        .get("kw_arg")
        .and_then(items)
        .map_or(0, |names| names.len());
    // All of `...` is one value, which lies where a block would.
    let forwards = matches!(opcode, "sendforward" | "invokesuperforward");
    let arguments =
        number(site.get("orig_argc")?)? + keywords + usize::from(passes_block || forwards);
    let takes = match opcode {
        "invokeblock" => return Some(Instruction::stack(arguments, 1)),
        "invokesuper" | "invokesuperforward" => return Some(Instruction::stack(arguments + 1, 1)),
        // The receiver is an operand.
        "opt_str_freeze" | "opt_str_uminus" | "opt_ary_freeze" | "opt_hash_freeze" => {
            return Some(Instruction::stack(0, 1));
        }
        // The key is an operand.
        "opt_aref_with" | "opt_aset_with" => arguments,
        "send"
        | "sendforward"
        | "opt_send_without_block"
        | "objtostring"
        | "opt_nil_p"
        | "opt_plus"
        | "opt_minus"
        | "opt_mult"
        | "opt_div"
        | "opt_mod"
        | "opt_eq"
        | "opt_neq"
        | "opt_lt"
        | "opt_le"
        | "opt_gt"
        | "opt_ge"
        | "opt_ltlt"
        | "opt_and"
        | "opt_or"
        | "opt_aref"
        | "opt_aset"
        | "opt_length"
        | "opt_size"
        | "opt_empty_p"
        | "opt_succ"
        | "opt_not"
        | "opt_regexpmatch2" => arguments + 1,
        _ => return None,
    };
    let method = name(site.get("mid")?)?;
    let has_block = has_literal_block || passes_block;
    let is_plain = flags & PLAIN_ARGUMENTS != 0;
    Some(Instruction::stack(takes, 1).means(Meaning::Call {
        method,
        has_block,
        is_plain,
    }))
}

fn control(opcode: &str, operands: &[Value], labels: &Labels) -> Option<Instruction> {
    let target = |index: usize| labels.position(*operands.get(index)?);
    let branch = |index| Some(Flow::Branch(vec![target(index)?]));
    Some(
        match opcode.strip_suffix("_without_ints").unwrap_or(opcode) {
            "nop" => Instruction::stack(0, 0).means(Meaning::Pass),
            "jump" => Instruction::stack(0, 0)
                .means(Meaning::Pass)
                .flows(Flow::Jump(target(0)?)),
            "branchif" | "branchunless" => Instruction::stack(1, 0).flows(branch(0)?),
            "branchnil" => Instruction::stack(1, 0)
                .means(Meaning::NilTest)
                .flows(branch(0)?),
            "opt_getinlinecache" => Instruction::stack(0, 1).flows(branch(0)?),
            "opt_new" => {
                // It may replace the class, and a slot below it, under the arguments.
                let reads = call("send", &operands[..operands.len().min(1)], false)?.takes + 1;
                Instruction::stack(reads, reads).flows(branch(1)?)
            }
            "opt_case_dispatch" => {
                let cases = items(*operands.first()?)?.into_iter().skip(1).step_by(2);
                let targets = cases.map(|label| labels.position(label)).chain([target(1)]);
                Instruction::stack(1, 0).flows(Flow::Branch(targets.collect::<Option<_>>()?))
            }
            "leave" => Instruction::stack(1, 0).flows(Flow::Leave),
            "throw" => {
                let is_return = number(*operands.first()?)? & THROW_KIND == THROW_RETURN;
                let meaning = if is_return {
                    Meaning::Return
                } else {
                    Meaning::Other
                };
                Instruction::stack(1, 0).means(meaning).flows(Flow::Throw)
            }
            _ => return None,
        },
    )
}

fn data(opcode: &str, operands: &[Value]) -> Option<Instruction> {
    let count = |index: usize| number(*operands.get(index)?);
    let push = |meaning| Some(Instruction::stack(0, 1).means(meaning));
    let (takes, gives) = match opcode {
        "pop" => return Some(Instruction::stack(1, 0).means(Meaning::Drop)),
        "adjuststack" => return Some(Instruction::stack(count(0)?, 0).means(Meaning::Drop)),
        "dup" => return Some(Instruction::stack(1, 2).means(Meaning::Duplicate)),
        "putobject" => return push(literal(*operands.first()?)),
        "putobject_INT2FIX_0_" | "putobject_INT2FIX_1_" => return push(Meaning::Integer),
        "putnil" | "putself" | "getinstancevariable" => return push(Meaning::Push),
        "definemethod" => (0, 0),
        "putspecialobject"
        | "putstring"
        | "putchilledstring"
        | "dupstring"
        | "dupchilledstring"
        | "duparray"
        | "duphash"
        | "getspecial"
        | "getclassvariable"
        | "getglobal"
        | "opt_getconstant_path"
        | "definedivar"
        | "checkkeyword"
        | "once" => (0, 1),
        "setspecial"
        | "setinstancevariable"
        | "setclassvariable"
        | "setglobal"
        | "definesmethod" => (1, 0),
        "intern" | "splatarray" | "defined" | "checktype" | "opt_setinlinecache" => (1, 1),
        "setconstant" => (2, 0),
        "getconstant" | "anytostring" | "concatarray" | "concattoarray" | "pushtoarraykwsplat"
        | "newrange" | "checkmatch" | "defineclass" => (2, 1),
        "swap" | "splatkw" => (2, 2),
        "concatstrings" | "newarray" | "newarraykwsplat" | "newhash" | "opt_newarray_max"
        | "opt_newarray_min" | "opt_newarray_send" => (count(0)?, 1),
        "toregexp" => (count(1)?, 1),
        "opt_duparray_send" => (count(2)?, 1),
        "pushtoarray" => (count(0)? + 1, 1),
        "expandarray" => (1, count(0)? + (count(1)? & 1)),
        "dupn" => (count(0)?, 2 * count(0)?),
        "topn" => (count(0)? + 1, count(0)? + 2),
        "setn" => (count(0)? + 1, count(0)? + 1),
        "opt_reverse" => (count(0)?, count(0)?),
        _ => return None,
    };
    Some(Instruction::stack(takes, gives))
}

fn literal(value: Value) -> Meaning {
    match (name(value), number(value)) {
        (Some(name), _) => Meaning::Symbol(name),
        (_, Some(_)) => Meaning::Integer,
        _ => Meaning::Push,
    }
}
