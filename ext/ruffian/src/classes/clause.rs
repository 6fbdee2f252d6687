//! Makes a clause from the block that a method of `Ruffian::Handler` was given.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::analysis::{self, Habit, Kind, Plan};
use crate::dispatch::run;
use crate::model::{Action, Clause};
use crate::vm::{Id, Value, id};
use crate::{faults, patches};

static IS_STRICT: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    On,
    Around,
    Suspend,
    Answer,
    Serve,
    Rescue,
}

pub fn define(ruffian: Value) {
    ruffian
        .function(c"strict", |[]| IS_STRICT.load(Ordering::Relaxed).into())
        .function(c"strict=", |[is_strict]| {
            IS_STRICT.store(is_strict.is_truthy(), Ordering::Relaxed);
            is_strict
        });
}

impl Spelling {
    #[inline]
    fn method(self) -> Id {
        match self {
            Self::On => id!(c"on"),
            Self::Around => id!(c"around"),
            Self::Suspend => id!(c"suspend"),
            Self::Answer => id!(c"answer"),
            Self::Serve => id!(c"serve"),
            Self::Rescue => id!(c"rescue"),
        }
    }
}

/// From the running method's block.
#[inline]
pub fn build(spelling: Spelling, effect: Value) -> Clause {
    let block = faults::required_block(spelling.method());
    let plain = |action| Clause {
        effect,
        ..Clause::plain(action, block)
    };
    match spelling {
        Spelling::Answer => plain(Action::Answer),
        Spelling::Serve => plain(Action::Serve),
        Spelling::Rescue => plain(Action::Rescue),
        _ => with_k(spelling, plain(Action::InPlace)),
    }
}

/// An escaping clause that only parks its body in an Array.
pub fn enqueuing(effect: Value, queue: Value) -> Clause {
    Clause {
        effect,
        declared: Some(Kind::Escaping),
        ..Clause::plain(Action::Enqueue, queue)
    }
}

fn with_k(spelling: Spelling, clause: Clause) -> Clause {
    let plan = analysis::plan(clause.block);
    if plan.has(Habit::Throws) {
        patches::THROWS.meet();
    }
    let declared = match spelling {
        Spelling::Around => Some(Kind::Scoped),
        Spelling::Suspend => Some(Kind::Escaping),
        _ => None,
    };
    let kind = declared.unwrap_or(plan.kind());
    let (action, tie) = match (kind, plan.kind()) {
        (Kind::Escaping, _) => (Action::Suspend, Value::NIL),
        (_, Kind::InPlace) if run::fibers_forced() => (Action::PreferSuspend, Value::NIL),
        (_, Kind::InPlace) => (Action::InPlace, Value::NIL),
        _ => tie(plan, clause.block)
            .non_nil()
            .map_or((Action::Scoped, Value::NIL), |tie| (Action::Suspend, tie)),
    };
    let clause = Clause {
        action,
        plan,
        declared,
        tie,
        may_tie: action == Action::Scoped && analysis::may_tie(clause.block),
        ..clause
    };
    if kind == Kind::Escaping && declared.is_none() && IS_STRICT.load(Ordering::Relaxed) {
        faults::raise(id!(c"strict"), &[clause.describe()]);
    }
    clause
}

/// Why a scoped clause cannot leave the fiber that called `run`, so that the body must.
fn tie(plan: Plan, block: Value) -> Value {
    if plan.has(Habit::Returns) {
        Value::string("has a return")
    } else {
        analysis::tie(block)
    }
}
