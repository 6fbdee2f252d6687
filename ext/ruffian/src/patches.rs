//! Installs each of the changes in `lib/ruffian/internal/patches` when it is first needed.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::vm::turnstile::PATCHES;
use crate::vm::{Value, constant, fiber, id};

/// What calls for a patch. `Patches.install` knows each by its name here.
pub struct Need {
    name: &'static str,
    is_met: AtomicBool,
}

pub static HANDLERS: Need = Need::new("handlers");
pub static THROWS: Need = Need::new("throws");
pub static FIBERS: Need = Need::new("fibers");
pub static INHERIT: Need = Need::new("inherit");
pub static ESCAPING: Need = Need::new("escaping");

impl Need {
    const fn new(name: &'static str) -> Self {
        let is_met = AtomicBool::new(false);
        Self { name, is_met }
    }

    #[inline]
    pub fn is_met(&self) -> bool {
        self.is_met.load(Ordering::Acquire)
    }

    #[inline]
    pub fn meet(&self) {
        if !self.is_met() {
            self.install();
        }
    }

    #[cold]
    fn install(&self) {
        install(Value::string(self.name));
        self.is_met.store(true, Ordering::Release);
    }
}

/// It changes nothing the second time.
fn install(need: Value) -> Value {
    PATCHES.pass(fiber::current_thread().address(), || {
        constant!(c"Ruffian::Patches").send(id!(c"install"), &[need])
    })
}
