//! Objects' layouts and constants such as `nil` are compiled in, and differ between series of Ruby.

use std::ffi::c_int;

const BUILT_FOR: [c_int; 2] = [
    rb_sys::RUBY_API_VERSION_MAJOR as c_int,
    rb_sys::RUBY_API_VERSION_MINOR as c_int,
];

/// Raises `LoadError` in a Ruby of another series. It must be the first thing that the library does,
/// and so it touches no Ruby object.
pub fn refuse_another() {
    // SAFETY: every CRuby exports this constant, with this type.
    let [major, minor, _] = unsafe { rb_sys::ruby_api_version };
    if [major, minor] != BUILT_FOR {
        // SAFETY: the format takes four ints, and the jump passes nothing that needs dropping.
        unsafe {
            rb_sys::rb_loaderror(
                c"it was built for Ruby %d.%d, and this is Ruby %d.%d".as_ptr(),
                BUILT_FOR[0],
                BUILT_FOR[1],
                major,
                minor,
            )
        }
    }
}
