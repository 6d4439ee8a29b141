//! How an R600 is spoken to: its delimiters, and which frame answers which command.

use std::time::Duration;

use super::{
    codings,
    command::Command,
    frame::{COUNTED, Frame, HEADER, PUBLIC, enclose, scan},
    opcode as op,
    reply::Reply,
};
use crate::{
    kit::{self, Protocol, RequestRules, report_tags},
    reader::{Event, Refusal, Sink, coding::Coding, dialect::Dialect, opcode::Opcode},
    transport::{Checksum, Framing, Scanner},
};

// How long the reader may take to answer.
const REPLY_TIME: Duration = Duration::from_millis(300);
const ACCESS_TIME: Duration = Duration::from_secs(2);
/// For a command that writes flash or measures.
const SLOW_REPLY_TIME: Duration = Duration::from_millis(800);
/// For a command that only some readers know, so that the others are not waited for long.
const RARE_REPLY_TIME: Duration = Duration::from_millis(150);

/// The R600 protocol.
#[non_exhaustive]
pub struct R600;

/// Its one dialect, whose frames start with `A0`.
pub static A0: R600 = R600;

impl R600 {
    /// The whole frame for a command to the reader at this address. Every reader answers to `0xFF`.
    pub fn encode(&self, address: u8, command: &Command) -> Vec<u8> {
        let (opcode, data) = command.parts();
        enclose(address, opcode, &data)
    }
}

impl Dialect for R600 {
    fn family(&self) -> &'static str {
        "R600"
    }

    fn name(&self) -> &'static str {
        "A0"
    }

    fn wrap(&self, address: Option<u8>, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        let fits = u8::try_from(data.len() + COUNTED).is_ok();
        fits.then(|| enclose(address.unwrap_or(PUBLIC), opcode, data))
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        report_tags(Reply::decode(frame), sink)
    }

    fn opcodes(&self) -> &'static [Opcode] {
        op::TABLE
    }

    fn envelope(&self) -> &'static str {
        "Header:1; Length:1; Address:1; Opcode:1; Data:*; Checksum:1"
    }

    fn coding(&self, opcode: u8, label: &'static str) -> Option<Coding> {
        codings::of(opcode, label)
    }

    fn meaning(&self, frame: &[u8]) -> Option<String> {
        Reply::decode(frame).map(Reply::into_words)
    }

    fn probe(&self, address: Option<u8>) -> Vec<u8> {
        self.encode(address.unwrap_or(PUBLIC), &Command::GetFirmware)
    }

    fn betrays_reader(&self, frame: &[u8]) -> bool {
        // Noise passes the checksum too often for just any frame to count.
        matches!(
            Reply::decode(frame),
            Some(Reply::Firmware { .. } | Reply::Tag(_) | Reply::RoundEnded { .. })
        )
    }
}

impl Framing for R600 {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: Some([HEADER; 2]),
            address_at: Some(2),
            checksum: Checksum::Byte,
            scan,
        }
    }
}

/// The reader's place on its bus.
pub(super) struct Station {
    pub address: u8,
    /// An address that is being set: the reply may come from the old one or the new.
    pub moving_to: Option<u8>,
}

impl Station {
    #[inline]
    fn sent(&self, frame: &Frame) -> bool {
        self.address == frame.address
            || self.address == PUBLIC
            || self.moving_to == Some(frame.address)
    }
}

impl Protocol for Station {
    type Command = Command;
    type Reply = Reply;

    const SYNC_QUERIES: [Command; 2] = [Command::GetFirmware, Command::GetAntenna];
    const PING: Command = Command::GetFirmware;

    fn encode(&self, command: &Command) -> Vec<u8> {
        A0.encode(self.address, command)
    }

    #[inline]
    fn decode(&self, frame: &[u8]) -> Option<Reply> {
        Reply::decode(frame)
    }

    fn rules(&self, command: &Command) -> RequestRules {
        let name = command.name();
        match command.opcode() {
            op::READ..=op::KILL | op::READ_6B..=op::QUERY_LOCK_6B => {
                RequestRules::once(name, ACCESS_TIME)
            }
            // After these the reader restarts or moves, and would not hear a repeat.
            op::SET_BAUD | op::SET_ADDRESS | op::SET_LINK_PROFILE => {
                RequestRules::once(name, SLOW_REPLY_TIME)
            }
            op::SET_POWER
            | op::SET_PLAN
            | op::SET_BEEPER
            | op::SET_DETECTOR
            | op::SET_IDENTIFIER
            | op::SAVE_FAST_TID
            | op::GET_RETURN_LOSS => RequestRules::repeatable(name, SLOW_REPLY_TIME),
            op::GET_EIGHT_POWERS | op::TAG_MASKS => RequestRules::once(name, RARE_REPLY_TIME),
            _ => RequestRules::repeatable(name, REPLY_TIME),
        }
    }

    fn answers(&self, command: &Command, frame: &[u8]) -> bool {
        // The manual shows a failed 0x6A answered under 0x69.
        let fits = |opcode| {
            opcode == command.opcode()
                || (*command == Command::GetLinkProfile && opcode == op::SET_LINK_PROFILE)
        };
        Frame::open(frame).is_some_and(|frame| self.sent(&frame) && fits(frame.opcode))
    }

    fn is_foreign(&self, frame: &[u8]) -> bool {
        Frame::open(frame).is_some_and(|frame| !self.sent(&frame))
    }
}

impl kit::Reply for Reply {
    fn is_done(&self) -> bool {
        matches!(self, Self::Done)
    }

    fn refusal(&self) -> Option<Refusal> {
        match self {
            Self::Failed(refusal) => Some(*refusal),
            _ => None,
        }
    }

    #[inline]
    fn report_tags(self, sink: Sink) {
        if let Self::Tag(read) | Self::Buffered { read, .. } = self {
            sink(Event::Tag(read));
        }
    }
}
