//! What fibers say to one another.

use crate::model::{Context, Ending};
use crate::vm::{Gc, Mark};

#[derive(Clone, Copy)]
pub enum Message {
    /// To a new guest.
    Start,
    /// The sender has a request, and waits for its answer.
    Perform,
    /// Run the sender's job, and deliver its ending.
    Errand,
    /// What the recipient has been waiting for.
    Deliver(Ending),
}

/// The mail that ends a wait.
#[derive(Clone, Copy)]
pub enum Reply {
    /// The fiber that has a request.
    Perform(Gc<Context>),
    Deliver(Ending),
}

#[derive(Clone, Copy)]
pub struct Mail {
    pub sender: Gc<Context>,
    pub recipient: Gc<Context>,
    pub message: Message,
    /// Whether the sender is stepping back, rather than calling on the recipient.
    pub is_leaving: bool,
    /// Whether the sender first tells its family of its fiber-locals.
    pub publishes: bool,
}

impl Mail {
    /// Calls on the recipient.
    #[inline]
    pub fn new(sender: Gc<Context>, recipient: Gc<Context>, message: Message) -> Self {
        Self {
            sender,
            recipient,
            message,
            is_leaving: false,
            publishes: true,
        }
    }

    #[inline]
    pub fn leaving(sender: Gc<Context>, recipient: Gc<Context>, message: Message) -> Self {
        Self {
            sender,
            recipient,
            message,
            is_leaving: true,
            publishes: true,
        }
    }

    /// For a switch to or from the clause of `performer`.
    #[inline]
    pub fn on_behalf_of(self, performer: Gc<Context>) -> Self {
        Self {
            publishes: !performer.is_brief.get(),
            ..self
        }
    }

    /// `None` if it ends no wait.
    #[inline(always)]
    pub fn reply(self) -> Option<Reply> {
        match self.message {
            Message::Perform => Some(Reply::Perform(self.sender)),
            Message::Deliver(ending) => Some(Reply::Deliver(ending)),
            Message::Start | Message::Errand => None,
        }
    }

    /// The fiber whose code an interrupt has cut into, if it comes while this is on its way.
    pub fn concerns(&self) -> Gc<Context> {
        match self.message {
            Message::Deliver(_) => self.recipient,
            _ => self.sender,
        }
    }
}

/// Where a fiber is, as far as the switching knows.
#[derive(Clone, Copy, PartialEq)]
pub enum Wait {
    /// Anywhere but in a switch of ours: perhaps parked by a `Fiber.yield` of its own.
    Running,
    Yielded,
    Resuming(Gc<Context>),
}

impl Mark for Mail {
    fn mark(&self) {
        self.sender.mark();
        self.recipient.mark();
        if let Message::Deliver(ending) = self.message {
            ending.mark();
        }
    }
}

impl Mark for Wait {
    fn mark(&self) {
        if let Self::Resuming(other) = self {
            other.mark();
        }
    }
}
