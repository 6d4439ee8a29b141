//! The identifiers of ISO 17363 to 17367, which the VDA's recommendations use too.

use crate::{bits::BitReader, text::is_digits};

const CODE_BITS: usize = 6;
const END_OF_TEXT: u8 = 0x21;
/// Without an end mark, writers fill the last word with these.
const FILLERS: [u8; 2] = [0x20, 0x00];

fn character(code: u8) -> Option<char> {
    match code {
        0x00..=0x1D => Some(char::from(code + 0x40)),
        0x20 | 0x28..=0x3F => Some(char::from(code)),
        // The separators and the reserved codes have no place in an identifier.
        _ => None,
    }
}

pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let mut bits = BitReader::new(bytes);
    let mut codes: Vec<u8> = std::iter::from_fn(|| Some(bits.take(CODE_BITS)? as u8)).collect();
    match codes.iter().position(|&code| code == END_OF_TEXT) {
        Some(end) => codes.truncate(end),
        None => while codes.pop_if(|code| FILLERS.contains(code)).is_some() {},
    }
    codes.into_iter().map(character).collect()
}

/// `None` for free text, and for an issuing agency whose company numbers are of unknown length.
pub(super) fn split(identifier: &str) -> Option<Vec<(&'static str, &str)>> {
    let digits = identifier.bytes().take_while(u8::is_ascii_digit).count();
    let (data_identifier, rest) = identifier.split_at_checked(digits + 1)?;
    if digits > 3 || !data_identifier.ends_with(|letter: char| letter.is_ascii_uppercase()) {
        return None;
    }
    let mut parts = vec![("Data identifier", data_identifier)];
    if data_identifier == "7B" {
        parts.push(("Container number", rest));
        return (rest.len() == 11).then_some(parts);
    }

    let (agency, rest) = rest.split_at_checked(2)?;
    let (name, length) = match agency {
        "UN" => ("DUNS number", 9),
        "OD" => ("Odette company code", 4),
        _ => return None,
    };
    let (company, own) = rest.split_at_checked(length)?;
    if own.is_empty() || (agency == "UN" && !is_digits(company)) {
        return None;
    }
    parts.push((name, company));
    match (data_identifier, own.rsplit_once('+')) {
        ("37S", Some((part, serial))) => parts.extend([("Part number", part), ("Serial", serial)]),
        ("25S", _) => parts.push(("Serial", own)),
        ("1J" | "3J" | "4J" | "5J" | "6J", _) => parts.push(("Package number", own)),
        _ => parts.push(("Number", own)),
    }
    Some(parts)
}
