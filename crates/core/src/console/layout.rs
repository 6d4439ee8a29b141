//! The notation in which opcode tables give the fields of a frame's data.
//!
//! `Label:size; Label:size`, with `|` between alternatives. A `!` before a label marks a password.
//! A size is one of these:
//!
//! - A number of bytes. With `=value/mask` after it, in hex, the alternative holds only if those
//!   bits of the field have that value.
//! - `*`, for what the other fields leave.
//! - `epc`, for the length that the PC before it gives.
//! - `bits`, for the length that the field before it gives in bits.
//! - `@Label`, for as many words as the earlier field with that label gives.

use super::Field;
use crate::{bytes, gen2::Pc};

/// How long a field is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Size {
    Bytes(usize),
    Rest,
    Epc,
    Bits,
    /// As many words as the field with this label gives.
    Words(&'static str),
}

/// Bits that a field must have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Condition {
    pub value: u32,
    pub mask: u32,
}

/// One field of a layout.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spec {
    pub label: &'static str,
    pub is_secret: bool,
    pub size: Size,
    pub condition: Option<Condition>,
}

impl Spec {
    fn parse(text: &'static str) -> Option<Self> {
        let (label, size) = text.trim().rsplit_once(':')?;
        let (size, condition) = size.split_once('=').unwrap_or((size, ""));
        let size = match size {
            "*" => Size::Rest,
            "epc" => Size::Epc,
            "bits" => Size::Bits,
            _ => match size.strip_prefix('@') {
                Some(count) => Size::Words(count),
                None => Size::Bytes(size.parse().ok()?),
            },
        };
        Some(Self {
            label: label.trim_start_matches('!'),
            is_secret: label.starts_with('!'),
            size,
            condition: Condition::parse(condition),
        })
    }

    /// Its length in bytes after these fields, with their numbers. `None` if it takes the rest.
    pub fn length_after(&self, earlier: &[(&'static str, u32)]) -> Option<usize> {
        let previous = earlier.last().map_or(0, |&(_, number)| number);
        Some(match self.size {
            Size::Bytes(length) => length,
            Size::Rest => return None,
            Size::Epc => 2 * Pc(previous as u16).epc_words(),
            Size::Bits => previous.div_ceil(8) as usize,
            Size::Words(count) => {
                let words = earlier.iter().find(|&&(label, _)| label == count);
                2 * words.map_or(0, |&(_, words)| words as usize)
            }
        })
    }

    pub fn accepts(&self, number: u32) -> bool {
        self.condition
            .is_none_or(|Condition { value, mask }| number & mask == value)
    }
}

impl Condition {
    fn parse(text: &str) -> Option<Self> {
        let (value, mask) = text.split_once('/')?;
        let parse = |digits| u32::from_str_radix(digits, 16).ok();
        Some(Self {
            value: parse(value)?,
            mask: parse(mask)?,
        })
    }
}

/// The fields of each alternative.
pub(super) fn alternatives(layout: &'static str) -> impl Iterator<Item = Vec<Spec>> {
    layout
        .split('|')
        .map(|alternative| specs(alternative).collect())
}

/// The fields of a layout that has no alternatives.
pub(super) fn specs(layout: &'static str) -> impl Iterator<Item = Spec> {
    layout.split(';').filter_map(Spec::parse)
}

/// The fields of the first alternative that takes up exactly this data, which starts at `offset`.
pub(super) fn fit(layout: &'static str, data: &[u8], offset: usize) -> Option<Vec<Field>> {
    alternatives(layout).find_map(|specs| fit_one(&specs, data, offset))
}

/// The bytes that the fields of a fixed size take together.
fn fixed_bytes(specs: &[Spec]) -> usize {
    let length = |spec: &Spec| match spec.size {
        Size::Bytes(length) => length,
        _ => 0,
    };
    specs.iter().map(length).sum()
}

fn fit_one(specs: &[Spec], data: &[u8], offset: usize) -> Option<Vec<Field>> {
    let mut fields = Vec::new();
    let mut numbers = Vec::new();
    let mut at = 0;
    for (index, spec) in specs.iter().enumerate() {
        let rest = data.len().checked_sub(at + fixed_bytes(&specs[index..]));
        let length = spec.length_after(&numbers).or(rest)?;
        let number = bytes::number(data.get(at..at + length)?);
        if !spec.accepts(number) {
            return None;
        }
        numbers.push((spec.label, number));
        if length > 0 {
            fields.push(Field {
                label: spec.label,
                bytes: offset + at..offset + at + length,
                secret: spec.is_secret,
            });
        }
        at += length;
    }
    (at == data.len()).then_some(fields)
}
