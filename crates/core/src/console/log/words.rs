//! The words of a log's line, and the bytes that each could stand for.

use std::ops::Range;

use crate::hex::{self, is_decimal};

/// Words that a program's source has between its bytes.
const CASTS: [&str; 12] = [
    "byte", "sbyte", "tobyte", "cbyte", "char", "chr", "unsigned", "uint8", "t", "u8", "int", "as",
];
/// A time has up to four groups of digits, and a date three.
const MOST_GROUPS_OF_A_TIME: usize = 4;

/// The base of a number that does not state its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Base {
    Hex,
    Decimal,
}

/// A run of letters and digits, with the marks that join those of a number, a time or a path.
#[derive(Clone)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub place: Range<usize>,
}

pub(super) fn words(line: &str) -> impl Iterator<Item = Word<'_>> {
    let is_inside = |c: char| c.is_ascii_alphanumeric() || ":-.".contains(c);
    let mut start = 0;
    std::iter::from_fn(move || {
        loop {
            start += line[start..].find(is_inside)?;
            let rest = &line[start..];
            let ends_it = |&(at, c): &(usize, char)| {
                let is_exponents_sign = c == '+' && awaits_exponent(&rest[..at]);
                !is_inside(c) && !is_exponents_sign
            };
            let length = rest
                .char_indices()
                .find(ends_it)
                .map_or(rest.len(), |(at, _)| at);
            let word = Word {
                text: &rest[..length],
                place: start..start + length,
            };
            start += length;
            if word.text.bytes().any(|byte| byte.is_ascii_alphanumeric()) {
                return Some(word);
            }
        }
    })
}

/// Whether it is like the `2.500e` of `2.500e+00`.
fn awaits_exponent(text: &str) -> bool {
    let mantissa = text
        .strip_suffix(['e', 'E'])
        .and_then(|number| number.split_once('.'));
    mantissa.is_some_and(|(whole, fraction)| is_decimal(whole) && is_decimal(fraction))
}

/// The digits of a number that says that it is hex, as `0xBB` and `BBh` do.
fn marked_hex(text: &str) -> Option<&str> {
    let prefixed = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    // Rust and Kotlin put a type after the digits.
    let prefixed = prefixed.map(|digits| {
        digits
            .trim_end_matches("u8")
            .trim_end_matches(".toByte")
            .trim_end_matches(['u', 'U'])
    });
    let suffixed = || {
        text.strip_suffix(['h', 'H'])
            .filter(|digits| digits.len() == 2)
    };
    // Basic's &HBB has lost its ampersand by now.
    prefixed
        .or_else(suffixed)
        .or_else(|| text.strip_prefix('H').filter(|digits| digits.len() == 2))
}

impl Word<'_> {
    pub fn is_cast(&self) -> bool {
        CASTS
            .iter()
            .any(|cast| self.text.trim_start_matches('.').eq_ignore_ascii_case(cast))
    }

    pub fn is_marked_as_hex(&self) -> bool {
        marked_hex(self.text).is_some()
    }

    pub fn has_a_digit(&self) -> bool {
        self.text.bytes().any(|byte| byte.is_ascii_digit())
    }

    /// Whether it is a time or a date. Bytes that are joined in the same way are more, or have
    /// letters.
    pub fn is_time(&self) -> bool {
        if let Some((mantissa, exponent)) = self.text.split_once(['+', '-'])
            && awaits_exponent(mantissa)
        {
            return is_decimal(exponent);
        }
        let groups = || {
            self.text
                .trim_end_matches(['.', ':', 'Z'])
                .split([':', '-', '.', 'T'])
        };
        let most = if self.text.contains('T') {
            2 * MOST_GROUPS_OF_A_TIME
        } else {
            MOST_GROUPS_OF_A_TIME
        };
        (2..=most).contains(&groups().count()) && groups().all(is_decimal)
    }

    /// `None` for a word that is no bytes, such as a label or a time.
    pub fn bytes(&self, base: Base) -> Option<Vec<u8>> {
        let text = self.text.trim_end_matches('.');
        if let Some(digits) = marked_hex(text).filter(|digits| !digits.contains([':', '-'])) {
            return hex_digits(digits);
        }
        match base {
            // Java's bytes have a sign.
            Base::Decimal => {
                let number: i16 = text
                    .rsplit(':')
                    .next()
                    .filter(|_| !self.is_time())?
                    .parse()
                    .ok()?;
                (-128..=255).contains(&number).then(|| vec![number as u8])
            }
            Base::Hex if self.is_time() || text.ends_with(':') => None,
            Base::Hex => {
                let mut groups = text
                    .split([':', '-'])
                    .map(|group| hex_digits(marked_hex(group).unwrap_or(group)))
                    .peekable();
                // A label can be joined to the first byte, as in "tx:bb".
                if text.contains([':', '-']) {
                    groups.next_if(Option::is_none);
                }
                groups
                    .collect::<Option<Vec<_>>>()
                    .map(|groups| groups.concat())
            }
        }
    }
}

/// Arduino's Serial.print leaves a leading zero out.
fn hex_digits(digits: &str) -> Option<Vec<u8>> {
    match digits.len() {
        0 => None,
        1 => Some(vec![u8::from_str_radix(digits, 16).ok()?]),
        _ => ::hex::decode(digits).ok(),
    }
}

/// The place and the bytes of the first string from this position on that has `\x` in it.
pub(super) fn byte_string(line: &str, from: usize) -> Option<(Range<usize>, Vec<u8>)> {
    let first_escape = from + line[from..].find("\\x")?;
    let before = &line[from..first_escape];
    // The opening quote is the first that follows a b, a space or a sign, since bytes may be quotes
    // too.
    let opens = |&(at, _): &(usize, &str)| {
        !before[..at].ends_with(|c: char| c.is_alphanumeric() && c != 'b')
    };
    let quotes = || before.match_indices(['\'', '"']);
    let is_marked = |&(at, _): &(usize, &str)| before[..at].ends_with('b');
    let opening = quotes()
        .filter(opens)
        .find(is_marked)
        .or_else(|| quotes().rfind(opens));

    let (start, end) = match opening {
        Some((at, quote)) => (
            from + at + 1,
            closing_quote(line, first_escape, quote.as_bytes()[0]),
        ),
        None => (first_escape, line.trim_end().len()),
    };
    let literal = line.get(start..end)?;
    // Where each escape stands apart, the spaces are not bytes.
    let is_spaced = literal
        .split_whitespace()
        .all(|part| part.len() == 4 && part.starts_with("\\x"));
    let bytes = if is_spaced {
        hex::unescape(&literal.replace(' ', ""))
    } else {
        hex::unescape(literal)
    };
    Some((start..end, bytes?))
}

fn closing_quote(line: &str, from: usize, quote: u8) -> usize {
    let mut is_escaped = false;
    let closes = |&byte: &u8| {
        let closes = byte == quote && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    line.as_bytes()[from..]
        .iter()
        .position(closes)
        .map_or(line.len(), |length| from + length)
}
