//! Lends the handlers of the code that calls `Enumerator#next` to the enumerator's fiber.
//!
//! Ruby does not say who resumed a fiber, or why. So a wrapper around `next` lists the loan, and a
//! fiber that has run out of handlers of its own asks whether it belongs to a listed enumerator.

use std::iter;

use ruffian_core::{Found, frames};

use crate::host::locals;
use crate::model::{Context, Effect, Frame, Role, Thread};
use crate::vm::{Gc, OrExit, Value, constant, id, protect};

/// Runs `next`, which resumes the enumerator's fiber, with the current handlers on loan to that.
#[inline]
pub fn during(enumerator: Value, next: impl FnOnce() -> Value + Copy) -> Value {
    let Some(lender) = lender() else {
        return next();
    };
    if locals::is_shared(lender) {
        locals::publish(lender);
    }
    let loans = lender.thread.loans;
    loans.push(enumerator);
    loans.push(lender.value());
    let result = protect(next);
    if let Some(index) = (0..loans.len()).rfind(|index| loans.at(*index) == lender.value()) {
        loans.delete_at(index);
        loans.delete_at(index - 1);
    }
    let value = result.or_exit();
    if locals::is_behind(lender) {
        locals::catch_up(lender);
    }
    value
}

/// The current context, if it has handlers or may have borrowed some.
#[inline]
fn lender() -> Option<Gc<Context>> {
    let thread = Thread::existing()?;
    if thread.loans.len() > 0 {
        return Some(Context::current());
    }
    Context::existing().filter(|context| context.top.get().role.get() != Role::Base)
}

/// The top of the handlers that come after `outermost`. It may call Ruby.
fn lent_beyond(outermost: Gc<Frame>) -> Option<Gc<Frame>> {
    let borrower = outermost
        .home
        .get()
        .filter(|_| outermost.role.get() == Role::Base)?;
    let loans = borrower.thread.loans;
    let loan = |index: usize| {
        Some((
            loans.at(2 * index),
            Gc::<Context>::downcast(loans.at(2 * index + 1))?,
        ))
    };
    let mut open = (0..loans.len() / 2)
        .filter_map(loan)
        .filter(|(_, lender)| *lender != borrower);
    let (enumerator, lender) = match borrower.enumerator.get() {
        Some(known) => open.find(|(enumerator, _)| *enumerator == known)?,
        None => open.rfind(|(enumerator, _)| is_fiber_of(*enumerator, borrower))?,
    };
    borrower.enumerator.set(Some(enumerator));
    Some(lender.top.get())
}

fn is_fiber_of(enumerator: Value, context: Gc<Context>) -> bool {
    constant!(c"Ruffian::Patches")
        .send(id!(c"steps?"), &[enumerator, context.fiber.get()])
        .is_truthy()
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

/// Every frame that a perform under `top` would search, innermost first.
#[inline]
pub fn visible_frames(top: Gc<Frame>) -> impl Iterator<Item = Gc<Frame>> {
    // Unlike `successors`, this looks no further than it is asked to.
    let mut last: Option<Gc<Frame>> = None;
    iter::from_fn(move || {
        last = Some(match last {
            None => top,
            Some(frame) => frame.link.parent().or_else(|| lent_beyond(frame))?,
        });
        last
    })
}
