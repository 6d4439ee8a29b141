//! What a UHFReader sends.

use super::{
    error::{self, ALARM, FINISHED, HEARTBEAT, MEMORY_FULL, NO_TAG, STATISTICS, SUCCESS},
    frame::Frame,
    generation::Generation,
    opcode as op,
    record::{self, Numbering},
    region::Plan,
    work_mode::WorkMode,
};
use crate::{
    kit::{self, Reads},
    reader::{Event, Refusal, Sink, TagRead},
};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Reply {
    /// A command was carried out. Most return no data.
    Done(Vec<u8>),
    Failed(Refusal),
    Info(Info),
    WorkMode(WorkMode),
    /// A frame of a round. `reads` is `None` if its records do not fill it.
    Round {
        status: u8,
        reads: Option<Reads>,
    },
    /// A tag from a reader that reads by itself.
    Unasked(TagRead),
    /// Statistics, a heartbeat or an alarm, which no request waits for.
    Notice,
}

/// The reply to "Get reader information".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Info {
    pub address: u8,
    pub generation: Generation,
    pub firmware: [u8; 2],
    /// The maker's code for the model. Clones invent their own.
    pub model: u8,
    pub plan: Plan,
    /// `None` if the reader does not know.
    pub dbm: Option<u8>,
    /// The longest that a command may take, in tenths of a second. Zero is no limit.
    pub scan_time: u8,
    /// A bit for each port that is in use.
    pub antennas: u8,
    pub checks_antenna: bool,
}

impl Info {
    fn parse(address: u8, data: &[u8]) -> Option<Self> {
        const UNKNOWN_POWER: u8 = 0xFF;
        let generation = Generation::of_info(data.len())?;
        let &[
            major,
            minor,
            model,
            _protocols,
            max,
            min,
            dbm,
            scan_time,
            ref rest @ ..,
        ] = data
        else {
            return None;
        };
        let (antennas, checks_antenna) = match *rest {
            [antennas, _, _, check, ..] => (antennas, check != 0),
            _ => (1, false),
        };
        Some(Self {
            address,
            generation,
            firmware: [major, minor],
            model,
            plan: Plan::unpack([max, min]),
            dbm: (dbm != UNKNOWN_POWER).then_some(dbm),
            scan_time,
            antennas,
            checks_antenna,
        })
    }

    /// The ports in use, counted from 1.
    pub fn ports_in_use(&self) -> Vec<u8> {
        let is_in_use = |port: &u8| self.antennas & (1 << (port - 1)) != 0;
        (1..=8).filter(is_in_use).collect()
    }
}

impl Reply {
    /// Takes a whole frame. `None` if its contents make no sense.
    #[inline]
    pub fn decode(generation: Generation, numbering: Numbering, frame: &[u8]) -> Option<Self> {
        let Frame {
            address,
            opcode,
            status,
            data,
        } = Frame::open(frame)?;
        Some(match (opcode, status) {
            (op::INVENTORY | op::SINGLE_TAG, FINISHED..=MEMORY_FULL) => {
                let parse = |generation| record::of_round(generation, numbering, data);
                let reads = parse(generation).or_else(|| parse(generation.look_alike()?));
                Self::Round { status, reads }
            }
            (op::INVENTORY | op::SINGLE_TAG, NO_TAG) => Self::Round {
                status,
                reads: Some(Reads::default()),
            },
            (op::GET_BUFFER, FINISHED..=MEMORY_FULL) => Self::Round {
                status,
                reads: record::of_buffer(numbering, data),
            },
            (op::UNASKED, SUCCESS) => Self::Unasked(record::unasked(generation, numbering, data)?),
            (op::UNASKED, HEARTBEAT | ALARM) | (_, STATISTICS) => Self::Notice,
            (op::GET_INFO, SUCCESS) => Self::Info(Info::parse(address, data)?),
            (op::GET_WORK_MODE, SUCCESS) => Self::WorkMode(WorkMode::of_18(data)?),
            (op::GET_AUTO_READ, SUCCESS) => Self::WorkMode(WorkMode::of_288(data)?),
            (op::READ_ALONG | op::MATCH_EPC, FINISHED..=MEMORY_FULL) | (_, SUCCESS) => {
                Self::Done(data.into())
            }
            _ => Self::Failed(error::refusal(status, data)),
        })
    }

    /// `None` for a round's frame whose records cannot be read.
    #[inline]
    pub fn if_understood(self) -> Option<Self> {
        (!matches!(self, Self::Round { reads: None, .. })).then_some(self)
    }
}

impl kit::Reply for Reply {
    fn is_done(&self) -> bool {
        matches!(self, Self::Done(_))
    }

    fn refusal(&self) -> Option<Refusal> {
        match self {
            Self::Failed(refusal) => Some(*refusal),
            _ => None,
        }
    }

    #[inline]
    fn report_tags(self, sink: Sink) {
        match self {
            Self::Round {
                reads: Some(reads), ..
            } => reads.report(sink),
            Self::Unasked(read) => sink(Event::Tag(read)),
            _ => {}
        }
    }
}
