//! What the fibers of one Ruby thread share. It hangs on the `Thread` object, since a Ruby thread
//! need not stay on one native thread.

use std::cell::Cell;

use ruffian_core::Chain;

use crate::dispatch::body;
use crate::dispatch::shortcut::Shortcuts;
use crate::fibers::switch::Mail;
use crate::model::Context;
use crate::model::OpenK;
use crate::model::Table;
use crate::model::frame::{Frame, Role};
use crate::vm::{Gc, Mark, Value, WeakCache, fiber, id, managed, process};

pub static CACHE: WeakCache<Thread> = WeakCache::new();

pub struct Thread {
    pub object: Value,
    pub ractor: usize,
    pub chain: Chain<Gc<Frame>>,
    pub shortcuts: Shortcuts,
    pub mail: Cell<Option<Mail>>,
    /// Whether this thread has asked for the hook that takes offers.
    pub is_watched: Cell<bool>,
    /// The context that has called `Enumerator#next`, until the enumerator's fiber wakes.
    pub offer: Cell<Option<Gc<Context>>>,
    pub empty_table: Gc<Table>,
    /// The top for a clause whose handler has nothing around it any more.
    pub nowhere: Gc<Frame>,
    pub fiber_entry: Value,
    spare_frames: Cell<Option<Gc<Frame>>>,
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
        let ractor = process::ractor();
        let object = fiber::current_thread();
        let empty_table = Gc::hidden(Table::default);
        let nowhere = Frame::new(empty_table, Role::Closed);
        let fiber_entry = fiber::entry_point(body::enter);
        let thread = Gc::hidden(|| Self {
            object,
            ractor,
            chain: Chain::new(),
            shortcuts: Shortcuts::new(),
            mail: Cell::new(None),
            is_watched: Cell::new(false),
            offer: Cell::new(None),
            empty_table,
            nowhere,
            fiber_entry,
            spare_frames: Cell::new(None),
            spare_ks: Cell::new(None),
        });
        thread.chain.attach(nowhere, None);
        object.set_ivar(id!(c"ruffian"), thread.value());
        thread
    }

    /// A frame for `table`, just inside the top of `home`.
    #[inline]
    pub fn open_frame(&self, table: Gc<Table>, role: Role, home: Gc<Context>) -> Gc<Frame> {
        let frame = self
            .spare_frames
            .get()
            .unwrap_or_else(|| Frame::new(table, role));
        self.spare_frames.set(frame.next_spare.take());
        frame.table.set(table);
        frame.role.set(role);
        frame.home.set(Some(home));
        self.chain.attach(frame, Some(home.top.get()));
        frame
    }

    #[inline]
    pub fn close_frame(&self, frame: Gc<Frame>) {
        frame.link.detach();
        frame.table.set(self.empty_table);
        frame.home.set(None);
        // `callcc` can end one run twice.
        let was_open = frame.role.replace(Role::Closed) != Role::Closed;
        if frame.lent.get() {
            self.chain.forget();
        } else if was_open {
            frame.next_spare.set(self.spare_frames.replace(Some(frame)));
        }
    }
}

impl Mark for Thread {
    fn mark(&self) {
        // Remembered searches and shortcuts are not marked, so none may outlive a cycle.
        self.chain.forget();
        // Nor do spares: one deep recursion should not hold its frames for good.
        self.spare_frames.set(None);
        self.spare_ks.mark();
        self.object.mark();
        self.mail.mark();
        self.offer.mark();
        self.empty_table.mark();
        self.nowhere.mark();
        self.fiber_entry.mark();
    }
}
