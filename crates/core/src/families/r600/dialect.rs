//! How an R600 is spoken to: its delimiters, and which frame answers which command.

use std::time::Duration;

use super::{
    command::Command,
    frame::{COUNTED, Frame, HEADER, PUBLIC, enclose, scan},
    opcode as op,
    reply::Reply,
};
use crate::{
    kit::{self, Protocol, RequestRules, report_tags},
    reader::{Event, Refusal, Sink, dialect::Dialect, opcode::Opcode},
    transport::{Framing, Scanner},
};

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
        (data.len() + COUNTED <= 255).then(|| enclose(address.unwrap_or(PUBLIC), opcode, data))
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

    fn rules(command: &Command) -> RequestRules {
        let (millis, repeatable) = match command.opcode() {
            op::READ..=op::KILL | op::READ_6B..=op::QUERY_LOCK_6B => (2000, false),
            op::SET_BAUD | op::SET_ADDRESS | op::SET_LINK_PROFILE => (800, false),
            op::SET_POWER
            | op::SET_PLAN
            | op::SET_BEEPER
            | op::SET_DETECTOR
            | op::SET_IDENTIFIER
            | op::SAVE_FAST_TID => (800, true),
            op::GET_RETURN_LOSS => (800, true),
            // Only some readers know these.
            op::GET_EIGHT_POWERS | op::TAG_MASKS => (150, false),
            _ => (300, true),
        };
        RequestRules {
            name: command.name(),
            timeout: Duration::from_millis(millis),
            repeatable,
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
