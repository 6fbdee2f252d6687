//! Calls, handlers and continuations.
//!
//! CALLOP splits the stack at the handler's mark and keeps the upper part in the heap. APP joins
//! a copy of that part to the caller's stack, so it can be used any number of times.

use super::slot::{Linked, Slot};
use super::{Machine, SLACK, stuck};
use crate::Result;
use crate::ast::{EffectRef, ExprId};
use crate::runtime::{Handled, memory};
use crate::typed::code::Call;

/// Longer runs of frames are frozen when they are captured, and thaw as control returns to them.
/// Otherwise each perform of a deep recursion would copy the whole of it.
const LIVE_SLOTS: usize = 48;

impl Machine<'_> {
    /// Puts the link for a new frame on top of the stack.
    #[inline(always)]
    pub(super) fn link(&mut self, call: Call) {
        match call {
            Call::Tail => self.stack.truncate(self.frame + 1),
            Call::Nested => {
                let link = Linked::new(self.next, self.stack.len() - self.frame);
                self.stack.push(Slot::Return(link));
            }
        }
    }

    /// Starts a frame on the link that is on top.
    #[inline(always)]
    fn enter(&mut self, start: usize, closure: Slot) {
        self.next = start;
        self.frame = self.stack.len() - 1;
        self.stack.push(closure);
    }

    /// Ends the running frame, and gives its value and its link.
    #[inline(always)]
    pub(super) fn leave(&mut self) -> Result<(Slot, Slot)> {
        let (value, link) = (self.pop()?, self.stack[self.frame]);
        self.stack.truncate(self.frame);
        Ok((value, link))
    }

    /// Goes on with the frame under a link that has been popped.
    #[inline(always)]
    pub(super) fn deliver(&mut self, mut link: Slot, value: Slot) -> Result<()> {
        if let Slot::Frozen(frames) = link {
            let frames = self.heap.record(frames);
            self.effort += frames.len();
            memory::reserve(&mut self.stack, frames.len() + SLACK)?;
            self.stack.extend_from_slice(frames);
            link = self.pop()?;
        }
        let Slot::Return(link) = link else {
            return Err(stuck());
        };
        self.next = link.code();
        self.frame = self.stack.len() - link.data();
        self.stack.push(value);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn apply(&mut self, function: Slot, argument: Slot) -> Result<()> {
        match function {
            Slot::Closure(closure) => {
                self.enter(closure.code(), function);
                self.stack.push(argument);
                Ok(())
            }
            Slot::Op(effect) => self.perform(Some(EffectRef(effect as u32)), argument),
            Slot::Resumption(part) => self.rejoin(part, argument),
            _ => Err(stuck()),
        }
    }

    pub(super) fn mark(&mut self, body: u32, call: Call) -> Result<()> {
        let Slot::Handler(handler) = self.pop()? else {
            return Err(stuck());
        };
        let body = self.close(body)?;
        self.link(call);
        self.marks.push(self.stack.len());
        self.stack.push(Slot::Mark(handler));
        self.enter(body.code(), Slot::Closure(body));
        Ok(())
    }

    pub(super) fn unmark(&mut self) -> Result<Option<Slot>> {
        match self.leave()? {
            (value, Slot::Bottom) => Ok(Some(value)),
            (value, Slot::Mark(handler)) => {
                self.marks.pop();
                let on_return = &self.code.handlers[handler.code()].on_return;
                self.enter(on_return.start, Slot::Handler(handler));
                self.stack.push(value);
                Ok(None)
            }
            _ => Err(stuck()),
        }
    }

    /// Runs the least clause of the nearest handler that has one. No effect means `throw`.
    pub(super) fn perform(&mut self, effect: Option<EffectRef>, argument: Slot) -> Result<()> {
        let code = self.code;
        let node = code.effects.node(effect);
        let (base, handler, clause) = loop {
            let base = self.marks.pop().ok_or_else(stuck)?;
            let Slot::Mark(handler) = self.stack[base] else {
                return Err(stuck());
            };
            self.effort += node.depth();
            if let Some(clause) = code.handlers[handler.code()].clauses.select(node) {
                break (base, handler, clause);
            }
        };
        if let (Some(effect), Some(_)) = (effect, &self.trace) {
            self.record(effect, clause.source, argument)?;
        }
        let k = clause.resumes.then(|| self.split(base)).transpose()?;
        self.stack.truncate(base);
        self.enter(clause.block.start, Slot::Handler(handler));
        self.stack.push(argument);
        self.stack.extend(k);
        Ok(())
    }

    #[cold]
    fn record(&mut self, effect: EffectRef, clause: ExprId, argument: Slot) -> Result<()> {
        let argument = self.datum(argument)?;
        if let Some(trace) = &mut self.trace {
            trace.push(Handled {
                effect,
                clause,
                argument,
            });
        }
        Ok(())
    }

    #[inline]
    fn split(&mut self, base: usize) -> Result<Slot> {
        self.effort += self.stack.len() - base;
        if self.stack.len() - base > LIVE_SLOTS {
            self.freeze(base)?;
        }
        self.heap
            .new_record(&self.stack[base..])
            .map(Slot::Resumption)
    }

    /// Moves runs of whole frames to the heap. Marks stay, so that a search can see them.
    fn freeze(&mut self, base: usize) -> Result<()> {
        let (mut run, mut kept) = (base, base);
        for index in base..self.stack.len() {
            let slot = self.stack[index];
            self.stack[kept] = slot;
            kept += 1;
            match slot {
                Slot::Mark(_) => run = kept,
                Slot::Return(_) if kept - run > LIVE_SLOTS / 2 => {
                    self.stack[run] = Slot::Frozen(self.heap.new_record(&self.stack[run..kept])?);
                    kept = run + 1;
                }
                _ => {}
            }
        }
        self.stack.truncate(kept);
        Ok(())
    }

    fn rejoin(&mut self, part: usize, value: Slot) -> Result<()> {
        let part = self.heap.record(part);
        self.effort += part.len();
        memory::reserve(&mut self.stack, part.len() + SLACK)?;
        for (place, slot) in (self.stack.len()..).zip(part) {
            if let Slot::Mark(_) = slot {
                memory::push(&mut self.marks, place)?;
            }
        }
        self.stack.extend_from_slice(part);
        let link = self.pop()?;
        self.deliver(link, value)
    }
}
