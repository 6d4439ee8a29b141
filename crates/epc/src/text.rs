//! The six alphabets in which the "+" schemes hold text.

use crate::bits::{BitReader, BitWriter, decimal_width};

pub(crate) const INDICATOR_BITS: usize = 3;

const UPPER_HEX: &[u8] = b"0123456789ABCDEF";
const LOWER_HEX: &[u8] = b"0123456789abcdef";
const BASE_64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
/// The characters of URN Code 40, from code 1 on. Code 0 is a pad.
const CODE_40: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ-.:0123456789";
const ASCII_BITS: usize = 7;

/// GS1's set of 82 characters.
pub(crate) fn is_gs1_character(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"!\"%&'()*+,-./:;<=>?_".contains(&byte)
}

/// The three characters in a word of URN Code 40, with `None` for a pad.
pub(crate) fn code_40_group(word: u64) -> Option<[Option<char>; 3]> {
    let packed = word
        .checked_sub(1)
        .filter(|&packed| packed < 40 * 40 * 40)? as usize;
    let character = |code: usize| Some(char::from(CODE_40[code.checked_sub(1)?]));
    Some([packed / 1600, packed / 40 % 40, packed % 40].map(character))
}

/// An empty text passes too.
pub(crate) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The numbers are the standard's encoding indicators.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Alphabet {
    Digits = 0,
    UpperHex = 1,
    LowerHex = 2,
    Base64 = 3,
    Ascii = 4,
    Code40 = 5,
}

impl Alphabet {
    const ALL: [Self; 6] = [
        Self::Digits,
        Self::UpperHex,
        Self::LowerHex,
        Self::Base64,
        Self::Ascii,
        Self::Code40,
    ];

    pub fn from_indicator(indicator: u64) -> Option<Self> {
        Self::ALL.get(indicator as usize).copied()
    }

    /// The one that holds the text in the fewest bits, and on a tie the first.
    pub fn shortest_for(text: &str) -> Self {
        let able = Self::ALL
            .into_iter()
            .filter(|alphabet| text.bytes().all(|byte| alphabet.holds(byte)));
        able.min_by_key(|alphabet| alphabet.width_of(text.len()))
            .unwrap_or(Self::Ascii)
    }

    /// Its characters in the order of their codes, and the bits of each, if it is that simple.
    fn table(self) -> Option<(&'static [u8], usize)> {
        match self {
            Self::UpperHex => Some((UPPER_HEX, 4)),
            Self::LowerHex => Some((LOWER_HEX, 4)),
            Self::Base64 => Some((BASE_64, 6)),
            _ => None,
        }
    }

    pub fn holds(self, byte: u8) -> bool {
        match (self, self.table()) {
            (_, Some((characters, _))) => characters.contains(&byte),
            (Self::Digits, _) => byte.is_ascii_digit(),
            (Self::Code40, _) => CODE_40.contains(&byte),
            _ => is_gs1_character(byte) || byte == b'#',
        }
    }

    fn width_of(self, length: usize) -> usize {
        match (self, self.table()) {
            (_, Some((_, width))) => width * length,
            (Self::Digits, _) => decimal_width(length),
            (Self::Code40, _) => 16 * length.div_ceil(3),
            _ => ASCII_BITS * length,
        }
    }

    /// `None` unless the bits are so many of its characters.
    pub fn read(self, bits: &mut BitReader, length: usize) -> Option<String> {
        let character = |_| {
            let byte = match self.table() {
                Some((characters, width)) => characters[bits.take(width)? as usize],
                None => bits.take(ASCII_BITS)? as u8,
            };
            self.holds(byte).then_some(char::from(byte))
        };
        match self {
            Self::Digits => bits.take_decimal(decimal_width(length), length),
            Self::Code40 => read_code_40(bits, length),
            _ => (0..length).map(character).collect(),
        }
    }

    /// It must hold every character of the text.
    pub fn write(self, text: &str, bits: &mut BitWriter) {
        let code = |characters: &[u8], byte| {
            characters.iter().position(|&own| own == byte).unwrap_or(0) as u64
        };
        match (self, self.table()) {
            (_, Some((characters, width))) => {
                text.bytes()
                    .for_each(|byte| bits.put(code(characters, byte), width));
            }
            (Self::Digits, _) => bits.put_decimal(text),
            (Self::Code40, _) => {
                for group in text.as_bytes().chunks(3) {
                    let weighed = group.iter().zip([1600, 40, 1]);
                    let packed: u64 = weighed
                        .map(|(&byte, weight)| weight * (1 + code(CODE_40, byte)))
                        .sum();
                    bits.put(packed + 1, 16);
                }
            }
            _ => text
                .bytes()
                .for_each(|byte| bits.put(byte.into(), ASCII_BITS)),
        }
    }
}

/// Pads may only fill the last group up.
fn read_code_40(bits: &mut BitReader, length: usize) -> Option<String> {
    let mut codes = Vec::new();
    for _ in 0..length.div_ceil(3) {
        codes.extend(code_40_group(bits.take(16)?)?);
    }
    let (characters, pads) = codes.split_at(length);
    if pads.iter().any(Option::is_some) {
        return None;
    }
    characters.iter().copied().collect()
}
