//! Ruffian's native extension: Ruby objects over `ruffian-core`.
//!
//! `classes` holds what Ruby sees, `dispatch` runs handlers, `analysis` reads a clause's bytecode,
//! `calculus` binds MiniEff, and `vm` wraps CRuby's C API.

#![deny(unsafe_code)]

mod analysis;
mod calculus;
mod classes;
mod dispatch;
mod faults;
mod fibers;
mod host;
mod model;
mod patches;
#[allow(unsafe_code)]
mod ruby_version;
#[allow(unsafe_code)]
mod vm;

#[allow(unsafe_code, reason = "the macro exports the entry point")]
#[magnus::init(name = "ruffian_ext")]
fn init(ruby: &magnus::Ruby) -> Result<(), magnus::Error> {
    ruby_version::refuse_another();
    vm::allow_in_ractors();
    classes::define(ruby)?;
    calculus::define(ruby)?;
    model::start();
    vm::process::watch_forks();
    Ok(())
}
