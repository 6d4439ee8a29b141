//! What the EPC Gen2 air protocol defines, and so all reader families share.

mod chip;
mod epc;
pub(crate) mod facts;
mod lock;
mod mask;
mod text;

pub use chip::Chip;
pub(crate) use epc::{Announcement, Xpc, crc};
pub use epc::{Epc, Pc, Tid};
pub use lock::{Area, Lock, LockAction, Password};
pub use mask::Mask;
pub use text::PaddedText;

/// One of a tag's four memory banks, numbered as on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bank {
    /// The kill password and the access password.
    Reserved = 0,
    /// The CRC, the PC and the EPC.
    Epc = 1,
    /// The chip's maker, its model and often a serial number.
    Tid = 2,
    /// Memory for any use, which many chips lack.
    User = 3,
}

impl Bank {
    /// Every bank, in the order of its number.
    pub const ALL: [Self; 4] = [Self::Reserved, Self::Epc, Self::Tid, Self::User];

    pub(crate) fn from_bits(bits: u8) -> Self {
        Self::ALL[usize::from(bits & 3)]
    }

    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reserved => "Reserved",
            Self::Epc => "EPC",
            Self::Tid => "TID",
            Self::User => "User",
        }
    }
}

/// Which of a tag's four inventoried flags a round uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Session {
    /// The flag lasts only while the tag has power.
    S0,
    /// The flag lasts for a few seconds, with or without power.
    S1,
    /// The flag lasts while the tag has power, and for some seconds after.
    S2,
    /// Like S2, with a flag of its own.
    S3,
}

impl Session {
    /// Every session, in the order of its number.
    pub const ALL: [Self; 4] = [Self::S0, Self::S1, Self::S2, Self::S3];
}

/// The state of the inventoried flag in which a tag answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The state in which a tag starts.
    A,
    /// The state that answering under A leaves it in.
    B,
}
