//! How a Chainway is spoken to: its delimiters, and which frame answers which command.

use std::time::Duration;

use super::{
    codings,
    command::Command,
    frame::{A5_5A, C8_8C, END, Frame, MAX_DATA, OVERHEAD, scan, xor},
    opcode as op,
    reply::Reply,
};
use crate::{
    bytes::join,
    kit::{self, Protocol, RequestRules, report_tags},
    reader::{Event, Refusal, Sink, coding::Coding, dialect::Dialect, opcode::Opcode},
    transport::{Checksum, Direction, Framing, Scanner},
};

// How long the reader may take to answer.
const REPLY_TIME: Duration = Duration::from_millis(400);
const ACCESS_TIME: Duration = Duration::from_secs(2);
const RESTART_TIME: Duration = Duration::from_secs(1);
const MEASURING_TIME: Duration = Duration::from_millis(1500);

/// The dialects differ in what they send. Both accept both headers, because a reader mirrors the
/// request's in a reply but sends unasked frames under `A5 5A`.
pub struct Chainway {
    name: &'static str,
    header: [u8; 2],
}

/// The dialect whose frames start with `A5 5A`.
pub static A5: Chainway = Chainway {
    name: "A5 5A",
    header: A5_5A,
};

/// The dialect whose frames start with `C8 8C`.
pub static C8: Chainway = Chainway {
    name: "C8 8C",
    header: C8_8C,
};

impl Chainway {
    /// The whole frame for a command.
    pub fn encode(&self, command: &Command) -> Vec<u8> {
        let (opcode, data) = command.parts();
        self.enclose(opcode, &data)
    }

    fn enclose(&self, opcode: u8, data: &[u8]) -> Vec<u8> {
        let len = (data.len() + OVERHEAD) as u16;
        let checked = join!(len.to_be_bytes(), [opcode], data);
        join!(self.header, checked, [xor(&checked)], END)
    }

    pub(super) fn other(&self) -> &'static Self {
        if self.header == A5_5A { &C8 } else { &A5 }
    }
}

impl Dialect for Chainway {
    fn family(&self) -> &'static str {
        "Chainway"
    }

    fn name(&self) -> &'static str {
        self.name
    }

    fn wrap(&self, _address: Option<u8>, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        (data.len() <= MAX_DATA).then(|| self.enclose(opcode, data))
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        report_tags(Reply::decode(frame), sink)
    }

    fn opcodes(&self) -> &'static [Opcode] {
        op::TABLE
    }

    fn envelope(&self) -> &'static str {
        "Header:2; Length:2; Opcode:1; Data:*; Checksum:1; End:2"
    }

    fn coding(&self, opcode: u8, label: &'static str) -> Option<Coding> {
        codings::of(opcode, label)
    }

    fn request_opcode(&self, opcode: u8, direction: Direction) -> u8 {
        match direction {
            Direction::Sent => opcode,
            Direction::Received => opcode.wrapping_sub(1),
        }
    }

    fn sender(&self, frame: &[u8]) -> Option<Direction> {
        let opcode = Frame::open(frame)?.opcode;
        let is_listed = |&direction: &Direction| {
            Opcode::find(op::TABLE, self.request_opcode(opcode, direction)).is_some()
        };
        [Direction::Sent, Direction::Received]
            .into_iter()
            .find(is_listed)
    }

    fn meaning(&self, frame: &[u8]) -> Option<String> {
        Reply::decode(frame).map(Reply::into_words)
    }

    fn probe(&self, _address: Option<u8>) -> Vec<u8> {
        self.encode(&Command::Stop)
    }

    fn betrays_reader(&self, frame: &[u8]) -> bool {
        frame.starts_with(&self.header)
            && Frame::open(frame).is_some_and(|frame| frame.opcode != op::STOP)
    }
}

impl Framing for Chainway {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: Some([A5_5A[0], C8_8C[0]]),
            address_at: None,
            checksum: Checksum::Byte,
            scan,
        }
    }
}

impl Protocol for &'static Chainway {
    type Command = Command;
    type Reply = Reply;

    const SYNC_QUERIES: [Command; 2] = [Command::GetFirmware, Command::GetGen2];
    const PING: Command = Command::GetFirmware;

    fn encode(&self, command: &Command) -> Vec<u8> {
        Chainway::encode(self, command)
    }

    #[inline]
    fn decode(&self, frame: &[u8]) -> Option<Reply> {
        Reply::decode(frame)
    }

    fn rules(&self, command: &Command) -> RequestRules {
        let name = command.name();
        match command {
            Command::Tag { .. } => RequestRules::once(name, ACCESS_TIME),
            Command::Reset | Command::FactoryReset | Command::SetInventoryBank { .. } => {
                RequestRules::once(name, RESTART_TIME)
            }
            // Newer firmware measures every port's return loss before it answers.
            Command::GetCarrier => RequestRules::repeatable(name, MEASURING_TIME),
            _ => RequestRules::repeatable(name, REPLY_TIME),
        }
    }

    fn answers(&self, command: &Command, frame: &[u8]) -> bool {
        Frame::open(frame).is_some_and(|frame| frame.opcode == command.opcode() + 1)
    }

    /// A half-duplex adapter returns the host's own stop commands.
    fn is_foreign(&self, frame: &[u8]) -> bool {
        Frame::open(frame).is_some_and(|frame| frame.opcode == op::STOP)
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
        if let Self::Tag(read) = self {
            sink(Event::Tag(read));
        }
    }
}
