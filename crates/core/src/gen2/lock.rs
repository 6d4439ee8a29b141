//! Passwords and the Lock command's payload.

use std::{fmt, str::FromStr};

use crate::{
    bytes,
    hex::{self, HexError},
};

/// An access or kill password. It never prints its value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Password(pub u32);

impl Password {
    /// The password of a new tag, which protects nothing.
    pub const ZERO: Self = Self(0);

    /// From its two words in the Reserved bank, the high one first.
    pub fn from_words([high, low]: [u16; 2]) -> Self {
        Self(u32::from(high) << 16 | u32::from(low))
    }

    /// Its two words in the Reserved bank, the high one first.
    pub fn words(self) -> [u16; 2] {
        [(self.0 >> 16) as u16, self.0 as u16]
    }

    pub(crate) fn to_bytes(self) -> [u8; 4] {
        self.0.to_be_bytes()
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Password(••••••••)")
    }
}

impl FromStr for Password {
    type Err = HexError;

    fn from_str(text: &str) -> Result<Self, HexError> {
        match hex::nibbles(text)? {
            digits if digits.len() == 8 => Ok(Self(bytes::number(&hex::pack(&digits)))),
            digits => Err(HexError::Length {
                found: digits.len(),
                wanted: "8",
            }),
        }
    }
}

/// A part of a tag's memory with lock bits of its own, in the payload's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Area {
    /// The kill password, whose lock covers reading too.
    KillPassword,
    /// The access password, whose lock covers reading too.
    AccessPassword,
    /// The EPC bank.
    Epc,
    /// The TID bank.
    Tid,
    /// The User bank.
    User,
}

impl Area {
    /// Every area, in the order of Gen2's lock payload.
    pub const ALL: [Self; 5] = [
        Self::KillPassword,
        Self::AccessPassword,
        Self::Epc,
        Self::Tid,
        Self::User,
    ];

    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::KillPassword => "Kill password",
            Self::AccessPassword => "Access password",
            Self::Epc => "EPC bank",
            Self::Tid => "TID bank",
            Self::User => "User bank",
        }
    }
}

/// The value of an area's two lock bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockAction {
    /// It is open to anyone, and can be locked later.
    Unlock = 0b00,
    /// It is open to anyone, for good.
    Permaunlock = 0b01,
    /// It needs the access password.
    Lock = 0b10,
    /// It is closed to everyone, for good.
    Permalock = 0b11,
}

impl LockAction {
    /// Every action.
    pub const ALL: [Self; 4] = [Self::Lock, Self::Unlock, Self::Permalock, Self::Permaunlock];

    /// Whether it can never be undone.
    pub fn is_permanent(self) -> bool {
        matches!(self, Self::Permalock | Self::Permaunlock)
    }
}

/// A change to the lock of one area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lock {
    /// What is locked or unlocked.
    pub area: Area,
    /// What is done to it.
    pub action: LockAction,
}

impl Lock {
    /// Ten mask bits, then ten action bits. A plain lock or unlock leaves the permanent bit alone.
    pub fn payload(self) -> u32 {
        const ACTION_BITS: u32 = 10;
        // The areas have two bits each, the first of them at the top.
        let shift = 2 * (Area::User as u32 - self.area as u32);
        let mask = if self.action.is_permanent() {
            0b11
        } else {
            0b10
        };
        mask << (shift + ACTION_BITS) | (self.action as u32) << shift
    }
}
