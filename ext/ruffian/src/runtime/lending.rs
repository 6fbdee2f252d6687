//! Lends the handlers of the code that calls `Enumerator#next` to the enumerator's fiber.
//!
//! Ruby does not say who resumed a fiber, or why, so a hook watches the switches. A fiber's
//! `blocking?` is no sign of an enumerator: it differs between Ruby 3.1 and 3.3. What counts is
//! that the fiber being left is in `next` or `peek`.

use std::iter;

use ruffian_core::{Found, frames};

use super::frame::{Frame, Role};
use super::switch::Wait;
use super::thread::Thread;
use super::{Context, crossing, fork};
use crate::classes::Effect;
use crate::vm::{Gc, fiber, id};

/// An interrupt can make the VM skip the hook, and leave loans that form a ring.
const MAX_LENDERS: usize = 100_000;

/// Runs in each fiber as it starts or wakes.
pub fn switched() {
    let Some(thread) = Thread::existing() else {
        return;
    };
    fork::notice(&thread);
    // With mail under way the switch is Ruffian's own, and `switch` keeps `running` up to date.
    if thread.mail.get().is_none() {
        let entered = Context::of(fiber::current());
        switched_by_others(thread.running.replace(entered), entered);
    }
}

#[inline(never)]
fn switched_by_others(left: Option<Gc<Context>>, entered: Option<Gc<Context>>) {
    if let Some(borrower) = left.filter(|left| entered.is_some() && left.lender.get() == entered) {
        return borrower.lender.set(None);
    }
    if !may_be_enumerator(entered) {
        return;
    }
    entered.inspect(|context| context.lender.set(None));
    if let Some(lender) =
        left.filter(|left| has_handlers(*left) && crossing::is_in_enumerator_next(left.fiber))
    {
        let borrower = entered.unwrap_or_else(Context::current);
        borrower.lender.set(Some(lender));
        // A borrowed clause may have been left running, under frames that have since changed.
        if borrower.top.get().role.get() != Role::Base {
            borrower.thread.chain.forget();
        }
    }
}

/// Rules out, without a backtrace, the fibers that wake in `Fiber.yield`, `resume` or `transfer`.
fn may_be_enumerator(entered: Option<Gc<Context>>) -> bool {
    match entered {
        Some(context) if context.body.is_some() => false,
        Some(context) if matches!(context.wait.get(), Wait::PassingOn(_)) => true,
        // An enumerator waits in a block of the method that first ran it.
        _ => fiber::running_method().is_none_or(|method| {
            [
                id!(c"next"),
                id!(c"next_values"),
                id!(c"peek"),
                id!(c"peek_values"),
            ]
            .contains(&method)
        }),
    }
}

fn has_handlers(context: Gc<Context>) -> bool {
    context.top.get().role.get() != Role::Base || context.lender.get().is_some()
}

/// The context whose handlers come after `outermost`.
fn lender_beyond(outermost: Gc<Frame>) -> Option<Gc<Context>> {
    outermost
        .home
        .get()
        .filter(|_| outermost.role.get() == Role::Base)?
        .lender
        .get()
}

/// Goes on with a search that ended at `outermost`, among the handlers that are on loan.
#[cold]
pub fn borrow(mut outermost: Gc<Frame>, effect: Gc<Effect>) -> Option<Found<Gc<Frame>>> {
    for _ in 0..MAX_LENDERS {
        let lender = lender_beyond(outermost)?;
        match lender.thread.chain.find(lender.top.get(), effect.core()) {
            Ok(found) => {
                frames(found.frame).for_each(|frame| frame.lent.set(true));
                return Some(found);
            }
            Err(next) => outermost = next,
        }
    }
    None
}

/// Every frame that a perform in `context` would search, innermost first.
pub fn visible_frames(context: Gc<Context>) -> impl Iterator<Item = Gc<Frame>> {
    let mut lenders = 0..MAX_LENDERS;
    iter::successors(Some(context.top.get()), move |frame| {
        let borrowed = || Some(lenders.next().and(lender_beyond(*frame))?.top.get());
        frame.link.parent().or_else(borrowed)
    })
}
