//! Follows each read of `k` to the instruction that consumes it.

use std::collections::HashSet;

use super::code::{Code, FirstParameter};
use super::instructions::{Flow, Instruction, Local, Meaning};
use super::{Habit, Kind, Plan, Reason, opening};

const RESUMING: [&str; 4] = ["[]", "call", "raise", "restart"];
const READING: [&str; 6] = [
    "effect",
    "resumable?",
    "backtrace",
    "restarts",
    "inspect",
    "to_s",
];
/// These reach the caller's locals by name.
const REFLECTING: [&str; 2] = ["binding", "eval"];
/// So do these, when given a String in place of a block.
const EVALUATING: [&str; 3] = ["instance_eval", "class_eval", "module_eval"];

/// These turn a Symbol into a call.
const DISPATCHING: [&str; 9] = [
    "send",
    "__send__",
    "public_send",
    "method",
    "public_method",
    "instance_method",
    "to_proc",
    "inject",
    "reduce",
];

/// Where some code stands in the clause.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Clause,
    Guard,
    Closure,
}

#[derive(Clone, Copy)]
struct Scope<'code> {
    code: &'code Code,
    place: Place,
    /// How this code names `k`, if the clause has one.
    k: Option<Local>,
    /// The first instruction that can run.
    entry: usize,
    /// Whether a `return` here only leaves the clause.
    is_lambda: bool,
    /// Whether that name is a splat's, with `k` inside it.
    is_splat: bool,
    /// Whether any Symbol in the clause may name a method that it calls.
    dispatches: bool,
}

pub fn classify(code: &Code, is_lambda: bool) -> Plan {
    let first_local = code
        .local_count
        .checked_sub(1)
        .map(|from_end| Local { level: 0, from_end });
    let (k, entry, reason) = match code.first_parameter {
        FirstParameter::Named { entry } => (first_local, entry, None),
        FirstParameter::Rest => (first_local, 0, None),
        FirstParameter::Absent => (None, 0, None),
        FirstParameter::Splat => (None, 0, Some(Reason::Splat)),
    };
    let mut plan = reason.map_or_else(Plan::default, Plan::because);
    // A lambda may be a method, which can ask `block_given?`.
    plan.note(Habit::IgnoresBlock, !is_lambda && !code.has_block_parameter);
    Scope {
        code,
        place: Place::Clause,
        k,
        entry,
        is_lambda,
        is_splat: matches!(code.first_parameter, FirstParameter::Rest),
        dispatches: dispatches(code),
    }
    .survey(&mut plan);
    let is_named = matches!(code.first_parameter, FirstParameter::Named { .. });
    if let Some(k) = k.filter(|_| is_named && plan.kind() == Kind::Scoped) {
        opening::survey(code, k, entry, &mut plan);
    }
    plan
}

fn dispatches(code: &Code) -> bool {
    code.instructions.iter().any(|instruction| {
        matches!(&instruction.meaning, Meaning::Call { method, .. } if DISPATCHING.contains(&method.as_str()))
    }) || code.guards.iter().chain(&code.closures).any(dispatches)
}

impl Scope<'_> {
    fn survey(self, plan: &mut Plan) {
        for (position, instruction) in self.code.instructions.iter().enumerate().skip(self.entry) {
            plan.reason = plan.reason.max(self.judge(position, &instruction.meaning));
            let meaning = &instruction.meaning;
            plan.note(Habit::Yields, instruction.yields);
            plan.note(
                Habit::Returns,
                *meaning == Meaning::Return && !self.is_lambda,
            );
            plan.note(
                Habit::Throws,
                matches!(meaning, Meaning::Call { method, .. } if method == "throw"),
            );
        }
        let k = self.k.map(|k| Local {
            level: k.level + 1,
            ..k
        });
        let guard_place = if self.place == Place::Closure {
            Place::Closure
        } else {
            Place::Guard
        };
        for code in &self.code.guards {
            Self {
                code,
                place: guard_place,
                k,
                entry: 0,
                ..self
            }
            .survey(plan);
        }
        for code in &self.code.closures {
            plan.note(Habit::MakesClosures, true);
            Self {
                code,
                place: Place::Closure,
                k,
                entry: 0,
                ..self
            }
            .survey(plan);
        }
    }

    fn judge(self, position: usize, meaning: &Meaning) -> Option<Reason> {
        let k = self.k?;
        let reflects = |method: &String, has_block: bool| {
            REFLECTING.contains(&method.as_str())
                || (!has_block && EVALUATING.contains(&method.as_str()))
        };
        match meaning {
            Meaning::Get(local) if *local == k && self.is_splat => Some(Reason::Splat),
            Meaning::Get(local) if *local == k => match self.follow(position) {
                Some(_) if self.place == Place::Closure => Some(Reason::Captured),
                reason => reason,
            },
            Meaning::Set(local) if *local == k => Some(Reason::Reassigned),
            Meaning::Call {
                method, has_block, ..
            } if reflects(method, *has_block) => Some(Reason::Reflects),
            Meaning::Symbol(method) if reflects(method, false) => {
                let is_block = matches!(
                    self.meaning(position + 1),
                    Some(Meaning::Call {
                        has_block: true,
                        ..
                    })
                );
                (self.dispatches || is_block).then_some(Reason::Reflects)
            }
            _ => None,
        }
    }

    /// The worst that happens to the `k` that is pushed at `start`.
    fn follow(self, start: usize) -> Option<Reason> {
        let mut worst = None;
        let mut reached = HashSet::new();
        // A position, and how many values lie on top of `k` there.
        let mut pending = vec![(start + 1, 0)];
        while let Some((position, above)) = pending.pop() {
            let Some(instruction) = self.code.instructions.get(position) else {
                return Some(Reason::Unreadable);
            };
            if !reached.insert(position) {
                continue;
            }
            if above >= instruction.takes {
                let above = above - instruction.takes + instruction.gives;
                pending.extend(instruction.successors(position).map(|next| (next, above)));
            } else if self.is_safe_navigation(position) {
                pending.push((position + 2, 0));
            } else if !self.is_interpolation(position) {
                worst = worst.max(self.consume(position, instruction, above));
            }
        }
        // An exception or a jump could land, with `k` still on the stack, where no plain path goes.
        let is_lost = self.code.regions.iter().any(|region| {
            let holds_k = !region.covers.contains(&start)
                && reached.iter().any(|at| region.covers.contains(at));
            holds_k
                && region
                    .landing
                    .is_some_and(|landing| !reached.contains(&landing))
        });
        worst.max(is_lost.then_some(Reason::Leaks))
    }

    /// `k&.call`. As `k` is never nil, the branch is not taken.
    fn is_safe_navigation(self, position: usize) -> bool {
        self.meaning(position) == Some(&Meaning::Duplicate)
            && self.meaning(position + 1) == Some(&Meaning::NilTest)
    }

    /// `"#{k}"`: `dup`, `objtostring`, and an `anytostring` that takes both values.
    fn is_interpolation(self, position: usize) -> bool {
        let Some([copy, convert, check]) = self.code.instructions.get(position..position + 3)
        else {
            return false;
        };
        copy.meaning == Meaning::Duplicate
            && matches!(&convert.meaning, Meaning::Call { method, .. } if method == "to_s" && convert.takes == 1)
            && (&check.meaning, check.takes, check.gives) == (&Meaning::Other, 2, 1)
    }

    fn meaning(&self, position: usize) -> Option<&Meaning> {
        Some(&self.code.instructions.get(position)?.meaning)
    }

    fn consume(self, position: usize, instruction: &Instruction, above: usize) -> Option<Reason> {
        match &instruction.meaning {
            Meaning::Drop => None,
            Meaning::Call { method, .. } if above + 1 == instruction.takes => match method.as_str()
            {
                method if READING.contains(&method) => None,
                method if RESUMING.contains(&method) => self.after_resuming(position),
                "discard" => Some(Reason::Discards),
                _ => Some(Reason::Leaks),
            },
            _ => Some(Reason::Leaks),
        }
    }

    fn after_resuming(self, position: usize) -> Option<Reason> {
        let is_guarded = self
            .code
            .regions
            .iter()
            .any(|region| region.is_guard && region.covers.contains(&position));
        if is_guarded || self.place != Place::Clause {
            Some(Reason::Guarded)
        } else if self.only_leaves_from(position + 1) {
            None
        } else {
            Some(Reason::GoesOn)
        }
    }

    /// Whether the code from `position` does nothing but return the top of the stack.
    fn only_leaves_from(self, mut position: usize) -> bool {
        // A ring of jumps never leaves.
        for _ in &self.code.instructions {
            match self
                .code
                .instructions
                .get(position)
                .map(|next| (&next.meaning, &next.flow))
            {
                Some((_, Flow::Leave)) => return true,
                Some((Meaning::Return, _)) => return self.is_lambda,
                Some((Meaning::Pass, Flow::Jump(target))) => position = *target,
                Some((Meaning::Pass, _)) => position += 1,
                _ => return false,
            }
        }
        false
    }
}
