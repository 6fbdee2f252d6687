//! Recursion over deep trees, on stack segments taken from the heap. Never call Ruby inside.

const RED_ZONE: usize = 128 << 10;
const SEGMENT: usize = 2 << 20;

/// Starts a recursive pass on a new segment.
///
/// The caller may be on a fiber or a coroutine, whose bounds [`deeper`] cannot know.
pub fn fresh<T>(pass: impl FnOnce() -> T) -> T {
    stacker::grow(SEGMENT, pass)
}

/// Runs one level of a pass that [`fresh`] started, on a new segment if this one is nearly full.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}
