//! How an M100 is spoken to: its delimiters, and which frame answers which command.

use std::time::Duration;

use super::{
    codings,
    command::{Command, Info},
    error::EMPTY_ROUND,
    frame::{Frame, MAX_DATA, REQUEST, scan},
    opcode as op,
    reply::Reply,
};
use crate::{
    bytes::{self, join},
    kit::{self, Protocol, RequestRules, report_tags},
    reader::{Event, Refusal, Sink, coding::Coding, dialect::Dialect, opcode::Opcode},
    transport::{Checksum, Direction, Framing, Scan, Scanner},
};

// How long the module may take to answer.
const REPLY_TIME: Duration = Duration::from_millis(300);
const ACCESS_TIME: Duration = Duration::from_secs(1);
const SCAN_TIME: Duration = Duration::from_secs(3);

/// The M100 protocol under one pair of delimiters.
pub struct M100 {
    name: &'static str,
    header: u8,
    end: u8,
    scan: fn(&[u8]) -> Scan,
}

/// The dialect whose frames run from `BB` to `7E`.
pub static BB: M100 = M100 {
    name: "BB…7E",
    header: 0xBB,
    end: 0x7E,
    scan: scan::<0xBB, 0x7E>,
};

/// The dialect whose frames run from `AA` to `DD`.
pub static AA: M100 = M100 {
    name: "AA…DD",
    header: 0xAA,
    end: 0xDD,
    scan: scan::<0xAA, 0xDD>,
};

impl M100 {
    /// The whole frame for a command.
    pub fn encode(&self, command: &Command) -> Vec<u8> {
        self.enclose(command.opcode(), &command.data())
    }

    fn enclose(&self, opcode: u8, data: &[u8]) -> Vec<u8> {
        let len = data.len() as u16;
        let summed = join!([REQUEST, opcode], len.to_be_bytes(), data);
        join!([self.header], summed, [bytes::sum(&summed), self.end])
    }
}

impl Dialect for M100 {
    fn family(&self) -> &'static str {
        "M100"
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
        "Header:1; Type:1; Opcode:1; Length:2; Data:*; Checksum:1; End:1"
    }

    fn coding(&self, opcode: u8, label: &'static str) -> Option<Coding> {
        codings::of(opcode, label)
    }

    fn can_compose(&self, opcode: u8) -> bool {
        // Only replies have these.
        !matches!(
            opcode,
            op::PERMALOCKED | op::READ_PROTECT_RESET | op::QT_WRITTEN | op::ERROR
        )
    }

    fn sender(&self, frame: &[u8]) -> Option<Direction> {
        Some(if self.betrays_reader(frame) {
            Direction::Received
        } else {
            Direction::Sent
        })
    }

    fn meaning(&self, frame: &[u8]) -> Option<String> {
        Reply::decode(frame).map(Reply::into_words)
    }

    fn probe(&self, _address: Option<u8>) -> Vec<u8> {
        self.encode(&Command::Stop)
    }

    fn betrays_reader(&self, frame: &[u8]) -> bool {
        Frame::open(frame).is_some_and(|frame| frame.kind != REQUEST)
    }
}

impl Framing for M100 {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: Some([self.header; 2]),
            address_at: None,
            checksum: Checksum::Byte,
            scan: self.scan,
        }
    }
}

impl Protocol for &'static M100 {
    type Command = Command;
    type Reply = Reply;

    const SYNC_QUERIES: [Command; 2] = [Command::Stop, Command::GetInfo(Info::Hardware)];
    const PING: Command = Command::GetInfo(Info::Hardware);

    fn encode(&self, command: &Command) -> Vec<u8> {
        M100::encode(self, command)
    }

    #[inline]
    fn decode(&self, frame: &[u8]) -> Option<Reply> {
        Reply::decode(frame)
    }

    fn rules(&self, command: &Command) -> RequestRules {
        let name = command.name();
        match command {
            Command::ScanBlocker | Command::ScanRssi => RequestRules::repeatable(name, SCAN_TIME),
            // A module that missed a command may have restarted and lost its Select.
            _ if command.is_tag_access() => RequestRules::once(name, ACCESS_TIME),
            _ => RequestRules::repeatable(name, REPLY_TIME),
        }
    }

    fn answers(&self, command: &Command, frame: &[u8]) -> bool {
        let Some(Frame { opcode, .. }) = Frame::open(frame) else {
            return false;
        };
        if opcode != op::ERROR && !command.is_answered_under(opcode) {
            return false;
        }
        match (command, Reply::decode(frame)) {
            (_, Some(Reply::Failed { refusal, .. })) if refusal.code == EMPTY_ROUND => false,
            // Errors name no command, and one that comes before a stop's reply is the inventory's.
            (Command::Stop, Some(Reply::Failed { .. })) => opcode != op::ERROR,
            (Command::GetInfo(asked), Some(Reply::Info { kind, .. })) => kind == *asked as u8,
            _ => true,
        }
    }
}

impl kit::Reply for Reply {
    fn is_done(&self) -> bool {
        matches!(self, Self::Done)
    }

    fn refusal(&self) -> Option<Refusal> {
        // Where a failure names its tag, tag access needs the name too.
        match self {
            Self::Failed { refusal, tag: None } => Some(*refusal),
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
