//! Reads `RubyVM::InstructionSequence#to_a` into Rust, and checks that it adds up.
//!
//! Nothing here allocates a Ruby object or raises, so it may hold values that need `Drop`.

use std::collections::HashMap;
use std::ops::Range;

use magnus::r_hash::ForEach;
use magnus::{Fixnum, RArray, RHash, Symbol, Value};

use super::instructions::{self, Flow, Instruction};

/// Blocks nested deeper than this are not read, which bounds the recursion.
const MAX_NESTING: usize = 48;

/// A block or a method, or a `rescue` or `ensure` inside one.
pub struct Code {
    pub local_count: usize,
    pub first_parameter: FirstParameter,
    pub has_block_parameter: bool,
    pub instructions: Vec<Instruction>,
    pub regions: Vec<Region>,
    /// The code of its `rescue` and `ensure` clauses, which run while it does.
    pub guards: Vec<Code>,
    /// The blocks in it, which may run at any time.
    pub closures: Vec<Code>,
}

#[derive(Clone, Copy)]
pub enum FirstParameter {
    /// The block takes no positional argument.
    Absent,
    /// The first local. With that argument given, the code starts at `entry` or later.
    Named { entry: usize },
    /// The first local is a splat that takes them all.
    Rest,
    /// `...`, or a splat with parameters after it.
    Splat,
}

/// Instructions from which an exception or a jump may land at `landing`.
pub struct Region {
    pub covers: Range<usize>,
    /// A `rescue` or an `ensure`, rather than the target of a `break`, `next`, `redo` or `retry`.
    pub is_guard: bool,
    /// `None` for an `ensure`, after which the exception goes on.
    pub landing: Option<usize>,
}

pub fn read(listing: Value) -> Option<Code> {
    read_nested(listing, 0)
}

fn read_nested(listing: Value, nesting: usize) -> Option<Code> {
    let [_, _, _, _, sizes, .., locals, parameters, catch_table, body] =
        items(listing).filter(|_| nesting < MAX_NESTING)?[..]
    else {
        return None;
    };
    let (locals, body) = (items(locals)?, items(body)?);
    let (parameters, labels) = (Fields::of(parameters)?, Labels::of(&body));
    let mut code = Code {
        local_count: locals.len(),
        first_parameter: first_parameter(sizes, &parameters, &locals, &labels)?,
        has_block_parameter: parameters.get("block_start").is_some(),
        instructions: Vec::new(),
        regions: Vec::new(),
        guards: Vec::new(),
        closures: Vec::new(),
    };
    for words in body.into_iter().filter_map(items) {
        let (instruction, closure) = instructions::decode(&words, &labels)?;
        code.instructions.push(instruction);
        if let Some(closure) = closure {
            code.closures.push(read_nested(closure, nesting + 1)?);
        }
    }
    for entry in items(catch_table)? {
        let [kind, guard, start, end, landing, ..] = items(entry)?[..] else {
            return None;
        };
        let kind = name(kind)?;
        let is_guard = kind == "rescue" || kind == "ensure";
        code.regions.push(Region {
            covers: labels.position(start)?..labels.position(end)?,
            is_guard,
            landing: Some(labels.position(landing)?).filter(|_| kind != "ensure"),
        });
        if is_guard {
            code.guards.push(read_nested(guard, nesting + 1)?);
        }
    }
    is_balanced(&code).then_some(code)
}

fn first_parameter(
    sizes: Value,
    parameters: &Fields,
    locals: &[Value],
    labels: &Labels,
) -> Option<FirstParameter> {
    let count = |key| parameters.get(key).and_then(number).unwrap_or(0);
    // Since Ruby 3.4, `...` is a local that the parameters do not mention.
    let forwards = locals
        .iter()
        .any(|local| name(*local).is_some_and(|name| name == "..."));
    Some(if count("lead_num") > 0 {
        FirstParameter::Named { entry: 0 }
    } else if forwards || count("post_num") > 0 {
        FirstParameter::Splat
    } else if let Some(entries) = parameters.get("opt") {
        FirstParameter::Named {
            entry: labels.position(*items(entries)?.get(1)?)?,
        }
    } else if parameters.get("rest_start").is_some() {
        FirstParameter::Rest
    } else if positional_slots(sizes, parameters)? > 0 {
        // Nor do they mention Ruby 3.4's `it`, or what a `for` loop is given.
        FirstParameter::Named { entry: 0 }
    } else {
        FirstParameter::Absent
    })
}

/// How many of the locals that a call fills come before the keywords and the block.
fn positional_slots(sizes: Value, parameters: &Fields) -> Option<usize> {
    let all = number(Fields::of(sizes)?.get("arg_size")?)?;
    let slot = |key| parameters.get(key).and_then(number);
    let first_keyword = slot("kwbits")
        .and_then(|after| after.checked_sub(items(parameters.get("keyword")?)?.len()));
    let others = [first_keyword, slot("kwrest"), slot("block_start")];
    Some(others.into_iter().flatten().fold(all, usize::min))
}

/// Whether every path ends with just its result on the stack. If one does not, some instruction
/// works otherwise than the table says, and no use of `k` can be followed.
fn is_balanced(code: &Code) -> bool {
    let mut heights = vec![None; code.instructions.len()];
    let mut pending = vec![(0, 0_usize)];
    while let Some((position, height)) = pending.pop() {
        let Some(instruction) = code.instructions.get(position) else {
            return false;
        };
        match heights[position].replace(height) {
            Some(earlier) if earlier == height => continue,
            Some(_) => return false,
            None if height < instruction.takes => return false,
            None if matches!(instruction.flow, Flow::Leave) && height != 1 => return false,
            None => {}
        }
        let height = height - instruction.takes + instruction.gives;
        pending.extend(instruction.successors(position).map(|next| (next, height)));
    }
    true
}

/// The position of the instruction after each label.
pub struct Labels(HashMap<String, usize>);

impl Labels {
    fn of(body: &[Value]) -> Self {
        let (mut positions, mut position) = (HashMap::new(), 0);
        for item in body {
            if let Some(label) = name(*item) {
                positions.insert(label, position);
            } else if RArray::from_value(*item).is_some() {
                position += 1;
            }
        }
        Self(positions)
    }

    pub fn position(&self, label: Value) -> Option<usize> {
        self.0.get(&name(label)?).copied()
    }
}

/// A Hash with Symbol keys.
pub struct Fields(Vec<(Value, Value)>);

impl Fields {
    pub fn of(hash: Value) -> Option<Self> {
        let mut pairs = Vec::new();
        let collect = |key, value| {
            pairs.push((key, value));
            Ok(ForEach::Continue)
        };
        RHash::from_value(hash)?.foreach(collect).ok()?;
        Some(Self(pairs))
    }

    pub fn get(&self, wanted: &str) -> Option<Value> {
        let is_wanted = |key: Value| name(key).is_some_and(|key| key == wanted);
        self.0
            .iter()
            .find(|(key, _)| is_wanted(*key))
            .map(|(_, value)| *value)
    }
}

pub fn items(array: Value) -> Option<Vec<Value>> {
    let array = RArray::from_value(array)?;
    (0..array.len())
        .map(|index| array.entry(index as isize).ok())
        .collect()
}

pub fn number(value: Value) -> Option<usize> {
    usize::try_from(Fixnum::from_value(value)?.to_i64()).ok()
}

pub fn name(symbol: Value) -> Option<String> {
    Symbol::from_value(symbol).map(crate::vm::symbol_text)
}
