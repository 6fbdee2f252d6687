//! Decides from a block's bytecode what it does with its first parameter, `k`.
//!
//! Calling a clause in place when it is not would run its code out of order, so whatever is not
//! understood counts as escaping.

mod classify;
mod code;
mod instructions;
mod memo;
mod opening;
mod plan;

use std::sync::atomic::{AtomicBool, Ordering};

pub use plan::{Habit, Kind, Plan, Reason};

use crate::vm::turnstile::BYTECODE_LISTINGS;
use crate::vm::{self, Value, constant, id, process};

static IS_TRUSTED: AtomicBool = AtomicBool::new(true);

/// Turned off if the check at load finds that this Ruby's bytecode is misread.
pub fn trust_bytecode(is_trusted: bool) {
    IS_TRUSTED.store(is_trusted, Ordering::Relaxed);
}

/// The plan for a Proc. It is worked out once for each block literal.
pub fn plan(block: Value) -> Plan {
    if !IS_TRUSTED.load(Ordering::Relaxed) {
        return Plan::because(Reason::Distrusted);
    }
    let Some(sequence) = constant!(c"RubyVM::InstructionSequence")
        .send(id!(c"of"), &[block])
        .non_nil()
    else {
        return Plan::because(Reason::NoBytecode);
    };
    let is_lambda = vm::is_lambda(block);
    let key = sequence
        .object_id()
        .to_usize()
        .and_then(|id| memo::Key::new(id, is_lambda));
    key.and_then(memo::Key::recall).unwrap_or_else(|| {
        let mut plan = analyse(listing_of(sequence), is_lambda);
        if plan.has(Habit::ComputesFirst) && !has_plain_arithmetic(block) {
            plan.forget(Habit::ResumesAtOnce);
        }
        if let Some(key) = key {
            key.remember(plan);
        }
        plan
    })
}

fn has_plain_arithmetic(block: Value) -> bool {
    constant!(c"Ruffian::Captures")
        .send(id!(c"plain_arithmetic?"), &[block])
        .is_truthy()
}

/// Why something that the block calls needs the fiber that called `run`: a String, or nil.
pub fn tie(block: Value) -> Value {
    constant!(c"Ruffian::Captures").send(id!(c"tie"), &[block])
}

/// Whether the block needs the current fiber for a run that starts now.
pub fn is_tied_now(block: Value) -> bool {
    constant!(c"Ruffian::Captures")
        .send(id!(c"tied_now?"), &[block])
        .is_truthy()
}

/// Whether that can change from one run to the next.
pub fn may_tie(block: Value) -> bool {
    constant!(c"Ruffian::Captures")
        .send(id!(c"unsettled?"), &[block])
        .is_truthy()
}

/// The first `to_a` publishes a copy of the bytecode before filling it in, and another Ractor that
/// reads that copy crashes.
fn listing_of(sequence: Value) -> Value {
    // The threads of one Ractor cannot meet there, since `to_a` never lets another run.
    BYTECODE_LISTINGS.pass(process::ractor(), || sequence.send(id!(c"to_a"), &[]))
}

/// Why the block with this `InstructionSequence#to_a` needs a fiber, or nil. It lets specs show
/// the analysis the bytecode of other Rubies.
pub fn explain(listing: Value) -> Value {
    analyse(listing, false)
        .reason
        .map(|reason| Value::string(reason.text()))
        .into()
}

fn analyse(listing: Value, is_lambda: bool) -> Plan {
    let plan = match code::read(listing.to_magnus()) {
        Some(code) => classify::classify(&code, is_lambda),
        None => Plan::because(Reason::Unreadable),
    };
    listing.keep_alive();
    plan
}

/// Runs the current method's block, which lists some bytecode.
pub fn while_listing() -> Value {
    BYTECODE_LISTINGS.pass(process::ractor(), vm::yield_to_block)
}
