//! Hex as people type it, and as the page shows it.

use crate::bytes;

/// Why typed text is not the hex that was wanted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HexError {
    /// It holds this character, which is no hex digit.
    #[error("“{0}” is not a hex digit. Use 0 to 9 and A to F.")]
    NotADigit(char),
    /// Its digits do not make whole bytes or words.
    #[error("{digits} hex digits are not a whole number of {unit}.")]
    Ragged {
        /// How many digits it has.
        digits: usize,
        /// What they should have filled.
        unit: &'static str,
    },
    /// It is too long or too short.
    #[error("{found} hex digits were given, where {wanted} are needed.")]
    Length {
        /// The length that it has.
        found: usize,
        /// The length that it should have, in words for people.
        wanted: &'static str,
    },
}

/// The value of each digit. Case, spaces, colons, dashes, commas and `0x` prefixes do not matter.
pub(crate) fn nibbles(text: &str) -> Result<Vec<u8>, HexError> {
    let is_separator = |c: char| c.is_whitespace() || matches!(c, ':' | '-' | ',');
    let digits = text
        .split(is_separator)
        .map(without_prefix)
        .flat_map(str::chars);
    digits.map(nibble).collect()
}

fn without_prefix(group: &str) -> &str {
    let rest = group.strip_prefix("0x").or(group.strip_prefix("0X"));
    rest.unwrap_or(group)
}

fn nibble(digit: char) -> Result<u8, HexError> {
    let value = digit.to_digit(16).ok_or(HexError::NotADigit(digit))?;
    Ok(value as u8)
}

/// Packs digits into bytes, filling an odd last one with zero bits.
pub(crate) fn pack(nibbles: &[u8]) -> Vec<u8> {
    nibbles
        .chunks(2)
        .map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0))
        .collect()
}

fn parse_in_units(text: &str, digits_each: usize, unit: &'static str) -> Result<Vec<u8>, HexError> {
    let nibbles = nibbles(text)?;
    if nibbles.len() % digits_each != 0 {
        return Err(HexError::Ragged {
            digits: nibbles.len(),
            unit,
        });
    }
    Ok(pack(&nibbles))
}

/// Bytes from hex as people type it.
pub fn parse(text: &str) -> Result<Vec<u8>, HexError> {
    parse_in_units(text, 2, "bytes (2 digits each)")
}

/// 16-bit words from hex as people type it.
pub fn parse_words(text: &str) -> Result<Vec<u16>, HexError> {
    let packed = parse_in_units(text, 4, "words (4 digits each)")?;
    Ok(bytes::to_words(&packed).unwrap_or_default())
}

/// The bytes of a string as Python and C print it, where a byte that prints stands for itself.
/// `None` if it has a character that is no byte, or an escape that those languages lack.
pub(crate) fn unescape(literal: &str) -> Option<Vec<u8>> {
    let mut characters = literal.chars();
    let mut bytes = Vec::new();
    while let Some(character) = characters.next() {
        if character != '\\' {
            bytes.push(u8::try_from(character).ok()?);
            continue;
        }
        bytes.push(match characters.next()? {
            'x' => nibble(characters.next()?).ok()? << 4 | nibble(characters.next()?).ok()?,
            '0' => 0x00,
            'a' => 0x07,
            'b' => 0x08,
            't' => b'\t',
            'n' => b'\n',
            'v' => 0x0B,
            'f' => 0x0C,
            'r' => b'\r',
            itself @ ('\\' | '\'' | '"') => itself as u8,
            _ => return None,
        });
    }
    Some(bytes)
}

/// Upper case, without spaces.
pub fn plain(bytes: &[u8]) -> String {
    ::hex::encode_upper(bytes)
}

/// Upper case, with a space after every `group` bytes.
pub fn grouped(bytes: &[u8], group: usize) -> String {
    let groups: Vec<_> = bytes.chunks(group.max(1)).map(plain).collect();
    groups.join(" ")
}

/// The bytes as ASCII, with a dot for each that does not print.
pub fn printable(bytes: &[u8]) -> String {
    let shown = |&byte| if prints(byte) { char::from(byte) } else { '.' };
    bytes.iter().map(shown).collect()
}

pub(crate) fn prints(byte: u8) -> bool {
    byte == b' ' || byte.is_ascii_graphic()
}

/// Whether it is one or more digits with no letter, and so could be a decimal number too.
pub(crate) fn is_decimal(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_case_and_prefixes_do_not_matter() {
        for text in [
            "e2 80 11 0A",
            "E2:80:11:0a",
            "e280-110a",
            "0xE280110A",
            "0xE2, 0x80, 0X11, 0x0a\n",
        ] {
            assert_eq!(parse(text), Ok(vec![0xE2, 0x80, 0x11, 0x0A]), "{text}");
        }
    }

    #[test]
    fn a_bad_digit_is_named() {
        assert_eq!(parse("E2G0"), Err(HexError::NotADigit('G')));
    }

    #[test]
    fn half_a_word_is_refused() {
        assert!(matches!(
            parse_words("E28011"),
            Err(HexError::Ragged { digits: 6, .. })
        ));
    }
}
