//! A persistent environment, read by de Bruijn index.

use super::Shared;

/// Myers's random-access stack: `push` takes constant time and `get` logarithmic time, so a long
/// chain of `let`s does not make a run quadratic.
pub struct Env<V: 'static>(Option<Shared<Entry<V>>>);

struct Entry<V: 'static> {
    value: V,
    next: Env<V>,
    /// The entry `stride` places on, or nothing when that is `next`.
    jump: Env<V>,
    stride: u32,
}

impl<V> Entry<V> {
    fn far(&self) -> &Env<V> {
        if self.stride == 1 {
            &self.next
        } else {
            &self.jump
        }
    }
}

impl<V> Env<V> {
    pub const fn new() -> Self {
        Self(None)
    }

    /// The environment with `value` at index 0.
    #[inline(always)]
    #[must_use]
    pub fn push(self, value: V) -> Self {
        let merged = self.0.as_deref().and_then(|first| {
            let second = first.far().0.as_deref()?;
            (first.stride == second.stride).then(|| (second.far().clone(), 2 * first.stride + 1))
        });
        let (jump, stride) = merged.unwrap_or((Self::new(), 1));
        Self(Some(Shared::new(Entry {
            value,
            next: self,
            jump,
            stride,
        })))
    }

    /// The value at an index that name resolution gave.
    #[inline]
    pub fn get(&self, mut index: u32) -> &V {
        let mut env = self;
        loop {
            let entry = env.0.as_deref().expect("a resolved variable is in scope");
            if index == 0 {
                return &entry.value;
            }
            (env, index) = match index.checked_sub(entry.stride) {
                Some(rest) => (entry.far(), rest),
                None => (&entry.next, index - 1),
            };
        }
    }
}

impl<V> Clone for Env<V> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<V> Default for Env<V> {
    fn default() -> Self {
        Self::new()
    }
}
