//! What the EPC Gen2 air protocol defines, and so all reader families share.

mod chip;
mod epc;
pub(crate) mod facts;
mod lock;
mod mask;

pub use chip::Chip;
pub use epc::{Epc, Pc, Tid};
pub(crate) use epc::{Xpc, crc, split_pc_and_epc, split_xpc};
pub use lock::{Area, Lock, LockAction, Password};
pub use mask::Mask;

/// One of a tag's four memory banks, numbered as on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bank {
    Reserved = 0,
    Epc = 1,
    Tid = 2,
    User = 3,
}

impl Bank {
    pub const ALL: [Self; 4] = [Self::Reserved, Self::Epc, Self::Tid, Self::User];

    pub(crate) fn from_bits(bits: u8) -> Self {
        Self::ALL[usize::from(bits & 3)]
    }

    pub fn name(self) -> &'static str {
        ["Reserved", "EPC", "TID", "User"][self as usize]
    }
}

/// Which of a tag's four inventoried flags a round uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Session {
    S0,
    S1,
    S2,
    S3,
}

impl Session {
    pub const ALL: [Self; 4] = [Self::S0, Self::S1, Self::S2, Self::S3];
}

/// The state of the inventoried flag in which a tag answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    A,
    B,
}
