//! Growth that the system may refuse, as it does under `ulimit -v`. A failed allocation would abort
//! the process, so large ones are tried, and room for many small ones is asked for in advance.

use std::fmt::{self, Display, Write};

use ruffian_core::mappings;

use super::fault;
use crate::Result;

/// Less than this is not worth a system call.
const SMALL: usize = 4 << 20;

/// Makes sure that `bytes` more can be allocated, with some to spare.
pub fn require(bytes: usize) -> Result<()> {
    match bytes < SMALL || mappings::has_headroom(bytes) {
        true => Ok(()),
        false => Err(fault::memory_refused()),
    }
}

/// Makes room for `more` items.
#[inline(always)]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    match items.capacity() - items.len() >= more {
        true => Ok(()),
        false => grow(items, more),
    }
}

#[inline]
pub fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    reserve(items, 1).map(|()| items.push(item))
}

/// A large vector grows by an eighth, where doubling would ask for far more than any limit.
#[cold]
#[inline(never)]
fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if (items.len() + more) * size_of::<T>() < SMALL {
        items.reserve(more);
        return Ok(());
    }
    let grown = items.try_reserve_exact(more + items.len() / 8);
    grown.map_err(|_| fault::memory_refused())?;
    require(SMALL)
}

/// `to_string`, for what may be hundreds of megabytes long.
pub fn text(value: &impl Display) -> Result<String> {
    struct Text(Vec<u8>);
    impl Write for Text {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            reserve(&mut self.0, piece.len()).map_err(|_| fmt::Error)?;
            self.0.extend_from_slice(piece.as_bytes());
            Ok(())
        }
    }
    let mut text = Text(Vec::new());
    write!(text, "{value}").map_err(|_| fault::memory_refused())?;
    Ok(String::from_utf8(text.0).expect("only strings were written"))
}
