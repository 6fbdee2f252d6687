//! Runs a body under a handler.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::analysis;
use crate::dispatch::{closing, escaping, scoped};
use crate::model::{Context, Frame, Role, Table};
use crate::vm::{self, Gc, OrExit, Value, protect};

static FIBERS_FORCED: AtomicBool = AtomicBool::new(false);

/// Puts every handler's body in a fiber, so that tests can compare the paths.
pub fn force_fibers(forced: bool) {
    FIBERS_FORCED.store(forced, Ordering::Relaxed);
}

#[inline]
pub fn fibers_forced() -> bool {
    FIBERS_FORCED.load(Ordering::Relaxed)
}

/// Runs the current method's block under `table`. The body of a `task` hands back no fiber-locals.
#[inline(always)]
pub fn block_under(table: Gc<Table>, task: Option<Value>) -> Value {
    let context = Context::current();
    let clauses = &*table.clauses;
    clauses.check_ractor(context);
    if clauses.needs.fiber_for_body | clauses.needs.fiber_for_clauses | fibers_forced() {
        block_with_fibers(context, table, task)
    } else {
        block_in_frame(context, table, Role::Run, Value::NIL)
    }
}

#[inline(never)]
fn block_with_fibers(context: Gc<Context>, table: Gc<Table>, task: Option<Value>) -> Value {
    let needs = table.clauses.needs;
    if needs.fiber_for_body || fibers_forced() || (needs.look_for_ties && is_tied(table)) {
        escaping::run(context, table, task)
    } else {
        scoped::run(context, table)
    }
}

#[inline(never)]
fn is_tied(table: Gc<Table>) -> bool {
    let is_tied = table
        .clauses
        .by_effect
        .iter()
        .any(|clause| clause.may_tie && analysis::is_tied_now(clause.block));
    table.value().keep_alive();
    is_tied
}

/// Runs the current method's block on this stack, in a frame that holds `value`.
#[inline(always)]
pub fn block_in_frame(context: Gc<Context>, table: Gc<Table>, role: Role, value: Value) -> Value {
    let frame = context.thread.open_frame(table, role, context);
    frame.value.set(value);
    let outer = context.top.replace(frame);
    let result = protect(vm::yield_to_block);
    context.top.set(outer);
    closing::end_run(context, frame, result)
}

/// Runs the current method's block under handlers that can only answer. The Array has the table of
/// each and the frame that holds its value, innermost first.
pub fn block_under_captured(captured: Value) -> Value {
    let context = Context::current();
    let thread = &context.thread;
    // This frame is where their clauses' exceptions come out.
    let around = thread.open_frame(thread.empty_table, Role::Run, context);
    let outer = context.top.replace(around);
    let result = protect(|| {
        for index in (0..captured.len()).step_by(2).rev() {
            let table = Gc::downcast(captured.at(index)).expect("a snapshot has tables");
            let frame = Frame::new(table, Role::Captured);
            frame.lent.set(true);
            frame.home.set(Some(context));
            frame.source.set(Gc::downcast(captured.at(index + 1)));
            thread.chain.attach(frame, Some(context.top.replace(frame)));
        }
        vm::yield_to_block()
    });
    let mut inner = Some(context.top.replace(outer));
    while let Some(frame) = inner.filter(|frame| frame.role.get() == Role::Captured) {
        inner = frame.link.parent();
        thread.close_frame(frame);
    }
    closing::end_run(context, around, result)
}

/// Runs the current method's block with no handlers.
pub fn block_alone() -> Value {
    let context = Context::current();
    let top = context.top.replace(context.thread.nowhere);
    let result = protect(vm::yield_to_block);
    context.top.set(top);
    result.or_exit()
}
