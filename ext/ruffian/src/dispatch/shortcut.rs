//! Repeats an in-place perform with the least work.
//!
//! `perform` notes where a plain one led. While the chain stays as it was, the next goes straight
//! to the block, and builds no `Request` unless the clause does something other than resume.

use ruffian_core::{Found, Stamp};

use crate::analysis::Habit;
use crate::dispatch::{in_place, trace};
use crate::model::{Action, Context, Effect, Frame, OpenK, Request, Role, Shortcut, Status};
use crate::vm::{Arguments, Exit, Gc, PlainCall, Value};

/// Notes the way to an in-place clause that has resumed, if nothing about it needs more care. `stamp` is
/// from before it ran.
#[inline]
pub fn note(request: &Request, found: Found<Gc<Frame>>, stamp: Stamp) {
    let Request {
        performer,
        effect,
        clause,
        ..
    } = *request;
    let takes_k = clause.action == Action::InPlace;
    if takes_k && OpenK::is_own_open(performer) {
        return;
    }
    let needs_care = effect.has_signature()
        || found.frame.role.get() == Role::Inherited
        || (found.frame.lent.get() && found.frame.home.get() != Some(performer))
        || (takes_k && clause.plan.has(Habit::MakesClosures));
    if let Some(outside) = found.frame.link.parent().filter(|_| !needs_care) {
        let block = clause.block;
        let shortcut = Shortcut {
            effect,
            performer,
            stamp,
            found,
            outside,
            block,
            takes_k,
            ignores_block: clause.plan.has(Habit::IgnoresBlock),
        };
        performer.thread.shortcuts.slot(effect).set(Some(shortcut));
    }
}

/// Performs with the arguments of the running method, or does nothing if there is no shortcut.
#[inline(always)]
pub fn take(performer: Gc<Context>, effect: Gc<Effect>, items: &[Value]) -> Option<Value> {
    let top = performer.top.get();
    let shortcut = performer.thread.shortcuts.slot(effect).get()?;
    if shortcut.effect != effect
        || shortcut.performer != performer
        || shortcut.stamp != performer.thread.chain.stamp(top)
        || trace::is_on()
    {
        return None;
    }
    let call = PlainCall::of_running_method(items, shortcut.ignores_block)?;
    let (block, found) = (shortcut.block, shortcut.found);
    if !shortcut.takes_k {
        performer.top.set(shortcut.outside);
        let result = call.pass_to(block);
        performer.top.set(top);
        return Some(
            result.unwrap_or_else(|exit| settle(performer, effect, items, found, Err(exit), None)),
        );
    }
    let k = OpenK::open_own(performer, effect)?;
    performer.top.set(shortcut.outside);
    let result = call.pass_after(k.value(), block);
    performer.top.set(top);
    Some(match (result, k.close_own()) {
        (Ok(returned), (Status::Resumed, value)) if returned == k.value() => value,
        (_, told) => settle(performer, effect, items, found, result, Some((k, told))),
    })
}

#[cold]
fn settle(
    performer: Gc<Context>,
    effect: Gc<Effect>,
    items: &[Value],
    found: Found<Gc<Frame>>,
    result: Result<Value, Exit>,
    k: Option<(Gc<OpenK>, (Status, Value))>,
) -> Value {
    let request = Request::new(
        performer,
        effect,
        found.frame,
        *found.clause(),
        Arguments::positional(items),
    );
    match (k, result) {
        (Some((k, told)), _) => in_place::conclude(performer, &request, result, k, told),
        (None, _) => result.unwrap_or_else(|exit| in_place::failed(performer, &request, exit)),
    }
}
