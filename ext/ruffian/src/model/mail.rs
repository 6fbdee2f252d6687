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

#[derive(Clone, Copy)]
pub struct Mail {
    pub sender: Gc<Context>,
    pub recipient: Gc<Context>,
    pub message: Message,
    /// Whether the sender is stepping back, rather than calling on the recipient.
    pub is_leaving: bool,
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
        }
    }

    #[inline]
    pub fn leaving(sender: Gc<Context>, recipient: Gc<Context>, message: Message) -> Self {
        Self {
            sender,
            recipient,
            message,
            is_leaving: true,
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
