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
    pub const ZERO: Self = Self(0);

    pub fn from_words([high, low]: [u16; 2]) -> Self {
        Self(u32::from(high) << 16 | u32::from(low))
    }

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
    KillPassword,
    AccessPassword,
    Epc,
    Tid,
    User,
}

impl Area {
    pub const ALL: [Self; 5] = [
        Self::KillPassword,
        Self::AccessPassword,
        Self::Epc,
        Self::Tid,
        Self::User,
    ];

    pub fn name(self) -> &'static str {
        [
            "Kill password",
            "Access password",
            "EPC bank",
            "TID bank",
            "User bank",
        ][self as usize]
    }
}

/// The value of an area's two lock bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockAction {
    Unlock = 0b00,
    Permaunlock = 0b01,
    Lock = 0b10,
    Permalock = 0b11,
}

impl LockAction {
    pub const ALL: [Self; 4] = [Self::Lock, Self::Unlock, Self::Permalock, Self::Permaunlock];

    pub fn is_permanent(self) -> bool {
        self as u8 & 1 == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lock {
    pub area: Area,
    pub action: LockAction,
}

impl Lock {
    /// Ten mask bits, then ten action bits. A plain lock or unlock leaves the permanent bit alone.
    pub fn payload(self) -> u32 {
        let shift = 8 - 2 * self.area as u32;
        let mask = if self.action.is_permanent() {
            0b11
        } else {
            0b10
        };
        mask << (shift + 10) | (self.action as u32) << shift
    }
}
