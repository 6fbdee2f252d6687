//! Clears a guest's stack before it starts.
//!
//! The VM reuses stacks, and its collector takes any word on one for a pointer. What an earlier fiber
//! left in the gaps of a suspended body's frames would keep dropped bodies alive, and those others,
//! without end. Clearing touches memory, so it goes only as deep as bodies have lately waited.

use std::hint;

use crate::model::{Context, Purpose};
use crate::vm::process;

const CHUNK: usize = 512;
const DEEPEST: usize = 64 * 1024;
/// Each new guest forgets this fraction of the depth.
const FADING: usize = 64;

/// Call this just before a switch.
#[inline(always)]
pub fn note_depth(context: &Context) {
    if context.is_for(Purpose::Body) {
        let base = context.guest().stack.get();
        let (depth, noted) = (
            base.saturating_sub(process::stack_address()),
            &context.thread.waiting_depth,
        );
        noted.set(noted.get().max(depth));
    }
}

/// Runs in the new fiber.
#[inline]
pub fn clear_stack(context: &Context) {
    let depth = context.thread.waiting_depth.get().min(DEEPEST);
    if depth >= FADING {
        context.thread.waiting_depth.set(depth - depth / FADING);
        // The switch itself takes up to a chunk.
        clear(depth / CHUNK + 1);
    }
}

#[inline(never)]
fn clear(more_chunks: usize) {
    let mut chunk = [0_u8; CHUNK];
    if more_chunks > 0 {
        hint::black_box(&mut chunk);
        clear(more_chunks - 1);
    }
    hint::black_box(&mut chunk);
}
