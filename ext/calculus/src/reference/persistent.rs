//! A persistent stack.

use crate::runtime::Shared;

#[derive(Clone)]
pub struct Stack<T: 'static>(Option<Shared<Node<T>>>);

struct Node<T: 'static> {
    top: T,
    rest: Stack<T>,
    len: usize,
}

impl<T: Clone> Stack<T> {
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |node| node.len)
    }

    #[inline(always)]
    pub fn push(&mut self, top: T) {
        let rest = std::mem::take(self);
        self.0 = Some(Shared::new(Node {
            top,
            len: rest.len() + 1,
            rest,
        }));
    }

    pub fn pop(&mut self) -> Option<T> {
        let node = self.0.take()?;
        *self = node.rest.clone();
        Some(node.top.clone())
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |node| node.rest.0.as_deref())
            .map(|node| &node.top)
    }
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self(None)
    }
}
