//! Deep recursion for code that has no [`Context`](crate::Context), on the same pooled stacks.

use std::cell::Cell;

use crate::Result;
use crate::stack::{Budget, Room, Stack};

// Only functions that are never inlined touch this: a suspended caller may wake on another thread.
thread_local! {
    static ROOM: Cell<Room> = const { Cell::new(Room::NONE) };
}

#[inline(never)]
fn has_room() -> bool {
    ROOM.get().is_left()
}

/// Puts back the room that it replaced.
struct Replaced(Room);

impl Replaced {
    #[inline(never)]
    fn with(room: Room) -> Self {
        Self(ROOM.replace(room))
    }
}

impl Drop for Replaced {
    #[inline(never)]
    fn drop(&mut self) {
        ROOM.set(self.0);
    }
}

/// Calls `level` with about [`RED_ZONE`](crate::RED_ZONE) bytes of stack or more. Call it at each
/// level of a recursion. The outermost call always moves to a new stack.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> Result<T> {
    if has_room() {
        Ok(level())
    } else {
        on_new_stack(level)
    }
}

/// Wraps anything inside [`deeper`] that suspends, so that other code can recurse meanwhile.
pub fn suspending<T>(suspend: impl FnOnce() -> T) -> T {
    let _outer = Replaced::with(Room::NONE);
    suspend()
}

#[cold]
#[inline(never)]
fn on_new_stack<T>(level: impl FnOnce() -> T) -> Result<T> {
    let stack = Stack::take(&Budget::for_recursion(usize::MAX))?;
    let _outer = Replaced::with(stack.room());
    Ok(corosensei::on_stack(stack, level))
}
