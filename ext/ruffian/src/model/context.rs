//! The handlers of one fiber. The `Fiber` object owns its context, through a hidden variable.

use std::cell::Cell;
use std::iter;

use crate::dispatch::body::Body;
use crate::dispatch::perform::Request;
use crate::fibers::switch::Wait;
use crate::model::OpenK;
use crate::model::frame::{Frame, Role};
use crate::model::thread::{self, Thread};
use crate::vm::{Gc, Held, Mark, Value, WeakCache, fiber, id, managed, process};

static CACHE: WeakCache<Context> = WeakCache::new();
/// The context that last performed each effect.
static PERFORMERS: WeakCache<Context> = WeakCache::new();

pub fn start() {
    PERFORMERS.register();
    CACHE.register();
    thread::CACHE.register();
}

pub struct Context {
    pub fiber: Value,
    pub thread: Held<Thread>,
    pub top: Cell<Gc<Frame>>,
    /// The `k` that shortcuts use, made at the first.
    pub own_k: Cell<Option<Gc<OpenK>>>,
    pub wait: Cell<Wait>,
    /// How many suspending clauses are running on this fiber's stack.
    pub nested_clauses: Cell<u32>,
    /// The perform at which this fiber is suspended, until a clause takes it.
    pub request: Cell<Option<Request>>,
    /// In an enumerator's fiber, the fiber that is waiting in `next`, if that has handlers.
    pub lender: Cell<Option<Gc<Context>>>,
    /// The other end of that loan.
    pub borrower: Cell<Option<Gc<Context>>>,
    /// Only in a fiber that Ruffian made.
    pub body: Option<Body>,
}

managed!(Context, c"ruffian/context");

impl Context {
    #[inline]
    pub fn current() -> Gc<Self> {
        let fiber = fiber::current();
        Self::of(fiber).unwrap_or_else(|| Self::adopt(fiber))
    }

    /// The current context too. Guessing it from the effect lets the processor run ahead while
    /// the VM finds the fiber.
    #[inline(always)]
    pub fn performing(effect: Value) -> Gc<Self> {
        let fiber = fiber::current();
        match PERFORMERS.get(effect) {
            Some(context) if context.fiber == fiber => context,
            _ => Self::start_performing(effect),
        }
    }

    #[inline(never)]
    fn start_performing(effect: Value) -> Gc<Self> {
        let context = Self::current();
        // Ractors would fight over the slot.
        if !process::has_many_ractors() {
            PERFORMERS.put(effect, context);
        }
        context
    }

    #[inline]
    pub fn of(fiber: Value) -> Option<Gc<Self>> {
        CACHE
            .get(fiber)
            .filter(|context| context.fiber == fiber)
            .or_else(|| Self::look_up(fiber))
    }

    #[cold]
    fn look_up(fiber: Value) -> Option<Gc<Self>> {
        let context = Gc::downcast(fiber.ivar(id!(c"ruffian")).non_nil()?)?;
        CACHE.put(fiber, context);
        Some(context)
    }

    /// Gives the current fiber, which Ruffian did not make, a context with no handlers.
    #[cold]
    fn adopt(fiber: Value) -> Gc<Self> {
        let thread = Thread::current();
        let base = Frame::new(thread.empty_table, Role::Base);
        thread.chain.attach(base, None);
        let context = Self::new(fiber, thread, base, || None);
        base.home.set(Some(context));
        context
    }

    pub fn new(
        fiber: Value,
        thread: Gc<Thread>,
        top: Gc<Frame>,
        body: impl FnOnce() -> Option<Body>,
    ) -> Gc<Self> {
        let context = Gc::hidden(|| Self {
            fiber,
            thread: Held::new(thread),
            top: Cell::new(top),
            own_k: Cell::new(None),
            wait: Cell::new(Wait::Running),
            nested_clauses: Cell::new(0),
            request: Cell::new(None),
            lender: Cell::new(None),
            borrower: Cell::new(None),
            body: body(),
        });
        fiber.set_ivar(id!(c"ruffian"), context.value());
        CACHE.put(fiber, context);
        context
    }

    #[inline]
    pub fn body(&self) -> &Body {
        self.body.as_ref().expect("only a body's fiber is driven")
    }

    /// The fiber that waits for this one to suspend or finish.
    #[inline]
    pub fn driver(&self) -> Option<Gc<Context>> {
        self.body.as_ref()?.driver.get()
    }
}

impl Gc<Context> {
    /// This context, its driver, that one's driver, and so on.
    #[inline]
    pub fn and_drivers(self) -> impl Iterator<Item = Self> {
        iter::successors(Some(self), |context| context.driver())
    }
}

impl Mark for Context {
    fn mark(&self) {
        self.fiber.mark();
        self.thread.mark();
        self.top.mark();
        self.own_k.mark();
        self.wait.mark();
        self.request.mark();
        self.lender.mark();
        self.borrower.mark();
        self.body.mark();
    }
}
