//! Clauses that resume and then go on pile up on one stack. Before that is full, the next moves to
//! a spare fiber, which passes for the first.

use crate::analysis;
use crate::fibers::{guest, jumps, switch, waiters};
use crate::host::{backtraces, locals};
use crate::model::{Context, Ending, Job, Mail, Message, Purpose};
use crate::vm::{Exit, Gc, Value, constant, id, protect, stack};

/// This leaves each of them about ten of a fiber's 1,500 frames.
const CLAUSES_PER_FIBER: u32 = 128;
/// Deeper clauses are caught by a look at the stack, each time that their number doubles.
const FIRST_LOOK: u32 = 4;
const CROWDED: usize = 400;

/// Whether the next clause must be called `elsewhere`. One that `returns` needs the very fiber that called `run`.
#[inline(always)]
pub fn must_move(context: Gc<Context>, returns: bool) -> bool {
    let pile = context.pile.get();
    (pile >= FIRST_LOOK && is_crowded(context, pile)) || (returns && context.is_for(Purpose::Spare))
}

/// Counts a clause while `call` runs it, here or elsewhere.
#[inline(always)]
pub fn pile_on(context: Gc<Context>, call: impl FnOnce() -> Value + Copy) -> Result<Value, Exit> {
    let pile = context.pile.get();
    context.pile.set(pile + 1);
    let result = protect(call);
    context.pile.set(pile);
    result
}

#[inline]
fn is_crowded(context: Gc<Context>, pile: u32) -> bool {
    pile >= CLAUSES_PER_FIBER
        || (pile.is_power_of_two() && context.guest.is_some() && stack::has_frames::<CROWDED>())
}

/// Has `job` call `block`, on another fiber if it can.
#[inline(never)]
pub fn elsewhere(context: Gc<Context>, block: Value, returns: bool, job: Job) -> Value {
    if !returns {
        return if stays_while_it_can(context, block) {
            job.0(context, job.1)
        } else {
            on_spare(context, job)
        };
    }
    if waiters::can_reach(context, context.origin()) {
        run_outside(context, context.origin(), job)
    } else {
        job.0(context, job.1)
    }
}

/// A block that may meet a `break` is moved only when the stack is nearly full.
fn stays_while_it_can(context: Gc<Context>, block: Value) -> bool {
    let has_room = || {
        constant!(c"Ruffian::Crossing")
            .send(id!(c"room_on_stack?"), &[])
            .is_truthy()
    };
    context.head.get().is_none()
        && !analysis::tie(block).is_nil()
        && (context.pile.get() % FIRST_LOOK != 1 || has_room())
}

/// Runs `job` on `origin`, under the handlers of `context`.
fn run_outside(context: Gc<Context>, origin: Gc<Context>, job: Job) -> Value {
    let top = origin.top.replace(context.top.get());
    let result = protect(|| jumps::run_on(context, origin, job));
    origin.top.set(top);
    result.unwrap_or_else(|exit| exit.carry_on())
}

fn on_spare(context: Gc<Context>, job: Job) -> Value {
    let spare = guest::new(context, context, Purpose::Spare, None, job);
    spare.guest().origin.set(Some(context.origin()));
    let callee = context.call_on(spare);
    locals::start_sharing(context);
    let result = switch::ask(Mail::new(context, spare, Message::Start));
    let part = move || {
        locals::stop_sharing(context);
        context.part_from(spare, callee);
    };
    let ending = match result {
        Ok(ending) => ending,
        Err(stopped) if stopped.stranded.is_some() => guest::stop(context, stopped, |stranded| {
            let ending = guest::unwind_stranded(context, stranded);
            part();
            ending
        }),
        Err(stopped) => {
            part();
            stopped.jump.carry_on()
        }
    };
    part();
    let ending = guest::settle(spare, ending);
    if let Ending::Raised(error) = ending {
        backtraces::append_current(error);
    }
    jumps::land(context, ending)
}

/// Whether the next clause may have to move.
pub fn is_near_full(context: Gc<Context>) -> bool {
    context.pile.get() >= FIRST_LOOK
}
