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

/// The fields of the first alternative that takes up exactly this data, which starts at `offset`.
pub(super) fn fit(layout: &'static str, data: &[u8], offset: usize) -> Option<Vec<Field>> {
    layout
        .split('|')
        .find_map(|alternative| fit_one(alternative, data, offset))
}

/// The label and the size of each field in one alternative.
pub(super) fn specs(layout: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    layout
        .split(';')
        .filter_map(|spec| spec.trim().rsplit_once(':'))
}

/// The bytes that the fields of a fixed size take together.
fn fixed_bytes(specs: &[(&str, &str)]) -> usize {
    let sizes = specs
        .iter()
        .map(|(_, size)| size.parse::<usize>().unwrap_or(0));
    sizes.sum()
}

fn meets(number: usize, condition: &str) -> Option<bool> {
    let (value, mask) = condition.split_once('/')?;
    let parse = |digits| usize::from_str_radix(digits, 16).ok();
    Some(number & parse(mask)? == parse(value)?)
}

fn fit_one(layout: &'static str, data: &[u8], offset: usize) -> Option<Vec<Field>> {
    let specs: Vec<_> = specs(layout).collect();
    let mut fields = Vec::new();
    let mut at = 0;
    let mut previous = 0_usize;
    for (index, &(label, size)) in specs.iter().enumerate() {
        let (size, condition) = size.split_once('=').unwrap_or((size, ""));
        let len = match size {
            _ if size.starts_with('@') => {
                let count = fields
                    .iter()
                    .find(|field: &&Field| field.label == &size[1..])?;
                2 * usize::from(data[count.bytes.end - 1 - offset])
            }
            "epc" => 2 * Pc(previous as u16).epc_words(),
            "bits" => previous.div_ceil(8),
            "*" => data.len().checked_sub(at + fixed_bytes(&specs[index..]))?,
            _ => size.parse().ok()?,
        };
        previous = bytes::number(data.get(at..at + len)?) as usize;
        if !condition.is_empty() && !meets(previous, condition)? {
            return None;
        }
        if len > 0 {
            fields.push(Field {
                label: label.trim_start_matches('!'),
                bytes: offset + at..offset + at + len,
                secret: label.starts_with('!'),
            });
        }
        at += len;
    }
    (at == data.len()).then_some(fields)
}
