//! Operations on one tag, as every family is asked for them.

use super::error::Refusal;
use crate::{
    gen2::{Bank, Epc, Lock, Mask, Pc},
    units::WordAddress,
};

/// Which tags an operation is let loose on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Aim {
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
    BlockWrite,
    BlockPermalock,
    /// ReadProtect, EAS and the config word.
    Nxp,
    Qt,
    /// Reading and writing a Monza 4QT's private memory while it shows its public one.
    QtPrivateAccess,
    Spectrum,
    Carrier,
    ReturnLoss,
    Temperature,
    /// Locks several areas in one command, as some chips need.
    LockPayload,
    BlockErase,
}

/// A Monza 4QT's control word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qt {
    pub short_range: bool,
    pub public: bool,
}

impl Qt {
    pub(crate) fn from_word(word: u16) -> Self {
        Self {
            short_range: word & 0x8000 != 0,
            public: word & 0x4000 != 0,
        }
    }

    pub fn word(self) -> u16 {
        u16::from(self.short_range) << 15 | u16::from(self.public) << 14
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    Read {
        bank: Bank,
        at: WordAddress,
        words: u16,
    },
    Write {
        bank: Bank,
        at: WordAddress,
        data: Vec<u16>,
    },
    Lock(Lock),
    /// Gen2's twenty bits, for a reader with [`Feature::LockPayload`].
    LockPayload(u32),
    /// The password given to `access` is the kill password.
    Kill,
    BlockWrite {
        bank: Bank,
        at: WordAddress,
        data: Vec<u16>,
    },
    BlockErase {
        bank: Bank,
        at: WordAddress,
        words: u16,
    },
    /// Answers with a word for 16 blocks of User memory, the first block in its top bit.
    ReadPermalocks {
        group: u16,
    },
    BlockPermalock {
        group: u16,
        blocks: u16,
    },
    ReadProtect(bool),
    Eas(bool),
    /// Flips these bits of an NXP config word, and answers with the word. Zero only reads it.
    ToggleConfig(u16),
    /// Answers with the control word.
    ReadQt,
    WriteQt(Qt),
    ReadPrivate {
        bank: Bank,
        at: WordAddress,
        words: u16,
    },
    WritePrivate {
        bank: Bank,
        at: WordAddress,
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

impl Aim {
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
        super::ReaderError::Invalid("The reader cannot be aimed at that tag alone.".into())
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
    pub outcome: Result<Vec<u16>, Refusal>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Iso6bOperation {
    Read {
        at: u8,
        len: u8,
    },
    Write {
        at: u8,
        data: Vec<u8>,
    },
    /// For good: ISO 18000-6B has no unlock.
    Lock {
        at: u8,
    },
    QueryLock {
        at: u8,
    },
}
