//! The UHFReader's three dialects, as the Console and detection see them.

use super::{
    codings,
    error::UNRECOGNISED,
    frame::{self, COUNTED, Frame, PUBLIC, enclose},
    generation::Generation,
    opcode as op,
    record::{self, Numbering},
    reply::Reply,
    words,
};
use crate::{
    kit::report_tags,
    reader::{
        Sink,
        coding::Coding,
        dialect::Dialect,
        opcode::{Opcode, Risk},
    },
    transport::{Checksum, Direction, Framing, Scanner},
};

/// The UHFReader protocol, as one generation of firmware speaks it.
pub struct UhfReader(Generation);

/// The UHFReader18, whose tag records hold nothing but the EPC.
pub static GENERATION_18: UhfReader = UhfReader(Generation::G18);
/// The UHFReader188, whose tag records add the signal level.
pub static GENERATION_188: UhfReader = UhfReader(Generation::G188);
/// The UHFReader288, which has masks and several antennas.
pub static GENERATION_288: UhfReader = UhfReader(Generation::G288);

impl UhfReader {
    pub(super) fn of(generation: Generation) -> &'static Self {
        match generation {
            Generation::G18 => &GENERATION_18,
            Generation::G188 => &GENERATION_188,
            Generation::G288 => &GENERATION_288,
        }
    }

    #[inline]
    fn decode(&self, frame: &[u8]) -> Option<Reply> {
        Reply::decode(self.0, Numbering::Mask, frame)
    }
}

impl Dialect for UhfReader {
    fn family(&self) -> &'static str {
        "UHFReader"
    }

    fn name(&self) -> &'static str {
        match self.0 {
            Generation::G18 => "18",
            Generation::G188 => "188",
            Generation::G288 => "288",
        }
    }

    fn wrap(&self, address: Option<u8>, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        const LONGEST_TO_AN_18: usize = 96;
        let longest = if self.0 == Generation::G288 {
            u8::MAX.into()
        } else {
            LONGEST_TO_AN_18
        };
        (data.len() + COUNTED <= longest).then(|| enclose(address.unwrap_or(PUBLIC), opcode, data))
    }

    fn overhear(&self, frame: &[u8], sink: Sink) -> bool {
        report_tags(self.decode(frame).and_then(Reply::if_understood), sink)
    }

    fn opcodes(&self) -> &'static [Opcode] {
        op::TABLE
    }

    fn envelope(&self) -> &'static str {
        "Length:1; Address:1; Opcode:1; Data:*; Checksum:2"
    }

    fn reply_envelope(&self) -> &'static str {
        "Length:1; Address:1; Opcode:1; Status:1; Data:*; Checksum:2"
    }

    fn coding(&self, opcode: u8, label: &'static str) -> Option<Coding> {
        codings::of(self.0, opcode, label)
    }

    fn can_compose(&self, opcode: u8) -> bool {
        // Only replies have these.
        !matches!(opcode, op::UNRECOGNISED | op::UNASKED)
    }

    fn risk_of(&self, request: &[u8]) -> Option<Risk> {
        match *request {
            [_, _, op::SET_ANTENNA_CHECK, 0 | 1, _, _] => None,
            [_, _, op::SET_ANTENNA_CHECK, ..] => Some(op::CALIBRATION),
            [_, _, op::SET_WORK_MODE, ..] if self.0 == Generation::G288 => Some(op::AMBIGUOUS),
            _ => None,
        }
    }

    fn sender(&self, frame: &[u8]) -> Option<Direction> {
        // A reply has a status, and comes from the reader's own address.
        let Some(reply) = Frame::open(frame).filter(|reply| reply.address != PUBLIC) else {
            return Some(Direction::Sent);
        };
        let has_tags = |generation| {
            let reads = record::of_round(generation, Numbering::Mask, reply.data);
            reads.is_some_and(|reads| !reads.is_empty())
        };
        let is_reply = match reply.opcode {
            op::UNRECOGNISED | op::UNASKED => true,
            op::INVENTORY => Generation::ALL.into_iter().any(has_tags),
            _ => false,
        };
        is_reply.then_some(Direction::Received)
    }

    fn meaning(&self, frame: &[u8]) -> Option<String> {
        words::of(self.decode(frame)?, &Frame::open(frame)?)
    }

    fn is_typical(&self, frame: &[u8]) -> bool {
        match (self.decode(frame), Frame::open(frame)) {
            (Some(Reply::Info(info)), _) => info.generation == self.0,
            (Some(Reply::Round { .. }), Some(frame)) if frame.opcode != op::GET_BUFFER => {
                record::of_round(self.0, Numbering::Mask, frame.data).is_some()
            }
            (Some(Reply::Unasked(_)), _) => true,
            _ => {
                let is_of_an_18 =
                    matches!(frame.get(2), Some(&(op::SET_WORK_MODE | op::GET_WORK_MODE)));
                is_of_an_18 && self.0 == Generation::G18
            }
        }
    }

    fn probe(&self, address: Option<u8>) -> Vec<u8> {
        enclose(address.unwrap_or(PUBLIC), op::GET_INFO, &[])
    }

    fn betrays_reader(&self, frame: &[u8]) -> bool {
        Frame::open(frame).is_some_and(|frame| match frame.opcode {
            op::UNRECOGNISED => frame.status == UNRECOGNISED,
            opcode => matches!(opcode, op::GET_INFO | op::INVENTORY | op::UNASKED),
        })
    }
}

impl Framing for UhfReader {
    fn scanner(&self) -> Scanner {
        Scanner {
            headers: None,
            address_at: None,
            checksum: Checksum::Crc(frame::crc),
            scan: frame::scan,
        }
    }
}
