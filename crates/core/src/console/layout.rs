//! The notation in which opcode tables give the fields of a frame's data.
//!
//! `Label:size; Label:size`, with `|` between alternatives. A size is a number of bytes, `*` for
//! what the other fields leave, `epc` for the length that the PC before it gives, or `bits` for the
//! length that the field before it gives in bits. A `!` before a label marks a password.

use super::Field;
use crate::bytes;

/// The fields of the first alternative that takes up exactly this data, which starts at `offset`.
pub(super) fn fit(layout: &'static str, data: &[u8], offset: usize) -> Option<Vec<Field>> {
    layout
        .split('|')
        .find_map(|alternative| fit_one(alternative, data, offset))
}

fn fit_one(layout: &'static str, data: &[u8], offset: usize) -> Option<Vec<Field>> {
    let specs: Vec<_> = layout
        .split(';')
        .filter_map(|spec| spec.trim().rsplit_once(':'))
        .collect();
    let mut fields = Vec::new();
    let mut at = 0;
    let mut previous = 0_usize;
    for (index, &(label, size)) in specs.iter().enumerate() {
        let len = match size {
            "epc" => 2 * (previous >> 11),
            "bits" => previous.div_ceil(8),
            "*" => data.len().checked_sub(
                at + specs[index..]
                    .iter()
                    .filter_map(|spec| spec.1.parse::<usize>().ok())
                    .sum::<usize>(),
            )?,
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
