//! The process's one budget of memory mappings, on which every kind of stack draws.
//!
//! Linux allows a process 65,530 mappings by default. With none left `malloc` fails and no thread
//! can start, so the budget stops short of that, with an error that can still be reported.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{fmt, fs, hint};

/// A stack is two mappings: its memory and its guard page.
pub const PER_STACK: usize = 2;
/// Left for libraries, the heap and threads.
const SPARE: usize = 6144;
/// The part of the budget that a [`HighWater`], which never repays, must leave to claims.
const KEPT_FOR_CLAIMS: usize = 2048;
const HEADROOM: usize = 48 << 20;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static LIMIT: LazyLock<usize> = LazyLock::new(|| {
    let text = fs::read_to_string("/proc/sys/vm/max_map_count").ok();
    let allowed = text.and_then(|text| text.trim().parse::<usize>().ok());
    allowed.map_or(usize::MAX, |allowed| allowed - SPARE.min(allowed / 2))
});

/// How many mappings may be in use at once: `usize::MAX` where the system sets no limit.
pub fn limit() -> usize {
    *LIMIT
}

/// How many mappings all threads have drawn from the budget.
pub fn in_use() -> usize {
    IN_USE.load(Relaxed)
}

/// Whether the system would grant `bytes` more memory, and enough beyond it to go on for a while.
/// Under a cap on the address space, this is the only warning before an allocation aborts.
pub fn has_headroom(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_granted = probe
        .try_reserve_exact(bytes.saturating_add(HEADROOM))
        .is_ok();
    hint::black_box(&mut probe);
    is_granted
}

fn draw(count: usize, ceiling: usize) -> Result<(), Exhausted> {
    let add = |used: usize| used.checked_add(count).filter(|&total| total <= ceiling);
    match IN_USE.fetch_update(Relaxed, Relaxed, add) {
        Ok(_) => Ok(()),
        Err(_) => Err(Exhausted { limit: limit() }),
    }
}

/// The budget has too few mappings left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted {
    pub limit: usize,
}

impl fmt::Display for Exhausted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = self.limit;
        write!(f, "stacks hold the limit of {limit} memory mappings")
    }
}

impl std::error::Error for Exhausted {}

/// Mappings that go back to the budget when this is dropped.
#[derive(Debug)]
#[must_use]
pub struct Claim(usize);

impl Claim {
    pub fn take(count: usize) -> Result<Self, Exhausted> {
        draw(count, limit()).map(|()| Self(count))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        IN_USE.fetch_sub(self.0, Relaxed);
    }
}

/// The mappings of a pool that reuses its stacks and never unmaps one, as Ruby's fibers do.
/// It holds the most that it has ever needed.
#[derive(Debug, Default)]
pub struct HighWater(AtomicUsize);

impl HighWater {
    pub const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    /// Draws whatever more it takes for the pool to have `count` mappings.
    #[inline]
    pub fn reach(&self, count: usize) -> Result<(), Exhausted> {
        let held = self.0.load(Relaxed);
        if count <= held {
            return Ok(());
        }
        draw(count - held, limit() - KEPT_FOR_CLAIMS.min(limit() / 2))?;
        // Another thread may have drawn for the same rise meanwhile.
        let drawn_twice = self.0.fetch_max(count, Relaxed).min(count) - held;
        IN_USE.fetch_sub(drawn_twice, Relaxed);
        Ok(())
    }
}
