//! The identifiers of ISO 28560-4, in URN Code 40 with its escapes.

use crate::{
    bits::BitReader,
    text::{code_40_group, is_digits},
};

const LONG_NUMBER: u8 = 0xFB;
/// This and the two codes after it announce a character of one, two and three bytes of UTF-8.
const ONE_BYTE_CHARACTER: u8 = 0xFC;
const FEWEST_DIGITS: usize = 9;
const FEWEST_BYTES: usize = 4;

pub(super) fn decode(mut bytes: &[u8]) -> Option<String> {
    let mut identifier = String::new();
    loop {
        bytes = match *bytes {
            [] | [0] | [0, 0, ..] => return Some(identifier),
            [LONG_NUMBER, sizes, ref rest @ ..] => {
                let digit_count = FEWEST_DIGITS + usize::from(sizes >> 4);
                let (number, rest) =
                    rest.split_at_checked(FEWEST_BYTES + usize::from(sizes & 0x0F))?;
                identifier +=
                    &BitReader::new(number).take_decimal(8 * number.len(), digit_count)?;
                rest
            }
            [escape @ ONE_BYTE_CHARACTER..=0xFE, ref rest @ ..] => {
                let (character, rest) =
                    rest.split_at_checked(1 + usize::from(escape - ONE_BYTE_CHARACTER))?;
                let character: char = std::str::from_utf8(character).ok()?.parse().ok()?;
                identifier.push(Some(character).filter(|character| !character.is_control())?);
                rest
            }
            [high, low, ref rest @ ..] => {
                let group = code_40_group(u16::from_be_bytes([high, low]).into())?;
                identifier.extend(group.into_iter().flatten());
                rest
            }
            [_] => return None,
        };
    }
}

/// `None` for an item number alone, and where the parts cannot be told.
pub(super) fn split(identifier: &str) -> Option<Vec<(&'static str, &str)>> {
    // An ISIL has a hyphen after its country.
    let is_isil = |part: &str| part.contains('-');
    let is_set = |part: &str| matches!(part.len(), 2 | 4 | 6) && is_digits(part);
    let parts: Vec<_> = identifier.split('.').collect();
    let names: &[_] = match *parts {
        [library, _, set] if is_isil(library) && is_set(set) => {
            &["Library", "Item number", "Set information"]
        }
        [library, _] if is_isil(library) => &["Library", "Item number"],
        [_, set] if is_set(set) => &["Item number", "Set information"],
        _ => return None,
    };
    Some(names.iter().copied().zip(parts).collect())
}
