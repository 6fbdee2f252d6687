//! Lends the handlers of the code that calls `Enumerator#next` to the enumerator's fiber.
//!
//! Ruby does not say who resumed a fiber, or why; nor is `blocking?` a sign of an enumerator, as it
//! differs between 3.1 and 3.3. So a wrapper around `next` offers its caller's handlers, and a hook
//! gives them to the fiber that runs next. The hook slows every fiber switch, so it is added only
//! at the first offer.

use std::iter;

use ruffian_core::{Found, frames};

use crate::model::Context;
use crate::model::Effect;
use crate::model::frame::{Frame, Role};
use crate::model::thread::Thread;
use crate::vm::{Gc, OrExit, Value, fiber, protect};

/// Runs `next`, which resumes an enumerator's fiber, with the current handlers on loan to that.
#[inline]
pub fn during(next: impl FnOnce() -> Value + Copy) -> Value {
    let lender = Thread::existing().and_then(|_| Context::of(fiber::current()));
    let Some(lender) = lender.filter(|lender| has_handlers(*lender)) else {
        return next();
    };
    if !lender.thread.is_watched.replace(true) {
        fiber::watch_switches(take_offer);
    }
    lender.thread.offer.set(Some(lender));
    let result = protect(next);
    lender.thread.offer.set(None);
    if let Some(borrower) = lender.borrower.take() {
        borrower.lender.set(None);
    }
    result.or_exit()
}

fn has_handlers(context: Gc<Context>) -> bool {
    context.top.get().role.get() != Role::Base || context.lender.get().is_some()
}

/// Runs in each fiber as it starts or wakes.
fn take_offer() {
    let Some(lender) = Thread::existing().and_then(|thread| thread.offer.take()) else {
        return;
    };
    let borrower = Context::current();
    // A signal handler may have started a body just then.
    if borrower.body.is_some() || borrower == lender {
        return;
    }
    borrower.lender.set(Some(lender));
    lender.borrower.set(Some(borrower));
    // A borrowed clause may have been left running, under frames that have since changed.
    if borrower.top.get().role.get() != Role::Base {
        borrower.thread.chain.forget();
    }
}

/// The top of the handlers that come after `outermost`.
fn lent_beyond(outermost: Gc<Frame>) -> Option<Gc<Frame>> {
    let borrower = outermost
        .home
        .get()
        .filter(|_| outermost.role.get() == Role::Base)?;
    Some(borrower.lender.get()?.top.get())
}

/// Goes on with a search that ended at `outermost`, among the handlers that are on loan.
#[cold]
pub fn borrow(
    thread: &Thread,
    mut outermost: Gc<Frame>,
    effect: Gc<Effect>,
) -> Option<Found<Gc<Frame>>> {
    loop {
        match thread.chain.find(lent_beyond(outermost)?, effect.core()) {
            Ok(found) => {
                frames(found.frame).for_each(|frame| frame.lent.set(true));
                return Some(found);
            }
            Err(next) => outermost = next,
        }
    }
}

/// Every frame that a perform in `context` would search, innermost first.
pub fn visible_frames(context: Gc<Context>) -> impl Iterator<Item = Gc<Frame>> {
    iter::successors(Some(context.top.get()), |frame| {
        frame.link.parent().or_else(|| lent_beyond(*frame))
    })
}
