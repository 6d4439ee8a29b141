//! What the kit needs to know of a family's commands and replies.

use std::time::Duration;

use crate::reader::{Refusal, Sink};

/// How a request is to be treated.
pub(crate) struct RequestRules {
    /// What messages call the command.
    pub name: &'static str,
    /// How long the reader may take, on top of the time on the line.
    pub timeout: Duration,
    /// Whether sending it twice does no more than sending it once.
    pub repeatable: bool,
}

impl RequestRules {
    /// For a command that is sent again if its reply does not come.
    pub fn repeatable(name: &'static str, timeout: Duration) -> Self {
        Self {
            name,
            timeout,
            repeatable: true,
        }
    }

    /// For a command that is never sent a second time.
    pub fn once(name: &'static str, timeout: Duration) -> Self {
        Self {
            name,
            timeout,
            repeatable: false,
        }
    }
}

/// A family's commands and replies, as spoken to one reader.
///
/// The methods take `self` because the layout of a frame can depend on the reader: on its bus
/// address, or on the generation of its firmware.
pub(crate) trait Protocol {
    type Command;
    type Reply: Reply;

    /// Two different queries that change nothing and that every reader of the family answers.
    /// They put requests and replies back in step after a time-out.
    const SYNC_QUERIES: [Self::Command; 2];
    /// The query whose round trip measures the link.
    const PING: Self::Command;
    /// Bytes that finish half a request, for a reader that would wait for the rest without end.
    const FLUSH: &'static [u8] = &[];

    /// The whole frame for a command.
    fn encode(&self, command: &Self::Command) -> Vec<u8>;

    /// Takes a whole frame. `None` if its contents make no sense.
    fn decode(&self, frame: &[u8]) -> Option<Self::Reply>;

    /// How long to wait for the command's reply, and whether to ask again.
    fn rules(&self, command: &Self::Command) -> RequestRules;

    /// Whether a whole frame is a reply to this command.
    fn answers(&self, command: &Self::Command, frame: &[u8]) -> bool;

    /// Whether a whole frame is none of this reader's, such as one from another on the same bus.
    fn is_foreign(&self, _frame: &[u8]) -> bool {
        false
    }

    /// Whether this refusal of a stop means that there was nothing to stop.
    fn means_stopped(&self, _refusal: Refusal) -> bool {
        false
    }
}

/// What the kit reads in a family's decoded frame. The rest is the family's own business.
pub(crate) trait Reply {
    /// Whether it says that a command was carried out, and no more.
    fn is_done(&self) -> bool;

    /// The error that it reports, if it holds nothing else that the driver needs.
    fn refusal(&self) -> Option<Refusal>;

    /// Reports the tags that it holds, which may be none or several.
    fn report_tags(self, sink: Sink);
}

/// Reports the tags in a frame that has been decoded. False if the frame made no sense.
#[inline]
pub(crate) fn report_tags(decoded: Option<impl Reply>, sink: Sink) -> bool {
    let Some(reply) = decoded else {
        return false;
    };
    reply.report_tags(sink);
    true
}
