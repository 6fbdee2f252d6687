//! The current fiber's frames of Ruby and C methods, read without allocating.

use std::ffi::c_int;
use std::hash::{Hash, Hasher};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use rb_sys::VALUE;
use rustc_hash::FxHasher;

use super::Value;

/// Whether there are at least `N`.
#[inline(never)]
pub fn has_frames<const N: usize>() -> bool {
    let mut frames = MaybeUninit::<[VALUE; N]>::uninit();
    // SAFETY: the VM writes at most `N` values, and no line numbers. Nothing reads them.
    let count = unsafe {
        rb_sys::rb_profile_frames(0, N as c_int, frames.as_mut_ptr().cast(), ptr::null_mut())
    };
    count as usize == N
}

/// A small Integer for the code and the lines of the nearest `N`, but for the running method and its caller.
///
/// Code that a method has evaluated is shown here under that method's paths, and not its own. So there
/// is no answer unless some frame shows `paths`: the very Strings of a location's `path` and `absolute_path`.
pub fn fingerprint<const N: usize>(paths: [Value; 2]) -> Option<Value> {
    let (mut frames, mut lines) = ([0; N], [0; N]);
    // SAFETY: the VM writes at most `N` of each.
    let count = unsafe {
        rb_sys::rb_profile_frames(0, N as c_int, frames.as_mut_ptr(), lines.as_mut_ptr())
    };
    let (mut hasher, mut has_path) = (FxHasher::default(), false);
    for (frame, line) in frames.into_iter().zip(lines).take(count as usize).skip(2) {
        (frame, line).hash(&mut hasher);
        // SAFETY: the frame is the VM's, and is running. A path is nil or a String, which is read at once.
        unsafe {
            let Some(shown) = Value(rb_sys::rb_profile_frame_path(frame)).non_nil() else {
                continue;
            };
            let absolute = Value(rb_sys::rb_profile_frame_absolute_path(frame));
            // The dummy frame at the bottom has the script's path, and no line.
            has_path |= line != 0 && [shown, absolute] == paths;
            // Another file's code may come to have the same address.
            let file = absolute.non_nil().unwrap_or(shown).0;
            slice::from_raw_parts(
                rb_sys::RSTRING_PTR(file),
                rb_sys::RSTRING_LEN(file) as usize,
            )
            .hash(&mut hasher);
        }
    }
    has_path.then(|| Value::integer(hasher.finish() as usize >> 2))
}
