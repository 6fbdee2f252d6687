//! The handlers of one fiber. The `Fiber` object owns its context, through a hidden variable,
//! unless that is still its thread's `newcomer`.

use std::cell::Cell;
use std::iter;

use ruffian_core::Stamp;

use crate::model::{
    Counted, Frame, Guest, Job, OpenK, Purpose, Request, Role, SetAside, SuspendedK, Thread, Throw,
    Thrown, Wait, refill,
};
use crate::vm::{Gc, Held, Mark, SharedCell, Value, WeakCache, fiber, id, managed, process};

pub(super) static CACHE: WeakCache<Context> = WeakCache::new();
/// The context that last performed each effect.
pub(super) static PERFORMERS: WeakCache<Context> = WeakCache::new();

pub struct Context {
    pub fiber: SharedCell,
    pub thread: Held<Thread>,
    pub top: Cell<Gc<Frame>>,
    /// The `k` that shortcuts use, made at the first.
    pub own_k: Cell<Option<Gc<OpenK>>>,
    /// The fiber for which this one passes, and whose fiber-locals it shares. They are a family.
    pub head: Cell<Option<Gc<Context>>>,
    /// How many reasons there are to tell the family of changes to its fiber-locals.
    pub sharing: Cell<u32>,
    /// The fiber-locals as this fiber last had them and, in the head, as the family last did.
    pub seen_locals: Cell<Value>,
    pub latest_locals: Cell<Value>,

    /// What `Fiber#blocking?` last said.
    pub was_blocking: Cell<Option<bool>>,
    pub wait: Cell<Wait>,
    /// The fiber that last resumed this one in a switch of ours. It may have moved on.
    pub resumer: Cell<Option<Gc<Context>>>,
    /// The fiber that waits for this guest, through `run`, `perform` or `k`.
    pub caller: Cell<Option<Gc<Context>>>,
    /// The address of the last one's fiber.
    pub last_caller: Cell<usize>,
    /// The fiber for which this one waits.
    pub callee: Cell<Option<Gc<Context>>>,
    /// The fiber for whose perform this one last began a clause, as its driver.
    pub serving: Cell<Option<Gc<Context>>>,
    /// Nil, or a hidden Array of its open `restartable` frames. A running clause hides them from `top`.
    pub restartables: Cell<Value>,
    /// The first of the guests that run clauses for this fiber's scoped handlers.
    pub clause_fibers: Cell<Option<Gc<Context>>>,
    /// The errand on which this fiber has sent another.
    pub job: Cell<Option<Job>>,
    /// How many clauses have piled up on this fiber's stack.
    pub pile: Cell<u32>,

    /// The perform at which this fiber waits, and its `k` until that is used.
    pub request: Cell<Option<Request>>,
    pub k: Cell<Option<SuspendedK>>,
    /// Whether that perform is brief, so that its two switches leave the fiber-locals as they are.
    pub is_brief: Cell<bool>,
    /// An errand or a signal handler may perform on a fiber that is already at a perform.
    pub set_aside: Cell<Option<Gc<SetAside>>>,
    pub reach: Cell<Option<Reach>>,
    /// What a scheduler raised in it while it was parked.
    pub deferred_error: Cell<Option<Value>>,

    /// The last throw that had a `catch` on this fiber, and a hidden Array of those that had none.
    pub local_throw: Cell<Option<Throw<Thrown>>>,
    pub leaving_throws: Cell<Value>,
    /// The Enumerator whose fiber this is, once that is known.
    pub enumerator: Cell<Option<Value>>,
    /// The `Ruffian::FiberState` that is to hear when this fiber suspends.
    pub state: Cell<Option<Value>>,
    pub has_state: Counted,
    pub guest: Option<Guest>,
}

/// That a frame's home could be reached from here. It is not marked: each cycle outdates it.
#[derive(Clone, Copy, PartialEq)]
pub struct Reach {
    pub stamp: Stamp,
    pub forks: u32,
    pub frame: Gc<Frame>,
}

managed!(Context, c"ruffian/context");

impl Context {
    #[inline]
    pub fn current() -> Gc<Self> {
        Self::of_running(fiber::current())
    }

    #[inline(always)]
    fn of_running(fiber: Value) -> Gc<Self> {
        Self::of(fiber).unwrap_or_else(|| Self::adopt(fiber))
    }

    /// The current context too. Guessing it from the effect lets the processor run ahead while
    /// the VM finds the fiber.
    #[inline(always)]
    pub fn performing(effect: Value) -> Gc<Self> {
        let fiber = fiber::current();
        match PERFORMERS.get(effect) {
            Some(context) if context.fiber.get() == fiber => context,
            _ => Self::start_performing(effect, fiber),
        }
    }

    #[inline(never)]
    fn start_performing(effect: Value, fiber: Value) -> Gc<Self> {
        let context = Self::of_running(fiber);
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
            .filter(|context| context.fiber.get() == fiber)
            .or_else(|| Self::look_up(fiber))
    }

    #[cold]
    fn look_up(fiber: Value) -> Option<Gc<Self>> {
        let context = Gc::downcast(fiber.ivar(id!(c"ruffian"))).or_else(|| {
            Thread::existing()?
                .newcomer
                .get()
                .filter(|newcomer| newcomer.fiber.get() == fiber)
        })?;
        CACHE.put(fiber, context);
        Some(context)
    }

    /// Gives a fiber of this thread, which Ruffian did not make, a context with no handlers.
    #[cold]
    pub fn adopt(fiber: Value) -> Gc<Self> {
        let thread = Thread::current();
        let base = Frame::new(thread.empty_table, Role::Base);
        thread.chain.attach(base, None);
        let context = Gc::hidden(|| Self::new(fiber, None, thread, base, None));
        base.home.set(Some(context));
        context.hang_on_fiber();
        context
    }

    /// It becomes its thread's `newcomer`.
    #[inline]
    pub fn for_guest(
        fiber: Value,
        head: Option<Gc<Self>>,
        caller: Gc<Self>,
        guest: impl FnOnce() -> Guest,
    ) -> Gc<Self> {
        let thread = &caller.thread;
        let fresh = || Self::new(fiber, head, thread.get(), caller.top.get(), Some(guest()));
        let context = match thread.spare_context.take() {
            Some(spare) => {
                spare.refill(fresh());
                spare
            }
            None => Gc::hidden(fresh),
        };
        thread.settle_newcomer();
        thread.newcomer.set(Some(context));
        CACHE.put(fiber, context);
        context
    }

    #[inline(always)]
    fn refill(&self, fresh: Self) {
        refill!(self from fresh,
            fiber, top, own_k, head, sharing, seen_locals, latest_locals, was_blocking, wait, resumer, caller,
            last_caller, callee, serving, restartables, clause_fibers, job, pile, request, k, is_brief,
            set_aside, reach, deferred_error, local_throw, leaving_throws, enumerator, state;
            but thread: _, has_state: _, guest: fresh_guest);
        self.has_state.stop();
        self.guest()
            .refill(fresh_guest.expect("only guests are reused"));
    }

    #[inline(always)]
    fn new(
        fiber: Value,
        head: Option<Gc<Self>>,
        thread: Gc<Thread>,
        top: Gc<Frame>,
        guest: Option<Guest>,
    ) -> Self {
        Self {
            fiber: SharedCell::new(fiber),
            thread: Held::new(thread),
            top: Cell::new(top),
            own_k: Cell::new(None),
            head: Cell::new(head),
            sharing: Cell::new(u32::from(head.is_some())),
            seen_locals: Cell::new(Value::NIL),
            latest_locals: Cell::new(Value::NIL),
            was_blocking: Cell::new(None),
            wait: Cell::new(Wait::Running),
            resumer: Cell::new(None),
            caller: Cell::new(None),
            last_caller: Cell::new(0),
            callee: Cell::new(None),
            serving: Cell::new(None),
            restartables: Cell::new(Value::NIL),
            clause_fibers: Cell::new(None),
            job: Cell::new(None),
            pile: Cell::new(0),
            request: Cell::new(None),
            k: Cell::new(None),
            is_brief: Cell::new(false),
            set_aside: Cell::new(None),
            reach: Cell::new(None),
            deferred_error: Cell::new(None),
            local_throw: Cell::new(None),
            leaving_throws: Cell::new(Value::NIL),
            enumerator: Cell::new(None),
            state: Cell::new(None),
            has_state: Counted::default(),
            guest,
        }
    }

    /// The current fiber's context, if it has ever needed one.
    #[inline]
    pub fn existing() -> Option<Gc<Self>> {
        Thread::existing().and_then(|_| Self::of(fiber::current()))
    }

    #[inline]
    pub fn guest(&self) -> &Guest {
        self.guest.as_ref().expect("the fiber is a guest")
    }

    #[inline]
    pub fn is_for(&self, purpose: Purpose) -> bool {
        self.guest
            .as_ref()
            .is_some_and(|guest| guest.purpose.get() == purpose)
    }

    #[inline]
    pub fn has_finished(&self) -> bool {
        self.guest
            .as_ref()
            .is_some_and(|guest| guest.has_finished.get())
    }

    #[inline(always)]
    pub fn request(&self) -> Request {
        self.request.get().expect("the fiber is at a perform")
    }
}

impl Gc<Context> {
    /// Makes it the fiber's for good.
    #[inline(never)]
    pub fn hang_on_fiber(self) {
        self.fiber.get().set_ivar(id!(c"ruffian"), self.value());
        CACHE.put(self.fiber.get(), self);
    }

    /// Offers a guest to the next, if it has ended as a `newcomer`. No `k` or other guest knows of such a one.
    #[inline]
    pub fn retire(self) {
        let has_ended = self.has_finished() && self.wait.get() == Wait::Running;
        if has_ended && self.thread.newcomer.get() == Some(self) {
            self.thread.spare_context.set(self.thread.newcomer.take());
        }
    }

    #[inline]
    pub fn family(self) -> Self {
        self.head.get().unwrap_or(self)
    }

    /// The fiber to which this one lends its stack, or itself.
    #[inline]
    pub fn origin(self) -> Self {
        self.guest
            .as_ref()
            .and_then(|guest| guest.origin.get())
            .unwrap_or(self)
    }

    /// The fiber whose perform waits for the clause that this driver is running.
    pub fn served(self) -> Option<Self> {
        self.serving
            .get()
            .filter(|performer| performer.callee.get() == Some(self))
    }

    /// Notes that this fiber waits for `guest`. Returns the callee that it had.
    #[inline]
    pub fn call_on(self, guest: Self) -> Option<Self> {
        let address = self.fiber.get().address();
        let last = guest.last_caller.replace(address);
        if last != address && last != 0 {
            self.thread.chain.forget();
        }
        guest.caller.set(Some(self));
        self.callee.replace(Some(guest))
    }

    #[inline]
    pub fn part_from(self, guest: Self, earlier_callee: Option<Self>) {
        guest.caller.set(None);
        self.callee.set(earlier_callee);
    }

    /// This context, its caller, that one's caller, and so on.
    #[inline]
    pub fn and_callers(self) -> impl Iterator<Item = Self> {
        iter::successors(Some(self), |context| context.caller.get())
    }

    /// The last of the guests for which this fiber waits, or itself.
    pub fn innermost(self) -> Self {
        let inner = |outer: &Self| {
            let callee = outer
                .callee
                .get()
                .filter(|_| outer.wait.get() != Wait::Running)?;
            (callee.caller.get() == Some(*outer)).then_some(callee)
        };
        iter::successors(Some(self), inner).last().unwrap_or(self)
    }

    /// The fiber whose code must go on before this one's can. That may be a clause for its perform.
    pub fn active(self) -> Self {
        // In the middle of a switch, two fibers can each be waiting for the other.
        const LONGEST: usize = 100_000;
        let next = |waiter: &Self| {
            waiter
                .callee
                .get()
                .filter(|_| waiter.wait.get() != Wait::Running)
        };
        iter::successors(Some(self), next)
            .take(LONGEST)
            .last()
            .unwrap_or(self)
    }
}

impl Mark for Context {
    fn mark(&self) {
        self.fiber.get().mark();
        self.thread.mark();
        self.top.mark();
        self.own_k.mark();
        self.head.mark();
        self.seen_locals.mark();
        self.latest_locals.mark();
        self.deferred_error.mark();
        self.wait.mark();
        self.resumer.mark();
        self.caller.mark();
        self.callee.mark();
        self.serving.mark();
        self.restartables.mark();
        self.clause_fibers.mark();
        self.job.mark();
        self.request.mark();
        self.k.mark();
        self.set_aside.mark();
        self.local_throw.mark();
        self.leaving_throws.mark();
        self.enumerator.mark();
        self.state.mark();
        self.guest.mark();
    }
}
