//! How one UHFReader is spoken to: which frame answers which command, and how soon.

use std::{cell::Cell, time::Duration};

use super::{
    command::Command,
    frame::{Frame, PUBLIC, enclose},
    generation::Generation,
    opcode as op,
    record::Numbering,
    reply::Reply,
};
use crate::kit::{Protocol, RequestRules};

/// For the two queries that are repeated while a reader is looked for.
const QUERY_TIME: Duration = Duration::from_millis(400);
/// What a command may take beyond the reader's scan time.
const MARGIN: Duration = Duration::from_millis(300);
/// The least scan time that is reckoned with, and the one for a reader that has no limit.
const SHORTEST_SCAN: Duration = Duration::from_secs(1);
const UNLIMITED_SCAN: Duration = Duration::from_secs(3);

/// What has to be known of a reader to talk to it.
pub(super) struct Station {
    pub address: u8,
    pub generation: Generation,
    pub numbering: Numbering,
    /// In tenths of a second.
    pub scan_time: u8,
    /// False while the reader sends other data in place of EPCs, or it is not known what it sends.
    pub trusts_unasked_tags: bool,
    /// Set whenever the reader sends a tag by itself.
    pub has_heard_unasked: Cell<bool>,
}

impl Station {
    pub fn new(address: u8) -> Self {
        Self {
            address,
            generation: Generation::G18,
            numbering: Numbering::Mask,
            scan_time: 0,
            trusts_unasked_tags: false,
            has_heard_unasked: Cell::new(false),
        }
    }

    /// How long the reader may work on a command without a word.
    pub fn patience(&self) -> Duration {
        let scan = match self.scan_time {
            0 => UNLIMITED_SCAN,
            tenths => Duration::from_millis(100 * u64::from(tenths)),
        };
        scan.max(SHORTEST_SCAN) + MARGIN
    }

    #[inline]
    fn sent(&self, frame: &Frame) -> bool {
        self.address == frame.address || self.address == PUBLIC
    }
}

impl Protocol for Station {
    type Command = Command;
    type Reply = Reply;

    // A reader answers these two in auto-read mode as well.
    const SYNC_QUERIES: [Command; 2] = [Command::GetInfo, Command::GetWorkMode];
    const PING: Command = Command::GetInfo;

    fn encode(&self, command: &Command) -> Vec<u8> {
        enclose(
            self.address,
            command.opcode(self.generation),
            command.data(),
        )
    }

    #[inline]
    fn decode(&self, frame: &[u8]) -> Option<Reply> {
        if Frame::open(frame)?.opcode == op::UNASKED {
            self.has_heard_unasked.set(true);
            if !self.trusts_unasked_tags {
                return Some(Reply::Notice);
            }
        }
        Reply::decode(self.generation, self.numbering, frame)
    }

    fn rules(&self, command: &Command) -> RequestRules {
        let name = command.name();
        match command.opcode(self.generation) {
            op::GET_INFO | op::GET_WORK_MODE | op::GET_AUTO_READ => {
                RequestRules::repeatable(name, QUERY_TIME)
            }
            // Only the newest firmware has it, and the others may not even refuse it.
            op::STOP_STREAM => RequestRules::once(name, QUERY_TIME),
            // After the first two, the reader would not hear a repeat.
            op::SET_BAUD | op::SET_ADDRESS | op::BEEP | op::READ..=op::FAR_WRITE => {
                RequestRules::once(name, self.patience())
            }
            _ => RequestRules::repeatable(name, self.patience()),
        }
    }

    fn answers(&self, command: &Command, frame: &[u8]) -> bool {
        // A request that the reader does not recognise is answered under an opcode of its own.
        let fits = |opcode| opcode == command.opcode(self.generation) || opcode == op::UNRECOGNISED;
        Frame::open(frame).is_some_and(|frame| self.sent(&frame) && fits(frame.opcode))
    }

    fn is_foreign(&self, frame: &[u8]) -> bool {
        Frame::open(frame).is_none_or(|frame| !self.sent(&frame))
    }
}
