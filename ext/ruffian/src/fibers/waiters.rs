//! The fibers that wait for one, through `run`, `perform` or `k`. To a reader of the program they
//! are all further up its stack.

use std::iter;

use crate::fibers::fork;
use crate::model::{Context, Purpose, Wait};
use crate::vm::Gc;

/// The first of them that passes `test`.
pub fn find(
    context: Gc<Context>,
    mut test: impl FnMut(Gc<Context>) -> bool,
) -> Option<Gc<Context>> {
    let (mut next, mut home) = (Some(context), None);
    while let Some(current) = next {
        let mut candidates = iter::once(current).chain(waiting_on_k(current));
        if let Some(found) = candidates.find(|waiter| *waiter != context && test(*waiter)) {
            return Some(found);
        }
        // The callers of a clause can end at an enumerator, short of the fiber that called `run`.
        home = home.filter(|home| *home != current);
        if current.is_for(Purpose::Clauses) {
            home = current.guest().home.get().or(home);
        }
        next = current.caller.get().or_else(|| home.take());
    }
    None
}

/// As `find`, and then among the fibers of a body whose escaping clause is running here. Its locks
/// are lent to that clause alone, and not to the other bodies that the clause resumes.
pub fn find_holder(
    context: Gc<Context>,
    mut test: impl FnMut(Gc<Context>) -> bool,
) -> Option<Gc<Context>> {
    find(context, &mut test).or_else(|| {
        let family = context
            .and_callers()
            .take_while(|caller| caller.family() == context.family());
        let mut performers = family.filter_map(|driver| driver.served());
        performers.find_map(|performer| {
            if test(performer) {
                Some(performer)
            } else {
                find(performer, &mut test)
            }
        })
    })
}

/// The fibers of the scoped clauses that have resumed a body on `home`.
pub fn waiting_on_k(home: Gc<Context>) -> impl Iterator<Item = Gc<Context>> {
    home.clause_guests()
        .filter_map(|root| root.guest().waiter.get())
        .flat_map(|waiter| waiter.and_callers())
}

/// Whether mail from `context`, which is running, can get to `other`.
pub fn can_reach(context: Gc<Context>, other: Gc<Context>) -> bool {
    let resumed = |outer: &Gc<Context>| match outer.wait.get() {
        Wait::Resuming(inner) if !fork::has_forked(&inner) => Some(inner),
        _ => None,
    };
    other != context
        && other.thread == context.thread
        && (other.wait.get() == Wait::Yielded
            || iter::successors(Some(other), resumed).any(|inner| inner == context))
        && other
            .guest
            .as_ref()
            .is_none_or(|guest| guest.has_started.get() && !guest.has_finished.get())
}
