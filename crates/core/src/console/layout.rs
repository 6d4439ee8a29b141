//! The notation in which opcode tables give the fields of a frame's data.
//!
//! `Label:size; Label:size`, with `|` between alternatives. A size is a number of bytes, `*` for
//! what the other fields leave, `epc` for the length that the PC before it gives, or `bits` for the
//! length that the field before it gives in bits. A `!` before a label marks a password.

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

fn fit_one(layout: &'static str, data: &[u8], offset: usize) -> Option<Vec<Field>> {
    let specs: Vec<_> = specs(layout).collect();
    let mut fields = Vec::new();
    let mut at = 0;
    let mut previous = 0_usize;
    for (index, &(label, size)) in specs.iter().enumerate() {
        let len = match size {
            "epc" => 2 * Pc(previous as u16).epc_words(),
            "bits" => previous.div_ceil(8),
            "*" => data.len().checked_sub(at + fixed_bytes(&specs[index..]))?,
            _ => size.parse().ok()?,
        };
        previous = bytes::number(data.get(at..at + len)?) as usize;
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
