//! Settings that a reader packs into one word of bits.

use crate::{
    gen2::{Session, Target},
    reader::{
        ReaderError, Setting, Value, Values,
        coding::{Coding, Part},
    },
};

/// A run of bits in a word.
#[derive(Clone, Copy)]
pub(crate) struct Bits {
    lowest: u32,
    highest: u32,
}

impl Bits {
    /// The bits from `lowest` to `highest`, both included. Bit 0 is the word's least significant.
    pub const fn span(lowest: u32, highest: u32) -> Self {
        Self { lowest, highest }
    }

    pub const fn one(bit: u32) -> Self {
        Self::span(bit, bit)
    }

    fn largest_value(self) -> u32 {
        (2 << (self.highest - self.lowest)) - 1
    }

    pub fn get(self, word: u32) -> u32 {
        (word >> self.lowest) & self.largest_value()
    }

    /// The word with this value in these bits.
    pub fn set(self, word: u32, value: u32) -> u32 {
        let others = word & !(self.largest_value() << self.lowest);
        others | (value << self.lowest)
    }

    /// Says which setting these bits stand for.
    pub fn hold(self, setting: Setting) -> BitField {
        BitField {
            setting,
            bits: self,
        }
    }
}

/// A setting, and its place in the word.
pub(crate) struct BitField {
    setting: Setting,
    bits: Bits,
}

pub(crate) fn settings(fields: &[BitField]) -> Vec<Setting> {
    fields.iter().map(|field| field.setting.clone()).collect()
}

/// The word as the Console explains and composes it.
pub(crate) fn coding(fields: impl IntoIterator<Item = BitField>) -> Coding {
    let part = |BitField { setting, bits }| {
        Part::new(setting).in_bits(bits.largest_value() << bits.lowest)
    };
    Coding(fields.into_iter().map(part).collect())
}

pub(crate) fn unpack(fields: &[BitField], word: u32) -> Vec<Value> {
    let value = |field: &BitField| field.setting.value_of(field.bits.get(word));
    fields.iter().map(value).collect()
}

/// Bits that belong to no field keep their value.
pub(crate) fn pack(
    fields: &[BitField],
    mut word: u32,
    values: &mut Values,
) -> Result<u32, ReaderError> {
    for BitField { setting, bits } in fields {
        let value: u32 = values.int()?;
        if value > bits.largest_value() {
            let why = format!("{} has no code 0x{value:02X}.", setting.label);
            return Err(ReaderError::Invalid(why));
        }
        word = bits.set(word, value);
    }
    Ok(word)
}

/// Where a family's word holds the parts of a Gen2 Query that decide which tags answer.
pub(crate) struct QueryBits {
    pub sel: Bits,
    pub session: Bits,
    pub target: Bits,
}

impl QueryBits {
    pub fn with_session(&self, word: u32, session: Session, target: Target) -> u32 {
        let word = self.session.set(word, session as u32);
        self.target.set(word, target as u32)
    }

    /// The word under which tags answer whatever their SL flag is.
    pub fn asking_all_tags(&self, word: u32) -> u32 {
        const ALL: u32 = 0;
        self.sel.set(word, ALL)
    }
}
