//! How one Mercury module is spoken to: which frame answers which command, and how soon.

use std::{cell::Cell, time::Duration};

use super::{
    command::Command,
    error::{NOT_OFFERED, STREAM_ENDED, SUCCESS, WRONG_LENGTH},
    frame::{FLUSH, Frame, enclose},
    model::Model,
    opcode::{self as op, extension},
    reply::Reply,
};
use crate::{
    kit::{Protocol, RequestRules},
    reader::Refusal,
};

/// How long a module may take, on top of any work that the request gives it.
const REPLY_TIME: Duration = Duration::from_secs(1);
/// For the two queries that are repeated while a module is looked for.
const QUERY_TIME: Duration = Duration::from_millis(400);

/// What has to be known of a module to talk to it.
pub(super) struct Station {
    pub model: Model,
    /// Set when the module shows that it has started anew, and so forgotten its set-up.
    pub has_restarted: Cell<bool>,
}

impl Protocol for Station {
    type Command = Command;
    type Reply = Reply;

    // The bootloader answers these two as well.
    const SYNC_QUERIES: [Command; 2] = [
        Command::bare(op::GET_VERSION),
        Command::bare(op::GET_PROGRAM),
    ];
    const PING: Command = Command::bare(op::GET_VERSION);
    const FLUSH: &'static [u8] = &FLUSH;

    fn encode(&self, command: &Command) -> Vec<u8> {
        enclose(command.opcode, &command.data)
    }

    #[inline]
    fn decode(&self, frame: &[u8]) -> Option<Reply> {
        if Frame::open(frame)?.opcode == op::BOOT {
            self.has_restarted.set(true);
        }
        Reply::decode(self.model, frame)
    }

    fn rules(&self, command: &Command) -> RequestRules {
        let name = command.name();
        let timeout = REPLY_TIME + command.work;
        match command.opcode {
            op::GET_VERSION | op::GET_PROGRAM => RequestRules::repeatable(name, QUERY_TIME),
            // A fetch takes its records out of the buffer, so a second one would get others.
            op::INVENTORY..=op::FETCH | op::STREAM_CONTROL | op::EXTENSION | op::SET_BAUD => {
                RequestRules::once(name, timeout)
            }
            _ => RequestRules::repeatable(name, timeout),
        }
    }

    fn answers(&self, command: &Command, frame: &[u8]) -> bool {
        let Some(frame) = Frame::open(frame).filter(|frame| frame.opcode == command.opcode) else {
            return false;
        };
        // These two opcodes each serve several commands, and the second a stream's tags too.
        let code = |data| extension::split(data).map(|(code, _)| code);
        match frame.opcode {
            _ if frame.status != SUCCESS => true,
            op::STREAM_CONTROL => frame.data.first() == command.data.get(2),
            op::EXTENSION => code(frame.data) == code(&command.data),
            _ => true,
        }
    }

    /// An adapter's echo of a request.
    fn is_foreign(&self, frame: &[u8]) -> bool {
        Frame::open(frame).is_none()
    }

    fn means_stopped(&self, refusal: Refusal) -> bool {
        let status = refusal.whole_code();
        status == WRONG_LENGTH || NOT_OFFERED.contains(&status) || STREAM_ENDED.contains(&status)
    }
}
