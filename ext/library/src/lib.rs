//! Cargo starts a crate that links only when all the others are done. With this one to do the
//! linking, the extension compiles while MiniEff is being optimised.

use ruffian_ext as _;
