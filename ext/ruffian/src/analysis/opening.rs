//! Finds the clauses that call no method before they resume, as in `k[v]; log`.

use super::code::Code;
use super::instructions::{Flow, Local, Meaning};
use super::{Habit, Plan};

const ARITHMETIC: [&str; 3] = ["+", "-", "*"];

/// What is known of a value on the stack.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    K,
    /// It is one, provided that the perform's arguments are.
    Integer,
    Unknown,
}

pub fn survey(code: &Code, k: Local, entry: usize, plan: &mut Plan) {
    // An interrupt could run one of these before the resume.
    if !code.guards.is_empty() {
        return;
    }
    let mut stack = Vec::new();
    for instruction in code.instructions.iter().skip(entry) {
        let operands = stack.split_off(stack.len().saturating_sub(instruction.takes));
        stack.push(match (&instruction.meaning, &operands[..]) {
            (Meaning::Pass, _) if matches!(instruction.flow, Flow::Next) => continue,
            (Meaning::Get(local), _) if *local == k => Slot::K,
            (Meaning::Get(Local { level: 0, .. }) | Meaning::Integer, _) => Slot::Integer,
            (Meaning::Get(_) | Meaning::Symbol(_) | Meaning::Push, _) => Slot::Unknown,
            (
                Meaning::Call {
                    method,
                    is_plain: true,
                    ..
                },
                [Slot::Integer, Slot::Integer],
            ) if ARITHMETIC.contains(&method.as_str()) => {
                plan.note(Habit::ComputesFirst, true);
                Slot::Integer
            }
            (
                Meaning::Call {
                    method,
                    is_plain: true,
                    ..
                },
                [Slot::K, ..],
            ) => {
                return plan.note(Habit::ResumesAtOnce, method == "[]" || method == "call");
            }
            _ => return,
        });
    }
}
