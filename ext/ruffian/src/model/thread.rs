//! What the fibers of one Ruby thread share. It hangs on the `Thread` object, since a Ruby thread
//! need not stay on one native thread.

use std::cell::Cell;

use ruffian_core::Chain;

use crate::model::{Context, Frame, Mail, OpenK, Request, Role, Shortcuts, Table};
use crate::patches;
use crate::vm::{Gc, Mark, Value, WeakCache, fiber, id, managed, process};

pub(super) static CACHE: WeakCache<Thread> = WeakCache::new();

pub struct Thread {
    pub object: Value,
    pub ractor: usize,
    pub chain: Chain<Gc<Frame>>,
    pub shortcuts: Shortcuts,
    pub mail: Cell<Option<Mail>>,
    /// A hidden Array: each Enumerator that is in a `next`, and the context that called that.
    pub loans: Value,
    pub empty_table: Gc<Table>,
    /// The top for a clause whose handler has nothing around it any more.
    pub nowhere: Gc<Frame>,
    /// The block of every guest.
    pub fiber_entry: Cell<Option<Value>>,
    /// The `Ruffian::Patches::HeldLocks` of its guests.
    pub held_locks: Cell<Option<Value>>,
    /// The last guest, until its context hangs on its fiber. That is a tenth of a short run's
    /// cost, so it waits until another guest is made or a body is suspended.
    pub newcomer: Cell<Option<Gc<Context>>>,
    /// How many bytes of their stacks bodies have lately had in use while they waited.
    pub waiting_depth: Cell<usize>,
    pub(super) spare_context: Cell<Option<Gc<Context>>>,
    spare_frames: Cell<Option<Gc<Frame>>>,
    pub spare_request: Cell<Option<Gc<Cell<Request>>>>,
    pub spare_ks: Cell<Option<Gc<OpenK>>>,
}

managed!(Thread, c"ruffian/thread");

impl Thread {
    pub fn current() -> Gc<Self> {
        Self::existing().unwrap_or_else(Self::create)
    }

    #[inline]
    pub fn existing() -> Option<Gc<Self>> {
        let object = fiber::current_thread();
        CACHE
            .get(object)
            .filter(|thread| thread.object == object)
            .or_else(|| {
                let thread = Gc::downcast(object.ivar(id!(c"ruffian")).non_nil()?)?;
                CACHE.put(object, thread);
                Some(thread)
            })
    }

    fn create() -> Gc<Self> {
        patches::HANDLERS.meet();
        let ractor = process::ractor();
        let object = fiber::current_thread();
        let empty_table = Gc::hidden(Table::default);
        let nowhere = Frame::new(empty_table, Role::Closed);
        let loans = Value::hidden_array();
        let thread = Gc::hidden(|| Self {
            object,
            ractor,
            chain: Chain::new(),
            shortcuts: Shortcuts::new(),
            mail: Cell::new(None),
            loans,
            empty_table,
            nowhere,
            fiber_entry: Cell::new(None),
            held_locks: Cell::new(None),
            newcomer: Cell::new(None),
            waiting_depth: Cell::new(0),
            spare_context: Cell::new(None),
            spare_frames: Cell::new(None),
            spare_request: Cell::new(None),
            spare_ks: Cell::new(None),
        });
        thread.chain.attach(nowhere, None);
        object.set_ivar(id!(c"ruffian"), thread.value());
        thread
    }

    #[inline(always)]
    pub fn settle_newcomer(&self) {
        if let Some(newcomer) = self.newcomer.get() {
            self.newcomer.set(None);
            // A frozen fiber gets its own error, when it next needs its context.
            if !newcomer.has_finished() && !newcomer.fiber.get().is_frozen() {
                newcomer.hang_on_fiber();
            }
        }
    }

    /// A frame for `table`, just inside the top of `home`.
    #[inline]
    pub fn open_frame(&self, table: Gc<Table>, role: Role, home: Gc<Context>) -> Gc<Frame> {
        let frame = self
            .spare_frames
            .get()
            .unwrap_or_else(|| Frame::new(table, role));
        let fields = &*frame;
        self.spare_frames.set(fields.next_spare.take());
        fields.own_table.set(table);
        fields.role.set(role);
        fields.home.set(Some(home));
        self.chain.attach(frame, Some(home.top.get()));
        frame
    }

    #[inline]
    pub fn close_frame(&self, frame: Gc<Frame>) {
        let fields = &*frame;
        fields.link.detach();
        fields.own_table.set(self.empty_table);
        fields.home.set(None);
        fields.guest.set(None);
        // `callcc` can end one run twice.
        let was_open = fields.role.replace(Role::Closed) != Role::Closed;
        if fields.lent.get() {
            self.chain.forget();
        } else if was_open {
            fields.value.set(Value::NIL);
            fields
                .next_spare
                .set(self.spare_frames.replace(Some(frame)));
        }
    }
}

impl Mark for Thread {
    fn mark(&self) {
        // Remembered searches and shortcuts are not marked, so none may outlive a cycle.
        self.chain.forget();
        // Nor do spares: one deep recursion should not hold its frames for good.
        self.spare_frames.set(None);
        self.spare_request.set(None);
        self.spare_context.set(None);
        self.newcomer.set(
            self.newcomer
                .get()
                .filter(|newcomer| !newcomer.has_finished()),
        );
        self.newcomer.mark();
        self.spare_ks.mark();
        self.object.mark();
        self.mail.mark();
        self.loans.mark();
        self.empty_table.mark();
        self.nowhere.mark();
        self.fiber_entry.mark();
        self.held_locks.mark();
    }
}
