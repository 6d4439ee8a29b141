//! A pattern of bits that picks tags out of a field.

use std::fmt;

use super::{Bank, Epc};
use crate::{
    hex::{self, HexError},
    units::BitAddress,
};

/// Bits that a tag must hold at some place in its memory, as in a Gen2 Select.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask {
    bank: Bank,
    start: BitAddress,
    bits: u16,
    pattern: Vec<u8>,
}

impl Mask {
    /// Where the EPC starts in its bank, after the CRC and the PC.
    pub const EPC_START: BitAddress = BitAddress(32);

    /// The first `bits` bits of `pattern`, or all of them if it has fewer.
    pub fn new(bank: Bank, start: BitAddress, pattern: &[u8], bits: usize) -> Self {
        let bits = bits.min(8 * pattern.len()).min(u16::MAX.into());
        let mut pattern = pattern[..bits.div_ceil(8)].to_vec();
        if let Some(last) = pattern.last_mut() {
            let unused_bits = bits.next_multiple_of(8) - bits;
            *last &= 0xFF << unused_bits;
        }
        Self {
            bank,
            start,
            bits: bits as u16,
            pattern,
        }
    }

    /// Four bits for each digit typed.
    pub fn parse(bank: Bank, start: BitAddress, text: &str) -> Result<Self, HexError> {
        let digits = hex::nibbles(text)?;
        if digits.len() > 4 * Epc::MAX_WORDS {
            return Err(HexError::Length {
                found: digits.len(),
                wanted: "at most 124",
            });
        }
        let bits = 4 * digits.len();
        Ok(Self::new(bank, start, &hex::pack(&digits), bits))
    }

    /// The empty mask, which every tag matches.
    pub fn any() -> Self {
        Self::new(Bank::Reserved, BitAddress(0), &[], 0)
    }

    /// The bank that is compared.
    pub fn bank(&self) -> Bank {
        self.bank
    }

    /// The first bit that is compared.
    pub fn start(&self) -> BitAddress {
        self.start
    }

    /// How many bits are compared.
    pub fn bits(&self) -> u16 {
        self.bits
    }

    /// The bits, the first in the top of the first byte.
    pub fn pattern(&self) -> &[u8] {
        &self.pattern
    }
}

impl fmt::Display for Mask {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let digits = &hex::plain(&self.pattern)[..usize::from(self.bits).div_ceil(4)];
        match (self.bank, self.start) {
            (Bank::Epc, Self::EPC_START) | (Bank::Tid | Bank::User, BitAddress(0)) => {
                write!(f, "{} starts with {digits}", self.bank.name())
            }
            (bank, start) => write!(
                f,
                "{} bank holds {digits} from bit {}",
                bank.name(),
                start.0
            ),
        }
    }
}
