//! Gives a fiber that starts inside `Ruffian.inherit` a frame that stands for each of its maker's.

use crate::host::lending::visible_frames;
use crate::model::{Context, Frame, Role};
use crate::vm::{Gc, Value};

/// Whether a fiber made here, with this block, is to inherit.
pub fn is_wanted(block: Value) -> bool {
    Context::existing().is_some_and(|maker| {
        maker.thread.fiber_entry.get() != Some(block)
            && visible_frames(maker.top.get()).any(|frame| frame.role.get() == Role::Inheriting)
    })
}

/// `fiber` must be new, and of this thread.
pub fn bequeath(fiber: Value) {
    let sources = Value::hidden_array();
    visible_frames(Context::current().top.get())
        .map(|frame| frame.original())
        .filter(|source| {
            !matches!(
                source.role.get(),
                Role::Base | Role::Closed | Role::Inheriting
            )
        })
        .for_each(|source| sources.push(source.value()));
    let heir = Context::adopt(fiber);
    let add = |role| {
        let frame = Frame::new(heir.thread.empty_table, role);
        frame.home.set(Some(heir));
        heir.thread
            .chain
            .attach(frame, Some(heir.top.replace(frame)));
        frame
    };
    add(Role::Inheriting);
    for source in sources.items().rev().filter_map(Gc::<Frame>::downcast) {
        source.lent.set(true);
        add(Role::Inherited).source.set(Some(source));
    }
}

/// The fiber that `unwind` must get to from the current one, if its run is still open.
pub fn home_of(unwind: Value) -> Option<Gc<Context>> {
    let mut sources = visible_frames(Context::current().top.get()).map(|frame| frame.original());
    let aborted = sources.find(|source| source.is_aborted_by(unwind))?;
    aborted.body().or(aborted.home.get())
}
