//! Operations on one tag, as every family is asked for them.

use super::error::Refusal;
use crate::{
    gen2::{Bank, Epc, Lock, Mask, Pc},
    units::WordAddress,
};

/// Which tags an operation reaches: a Gen2 Select, or the reader's own match on the EPC.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selection {
    /// For readers whose `mask_bits` is above zero.
    Mask(Mask),
    /// For the others. It reaches every tag with this EPC, and perhaps those that start with it.
    Epc(Epc),
    /// Whatever is in the field. Drivers take it for reads only.
    Anyone,
}

/// What only some readers can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Gen2's BlockWrite.
    BlockWrite,
    /// Locking single blocks of User memory for good.
    BlockPermalock,
    /// ReadProtect, EAS and the config word.
    Nxp,
    /// Reading and setting a Monza 4QT's control word.
    Qt,
    /// Reading and writing a Monza 4QT's private memory while it shows its public one.
    QtPrivateAccess,
    /// Measuring what is heard on each channel.
    Spectrum,
    /// Sending an unmodulated carrier.
    Carrier,
    /// Measuring how much power an antenna sends back.
    ReturnLoss,
    /// Measuring the reader's own temperature.
    Temperature,
    /// Locks several areas in one command, as some chips need.
    LockPayload,
    /// Gen2's BlockErase.
    BlockErase,
    /// An inventory in a chosen Gen2 session.
    Session,
    /// An inventory of the tags whose flag is at B.
    TargetB,
    /// Stepping through powers, which would wear out a reader that saves each one.
    PowerSweep,
}

/// A Monza 4QT's control word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qt {
    /// Whether the tag allows access only near the antenna.
    pub short_range: bool,
    /// Whether it shows its public map in place of its private one.
    pub public: bool,
}

impl Qt {
    pub(crate) fn from_word(word: u16) -> Self {
        Self {
            short_range: word & 0x8000 != 0,
            public: word & 0x4000 != 0,
        }
    }

    /// The word as the tag holds it.
    pub fn word(self) -> u16 {
        u16::from(self.short_range) << 15 | u16::from(self.public) << 14
    }
}

/// One Gen2 command to a tag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// Reads words.
    Read {
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: WordAddress,
        /// How many words.
        words: u16,
    },
    /// Writes words, one after another.
    Write {
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: WordAddress,
        /// The words to write.
        data: Vec<u16>,
    },
    /// Changes the lock of one area.
    Lock(Lock),
    /// Gen2's twenty bits, for a reader with [`Feature::LockPayload`].
    LockPayload(u32),
    /// The password given to `access` is the kill password.
    Kill,
    /// Writes several words in one command.
    BlockWrite {
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: WordAddress,
        /// The words to write.
        data: Vec<u16>,
    },
    /// Sets words to zero.
    BlockErase {
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: WordAddress,
        /// How many words.
        words: u16,
    },
    /// Answers with a word for 16 blocks of User memory, the first block in its top bit.
    ReadPermalocks {
        /// The first group of 16 blocks, counted from 0.
        group: u16,
    },
    /// Locks blocks of User memory for good.
    BlockPermalock {
        /// Which 16 blocks, counted from 0.
        group: u16,
        /// A bit for each block that is to be locked, the first in the top bit.
        blocks: u16,
    },
    /// Has an NXP tag hide its EPC, or with `false` show it again.
    ReadProtect(bool),
    /// Sets or clears an NXP tag's anti-theft bit.
    Eas(bool),
    /// Flips these bits of an NXP config word, and answers with the word. Zero only reads it.
    ToggleConfig(u16),
    /// Answers with the control word.
    ReadQt,
    /// Sets a Monza 4QT's control word.
    WriteQt(Qt),
    /// Reads a Monza 4QT's private map while it shows its public one.
    ReadPrivate {
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: WordAddress,
        /// How many words.
        words: u16,
    },
    /// Writes a Monza 4QT's private map while it shows its public one.
    WritePrivate {
        /// The memory bank.
        bank: Bank,
        /// The address of the first word.
        at: WordAddress,
        /// The words to write.
        data: Vec<u16>,
    },
}

impl Operation {
    pub(crate) fn changes_tag(&self) -> bool {
        !matches!(
            self,
            Self::Read { .. }
                | Self::ReadPermalocks { .. }
                | Self::ToggleConfig(0)
                | Self::ReadQt
                | Self::ReadPrivate { .. }
        )
    }
}

impl Selection {
    /// The mask to send for an operation, which has to be a real one if a tag will change.
    pub(crate) fn mask_for(
        &self,
        operation: &Operation,
        max_bits: usize,
    ) -> Result<Mask, super::ReaderError> {
        match self {
            Self::Mask(mask) if (1..=max_bits).contains(&usize::from(mask.bits())) => {
                Ok(mask.clone())
            }
            Self::Anyone if !operation.changes_tag() => Ok(Mask::any()),
            _ => Err(Self::unusable()),
        }
    }

    pub(crate) fn unusable() -> super::ReaderError {
        super::ReaderError::Invalid("The reader cannot select that tag alone.".into())
    }
}

/// What one tag made of an operation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The tag as it identified itself before the operation, where the reader says.
    pub tag: Option<(Pc, Epc)>,
    /// Above one where the reader has merged answers that looked alike.
    pub times: u8,
    /// The words that the tag returned, if any, or its refusal.
    pub outcome: Result<Vec<u16>, Refusal>,
}

/// One command to an ISO 18000-6B tag, whose memory is counted in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Iso6bOperation {
    /// Reads bytes.
    Read {
        /// The address of the first byte.
        at: u8,
        /// How many bytes.
        len: u8,
    },
    /// Writes bytes.
    Write {
        /// The address of the first byte.
        at: u8,
        /// The bytes to write.
        data: Vec<u8>,
    },
    /// For good: ISO 18000-6B has no unlock.
    Lock {
        /// The byte's address.
        at: u8,
    },
    /// Asks whether a byte is locked.
    QueryLock {
        /// The byte's address.
        at: u8,
    },
}
