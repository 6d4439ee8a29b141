//! The operations on one tag that a Chainway command can carry.

use super::opcode as op;
use crate::{
    bytes::{self, join},
    gen2::Bank,
    reader::Qt,
    units::WordAddress,
};

/// Where in a tag's memory an operation starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// The memory bank.
    pub bank: Bank,
    /// The address of the first word.
    pub at: WordAddress,
}

/// What a [`Command::Tag`](super::Command::Tag) does to its tag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TagCommand {
    /// Reads this many words.
    Read(Span, u16),
    /// Writes these words.
    Write(Span, Vec<u16>),
    /// Changes the tag's locks.
    Lock {
        /// Gen2's twenty mask and action bits.
        payload: u32,
    },
    /// Silences the tag for good.
    Kill,
    /// Writes these words with Gen2's BlockWrite.
    BlockWrite(Span, Vec<u16>),
    /// Erases this many words.
    BlockErase(Span, u16),
    /// Sets a Monza 4QT's control word.
    SetQt(Qt),
    /// Reads a Monza 4QT's control word.
    GetQt,
    /// Reads a Monza 4QT's private map.
    QtRead {
        /// Whether the tag allows access only near the antenna.
        short_range: bool,
        /// Where it starts.
        span: Span,
        /// How many words.
        words: u16,
    },
    /// Writes a Monza 4QT's private map.
    QtWrite {
        /// Whether the tag allows access only near the antenna.
        short_range: bool,
        /// Where it starts.
        span: Span,
        /// The words to write.
        data: Vec<u16>,
    },
    /// Reads which blocks are permanently locked.
    ReadPermalocks {
        /// The memory bank.
        bank: Bank,
        /// The first group of 16 blocks, counted from 0.
        group: u16,
        /// How many groups.
        groups: u16,
    },
    /// Locks blocks permanently.
    BlockPermalock {
        /// The memory bank.
        bank: Bank,
        /// The first group of 16 blocks, counted from 0.
        group: u16,
        /// A word for each group, with the first block in its top bit.
        blocks: Vec<u16>,
    },
}

// The first field of a BlockPermalock.
const READ_LOCKS: u8 = 0;
const SET_LOCKS: u8 = 1;

impl Span {
    /// BlockPermalock lays its fields out like a read or a write, with groups in place of words.
    fn of_groups(bank: Bank, first: u16) -> Self {
        Self {
            bank,
            at: WordAddress(first),
        }
    }

    fn counting(self, words: u16) -> Vec<u8> {
        join!(
            [self.bank as u8],
            self.at.0.to_be_bytes(),
            words.to_be_bytes()
        )
    }

    fn holding(self, data: &[u16]) -> Vec<u8> {
        join!(self.counting(data.len() as u16), bytes::from_words(data))
    }
}

impl TagCommand {
    pub(super) fn parts(&self) -> (u8, Vec<u8>) {
        match self {
            Self::Read(span, words) => (op::READ, span.counting(*words)),
            Self::Write(span, data) => (op::WRITE, span.holding(data)),
            Self::Lock { payload } => (op::LOCK, bytes::three_bytes(*payload).into()),
            Self::Kill => (op::KILL, vec![]),
            // The manual's examples of these two show PC and EPC in place of the mask; its tables
            // are right.
            Self::BlockWrite(span, data) => (op::BLOCK_WRITE, span.holding(data)),
            Self::BlockErase(span, words) => (op::BLOCK_ERASE, span.counting(*words)),
            Self::SetQt(qt) => (
                op::SET_QT,
                vec![u8::from(qt.short_range) | u8::from(qt.public) << 1],
            ),
            Self::GetQt => (op::GET_QT, vec![]),
            Self::QtRead {
                short_range,
                span,
                words,
            } => (
                op::QT_READ,
                join!([u8::from(*short_range)], span.counting(*words)),
            ),
            Self::QtWrite {
                short_range,
                span,
                data,
            } => (
                op::QT_WRITE,
                join!([u8::from(*short_range)], span.holding(data)),
            ),
            Self::ReadPermalocks {
                bank,
                group,
                groups,
            } => {
                let span = Span::of_groups(*bank, *group);
                (op::PERMALOCK, join!([READ_LOCKS], span.counting(*groups)))
            }
            Self::BlockPermalock {
                bank,
                group,
                blocks,
            } => {
                let span = Span::of_groups(*bank, *group);
                (op::PERMALOCK, join!([SET_LOCKS], span.holding(blocks)))
            }
        }
    }
}
