//! How much a cell looks like an EPC.

use std::borrow::Cow;

use super::{cell::of_binary, labelled};
use crate::{
    gen2::Epc,
    hex::{self, is_decimal},
    identity,
};

/// From so many digits on, hex is hardly anything but an EPC.
pub(super) const LONG_DIGITS: usize = 16;
/// The digits of the usual EPC, which has 96 bits.
pub(super) const USUAL_DIGITS: usize = 24;
/// A spreadsheet keeps so many digits of a number.
pub(super) const SPREADSHEET_DIGITS: usize = 15;
/// Fewer zeros and ones than this may well be hex.
const FEWEST_BINARY_DIGITS: usize = 80;
/// A longer cell is a text of its own, and is not searched for an EPC.
const LONGEST_CELL: usize = 1000;

/// From the least like to the most. The numbers weigh a cell when delimiters are compared.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    None = 0,
    /// Digits that make no whole words.
    Number = 1,
    /// A few words of hex, which could as well be a year or an article number.
    Short = 20,
    /// An identity that is spelled otherwise than as an EPC, or an EPC among other text.
    Wrapped = 30,
    /// Long hex, or an EPC URI.
    Long = 40,
}

/// Without the marks by which people keep a spreadsheet from taking it for a number, and those of
/// Python's bytes.
pub(super) fn bare(text: &str) -> Cow<'_, str> {
    match text.as_bytes() {
        [b'b', first @ (b'\'' | b'"'), .., last] if first == last => {
            let inside = &text[2..text.len() - 1];
            let bytes = inside
                .contains('\\')
                .then(|| hex::unescape(inside))
                .flatten();
            bytes.map_or(inside.into(), |bytes| hex::plain(&bytes).into())
        }
        _ => text
            .trim_start_matches(['\'', '='])
            .trim_matches('"')
            .into(),
    }
}

/// The exponent of a number such as `3.00833E+23`.
pub(super) fn exponent(text: &str) -> Option<u32> {
    let (mantissa, exponent) = text.split_once(['E', 'e'])?;
    let is_numeral = |byte| matches!(byte, b'0'..=b'9' | b'.' | b',');
    let is_number = !mantissa.is_empty() && mantissa.bytes().all(is_numeral);
    // Without a sign or a point, it is hex that happens to hold an E.
    let is_no_hex = exponent.starts_with('+') || mantissa.contains('.');
    if is_number && is_no_hex {
        exponent.parse().ok()
    } else {
        None
    }
}

pub(super) fn is_binary(text: &str) -> bool {
    text.len() >= FEWEST_BINARY_DIGITS && of_binary(text).is_ok()
}

/// Whether it starts as industry's identifiers do, with a data identifier and an agency, or as a
/// library's does, with its country.
pub(super) fn is_iso_identifier(text: &str) -> bool {
    let is_of_a_library =
        matches!(text.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z', b'-', ..]) && text.contains('.');
    let is_of_industry = match text
        .trim_start_matches(|first: char| first.is_ascii_digit())
        .as_bytes()
    {
        [b'A'..=b'Z', b'U', b'N', b'0'..=b'9', ..] | [b'A'..=b'Z', b'O', b'D', ..] => {
            text.starts_with(|first: char| first.is_ascii_digit())
        }
        [b'B', _, _, _, b'U', ..] => text.starts_with("7B"),
        _ => false,
    };
    (is_of_a_library || is_of_industry)
        && text.len() > 10
        && !text.contains(|c: char| c.is_ascii_lowercase() || c == ' ')
}

pub(super) fn likeness(text: &str) -> Likeness {
    if text.len() > LONGEST_CELL {
        return Likeness::None;
    }
    let text = &*bare(text);
    match (exponent(text), text.parse::<Epc>()) {
        _ if identity::is_uri(text) => Likeness::Long,
        (Some(exponent), _) if exponent as usize >= SPREADSHEET_DIGITS => Likeness::Long,
        (_, Ok(_)) if text.contains([',', '\t']) => Likeness::None,
        (_, Ok(epc)) if 2 * epc.as_bytes().len() >= LONG_DIGITS => Likeness::Long,
        (Some(_), _) | (_, Ok(_)) => Likeness::Short,
        _ if is_binary(text) || is_iso_identifier(text) => Likeness::Wrapped,
        _ if matches!(identity::elements_in(text), Some(Ok(_))) => Likeness::Wrapped,
        _ if is_decimal(text) => Likeness::Number,
        _ if labelled::find(text).is_some() => Likeness::Wrapped,
        _ => Likeness::None,
    }
}

/// Whether it was probably meant as an EPC, and so is no heading.
pub(super) fn is_an_attempt(text: &str) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_hexdigit).count();
    // At least a word's worth of digits, which are three quarters of the text.
    let is_mostly_hex = digits >= 4 && 4 * digits >= 3 * text.len();
    is_mostly_hex || likeness(text) != Likeness::None
}
