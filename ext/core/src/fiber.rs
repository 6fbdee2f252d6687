//! Stack switching, behind functions that the rest of the crate calls safely.
//!
//! A fiber is a coroutine with a frame in the handler chain. Fibers nest as calls do, and a
//! perform jumps straight to the fiber that takes it, however many lie between:
//!
//! ```text
//!   resumer ──switch──▶ fiber A ──switch──▶ fiber B ──grow──▶ more stack
//!      ▲                                                          │
//!      └───────────────────── suspend to A ───────────────────────┘
//! ```
//!
//! B is then a local on A's suspended stack: it resumes, or unwinds, with A.
//!
//! The invariant: **code that holds a `Site` runs inside the fiber of that site, and inside each
//! fiber up its chain.** A site is made only at the root of a fiber and is only lent from there.
//! Bodies and values are `'static`, so a loan can neither enter another fiber nor leave this
//! one; and `switch` links a fiber to its resumer's site before it runs.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::thread;

use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::stack::{Budget, Room, Stack};
use crate::{Chain, ClauseTable, Effect, Error, Frame, Link, Result, frames};

/// What a fiber is told when it wakes.
pub(crate) enum Reply<V> {
    Answer(V),
    /// Start, or go on after a pause.
    Proceed,
    Decline,
    Unwind,
}

/// Why a fiber gave control back.
pub(crate) enum Exit<V, R> {
    Performed { slot: usize, argument: V },
    Paused,
    Finished(Result<R>),
}

/// A clause's slot and its argument, or nothing for a pause.
type Request<V> = Option<(usize, V)>;
type Body<V, R> = Coroutine<Reply<V>, Request<V>, Ending<R>, Stack>;
type Ending<R> = thread::Result<Result<R>>;

/// The panic payload that unwinds a discarded fiber.
struct Unwind;

/// What a fiber takes: the effects in its table and, if it is a host's, all that reach it.
#[derive(Clone, Default)]
pub(crate) struct Interest {
    pub clauses: ClauseTable<()>,
    pub is_host: bool,
}

struct Node<V> {
    link: Link<Place<V>>,
    interest: Rc<Interest>,
    yielder: Cell<*const Yielder<Reply<V>, Request<V>>>,
    /// Set for just as long as a `perform`, which borrows the effect, waits on this fiber.
    performed: Cell<Option<NonNull<Effect>>>,
    discarded: Cell<bool>,
}

struct Place<V>(NonNull<Node<V>>);

impl<V> Clone for Place<V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V> Copy for Place<V> {}

impl<V> Place<V> {
    #[inline(always)]
    fn node(&self) -> &Node<V> {
        // SAFETY: a place is followed only from its own `Fiber`, or up the chain from a site,
        // where by the invariant its fiber is running. A running fiber owns its node.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    fn suspend(self, request: Request<V>) -> Result<Reply<V>> {
        let in_destructor = thread::panicking();
        // SAFETY: the place was reached from a site, so by the invariant we are inside its
        // coroutine, which set the yielder on entry and keeps it at the base of its stack.
        let yielder = unsafe { &*self.node().yielder.get() };
        match yielder.suspend(request) {
            // Unwinding out of a destructor that unwinding called would abort the process.
            Reply::Unwind if in_destructor => Err(Error::Discarded),
            Reply::Unwind => panic::resume_unwind(Box::new(Unwind)),
            reply => Ok(reply),
        }
    }
}

impl<V> Frame for Place<V> {
    type Clause = ();

    #[inline(always)]
    fn link(&self) -> &Link<Self> {
        &self.node().link
    }

    #[inline(always)]
    fn clauses(&self) -> &ClauseTable<()> {
        &self.node().interest.clauses
    }
}

/// What all the fibers of one runtime share.
pub(crate) struct Shared<V> {
    chain: Chain<Place<V>>,
    handlers: Rc<Budget>,
    recursion: Rc<Budget>,
}

impl<V> Shared<V> {
    pub fn new(handlers: Rc<Budget>, recursion: Rc<Budget>) -> Rc<Self> {
        Rc::new(Self {
            chain: Chain::new(),
            handlers,
            recursion,
        })
    }
}

/// Where code is running: in which fiber, and on which stack.
pub(crate) struct Site<V> {
    shared: Rc<Shared<V>>,
    top: Option<Place<V>>,
    room: Room,
}

impl<V> Site<V> {
    /// A site under no handlers, on a stack of unknown size.
    pub fn outside(shared: &Rc<Shared<V>>) -> Self {
        Self {
            shared: Rc::clone(shared),
            top: None,
            room: Room::NONE,
        }
    }

    /// The same stack, without the innermost handler.
    pub fn enclosing(&self) -> Self {
        Self {
            shared: Rc::clone(&self.shared),
            top: self.top.and_then(|top| top.link().parent()),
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
            room: stack.room(),
        };
        Ok(corosensei::on_stack(stack, || body(site)))
    }

    // Always inlined: a return just after a switch defeats the processor's return predictor.
    #[inline(always)]
    pub fn perform(&self, effect: &Effect, argument: V) -> Result<V> {
        let (taker, slot) = match self.top.map(|top| self.shared.chain.find(top, effect)) {
            Some(Ok(found)) => (found.frame, found.slot),
            Some(Err(outermost)) if outermost.node().interest.is_host => (outermost, 0),
            _ => return Err(unhandled(effect)),
        };
        taker.node().performed.set(Some(NonNull::from(effect)));
        match taker.suspend(Some((slot, argument)))? {
            Reply::Answer(answer) => Ok(answer),
            _ => Err(unhandled(effect)),
        }
    }

    pub fn pause(&self) -> Result<()> {
        match self.top.and_then(|top| frames(top).last()) {
            Some(host) if host.node().interest.is_host => host.suspend(None).map(drop),
            _ => Ok(()),
        }
    }
}

#[cold]
fn unhandled(effect: &Effect) -> Error {
    Error::Unhandled(effect.clone())
}

pub(crate) struct Fiber<V, R> {
    /// `None` once finished, which frees the stack while callers still hold the fiber.
    running: RefCell<Option<Body<V, R>>>,
    node: Rc<Node<V>>,
    shared: Rc<Shared<V>>,
}

impl<V: 'static, R: 'static> Fiber<V, R> {
    /// Prepares `body` to run from the first `switch`.
    pub fn new(
        parent: &Site<V>,
        interest: Rc<Interest>,
        body: impl FnOnce(Site<V>) -> Result<R> + 'static,
    ) -> Result<Self> {
        let shared = Rc::clone(&parent.shared);
        let stack = Stack::take(&shared.handlers)?;
        let node = Rc::new(Node {
            link: Link::new(),
            interest,
            yielder: Cell::new(ptr::null()),
            performed: Cell::new(None),
            discarded: Cell::new(false),
        });
        let place = Place(NonNull::from(&*node));
        shared.chain.attach(place, parent.top);
        let site = Site {
            shared: Rc::clone(&shared),
            top: Some(place),
            room: stack.room(),
        };
        // Boxed because corosensei refuses a closure of more than a kilobyte.
        let start = Box::new(move || body(site));
        let coroutine = Coroutine::with_stack(stack, move |yielder, _| {
            place.node().yielder.set(yielder);
            panic::catch_unwind(AssertUnwindSafe(start))
        });
        Ok(Self {
            running: RefCell::new(Some(coroutine)),
            node,
            shared,
        })
    }
}

impl<V, R> Fiber<V, R> {
    /// The effect on which the fiber is suspended.
    pub fn effect(&self) -> Effect {
        let effect = self.node.performed.get().expect("the fiber has performed");
        // SAFETY: the `perform` that borrows the effect has not returned, or `switch` would
        // have cleared the pointer.
        unsafe { effect.as_ref() }.clone()
    }

    pub fn outside(&self) -> Site<V> {
        Site::outside(&self.shared)
    }

    #[inline(always)]
    pub fn can_run_at(&self, site: &Site<V>) -> bool {
        Rc::ptr_eq(&self.shared, &site.shared)
    }

    /// Runs the fiber under the handlers of `site` until it suspends or finishes. Its panic
    /// goes on from here.
    #[inline(always)]
    pub fn switch(&self, site: &Site<V>, reply: Reply<V>) -> Exit<V, R> {
        assert!(self.can_run_at(site), "frames must share one chain");
        let mut running = self.running.borrow_mut();
        let coroutine = running.as_mut().expect("the fiber has not finished");
        let node = &*self.node;
        node.performed.set(None);
        if let Reply::Unwind = reply {
            node.discarded.set(true);
        }
        self.shared.chain.reattach(Place(node.into()), site.top);
        match coroutine.resume(reply) {
            CoroutineResult::Yield(request) => {
                node.link.detach();
                request.map_or(Exit::Paused, |(slot, argument)| Exit::Performed {
                    slot,
                    argument,
                })
            }
            CoroutineResult::Return(ending) => {
                *running = None;
                Exit::Finished(self.conclude(ending))
            }
        }
    }

    /// Unwinds the fiber to its end, answering nothing that it asks on the way.
    pub fn unwind_unaided(&self) {
        while self.running.borrow().as_ref().is_some_and(Body::started) {
            in_destructor(|| drop(self.switch(&self.outside(), Reply::Unwind)));
        }
    }

    fn conclude(&self, ending: Ending<R>) -> Result<R> {
        match ending {
            Ok(result) => result,
            Err(payload) if self.node.discarded.get() && payload.is::<Unwind>() => {
                Err(Error::Discarded)
            }
            Err(payload) => panic::resume_unwind(payload),
        }
    }
}

impl<V, R> Drop for Fiber<V, R> {
    fn drop(&mut self) {
        self.unwind_unaided();
    }
}

/// Lets a panic from `cleanup` through, unless one is under way and a second would abort.
pub(crate) fn in_destructor(cleanup: impl FnOnce()) {
    if thread::panicking() {
        drop(panic::catch_unwind(AssertUnwindSafe(cleanup)));
    } else {
        cleanup();
    }
}
