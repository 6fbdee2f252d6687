//! A fiber from the inside: suspending it, and giving it more stack.

use std::rc::Rc;
use std::{panic, ptr, thread};

use super::{Door, Place, Reply, Request, Shared, Unwind};
use crate::stack::{Room, Stack};
use crate::{Effect, Error, Frame, Result, frames};

/// Where code is running: in which fiber, and on which stack.
pub(crate) struct Site<V> {
    pub(super) shared: Rc<Shared<V>>,
    pub(super) top: Option<Place<V>>,
    /// That of `top`, at hand so that a perform to it need not wait for the search's loads.
    pub(super) door: Door<V>,
    pub(super) room: Room,
}

impl<V> Site<V> {
    /// A site under no handlers, on a stack of unknown size.
    pub fn outside(shared: &Rc<Shared<V>>) -> Self {
        Self {
            shared: Rc::clone(shared),
            top: None,
            door: ptr::null(),
            room: Room::NONE,
        }
    }

    /// The same stack, without the innermost handler.
    pub fn enclosing(&self) -> Self {
        let top = self.top.and_then(|top| top.link().parent());
        Self {
            shared: Rc::clone(&self.shared),
            top,
            door: top.map_or(ptr::null(), Place::door),
            room: self.room,
        }
    }

    pub fn is_discarded(&self) -> bool {
        self.top.is_some_and(|top| top.node().discarded.get())
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.room.is_left()
    }

    #[cold]
    #[inline(never)]
    pub fn on_new_stack<T>(&self, body: impl FnOnce(Self) -> T) -> Result<T> {
        let stack = Stack::take(&self.shared.recursion)?;
        let site = Self {
            shared: Rc::clone(&self.shared),
            top: self.top,
            door: self.door,
            room: stack.room(),
        };
        Ok(corosensei::on_stack(stack, || body(site)))
    }

    // Always inlined: a return just after a switch defeats the processor's return predictor.
    #[inline(always)]
    pub fn perform(&self, effect: &Effect, argument: V) -> Result<V> {
        let Some(top) = self.top else {
            return Err(unhandled(effect));
        };
        let (taker, slot) = match self.shared.chain.find(top, effect) {
            Ok(found) => (found.frame, found.slot),
            Err(outermost) if outermost.node().interest.is_host => (outermost, 0),
            Err(_) => return Err(unhandled(effect)),
        };
        let door = if taker.0 == top.0 {
            self.door
        } else {
            taker.door()
        };
        match self.suspend(door, Some((effect.into(), slot, argument)))? {
            Reply::Answer(answer) => Ok(answer),
            _ => Err(unhandled(effect)),
        }
    }

    pub fn pause(&self) -> Result<()> {
        match self.top.and_then(|top| frames(top).last()) {
            Some(host) if host.node().interest.is_host => self.suspend(host.door(), None).map(drop),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn suspend(&self, door: Door<V>, request: Request<V>) -> Result<Reply<V>> {
        let in_destructor = thread::panicking();
        // SAFETY: the door is of a fiber up this site's chain, so by the invariant we are inside
        // its coroutine, which set the door on entry and keeps it at the base of its stack.
        match unsafe { &*door }.suspend(request) {
            // Unwinding out of a destructor that unwinding called would abort the process.
            Reply::Unwind if in_destructor => Err(Error::Discarded),
            Reply::Unwind => panic::resume_unwind(Box::new(Unwind)),
            reply => Ok(reply),
        }
    }
}

#[cold]
fn unhandled(effect: &Effect) -> Error {
    Error::Unhandled(effect.clone())
}
