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

mod site;

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::thread;

use corosensei::{Coroutine, CoroutineResult, Yielder};

pub(crate) use self::site::Site;
use crate::stack::{Budget, Stack};
use crate::{Chain, ClauseTable, Effect, Error, Frame, Link, Result};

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

/// An effect with its clause's slot and its argument, or nothing for a pause.
type Request<V> = Option<(NonNull<Effect>, usize, V)>;
type Body<V, R> = Coroutine<Reply<V>, Request<V>, Ending<R>, Stack>;
/// The way out of a fiber. Null until the fiber starts.
type Door<V> = *const Yielder<Reply<V>, Request<V>>;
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
    door: Cell<Door<V>>,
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

    // Out of line, so that the choice in `perform` stays a branch that the processor can guess.
    #[inline(never)]
    fn door(self) -> Door<V> {
        self.node().door.get()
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

pub(crate) struct Fiber<V, R> {
    /// `None` once finished, which frees the stack while callers still hold the fiber.
    running: RefCell<Option<Body<V, R>>>,
    node: Rc<Node<V>>,
    /// Set for just as long as a `perform`, which borrows the effect, waits on this fiber.
    performed: Cell<Option<NonNull<Effect>>>,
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
            door: Cell::new(ptr::null()),
            discarded: Cell::new(false),
        });
        let place = Place(NonNull::from(&*node));
        shared.chain.attach(place, parent.top);
        let (inside, room) = (Rc::clone(&shared), stack.room());
        // Boxed because corosensei refuses a closure of more than a kilobyte.
        let body = Box::new(body);
        let coroutine = Coroutine::with_stack(stack, move |yielder, _| {
            place.node().door.set(yielder);
            let site = Site {
                shared: inside,
                top: Some(place),
                door: yielder,
                room,
            };
            panic::catch_unwind(AssertUnwindSafe(move || body(site)))
        });
        Ok(Self {
            running: RefCell::new(Some(coroutine)),
            node,
            performed: Cell::new(None),
            shared,
        })
    }
}

impl<V, R> Fiber<V, R> {
    /// The effect on which the fiber is suspended.
    pub fn effect(&self) -> Effect {
        let effect = self.performed.get().expect("the fiber has performed");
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
        self.performed.set(None);
        if let Reply::Unwind = reply {
            node.discarded.set(true);
        }
        self.shared.chain.reattach(Place(node.into()), site.top);
        match coroutine.resume(reply) {
            CoroutineResult::Yield(request) => {
                node.link.detach();
                let Some((effect, slot, argument)) = request else {
                    return Exit::Paused;
                };
                self.performed.set(Some(effect));
                Exit::Performed { slot, argument }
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
