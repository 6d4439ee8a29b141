//! The standard's ways to turn one part of a URI into bits.

use crate::{
    Error,
    bits::{BitReader, BitWriter},
    text::is_gs1_character,
};

/// The width of the company prefix for partition values 0 to 6, which stand for 12 to 6 digits.
const PREFIX_BITS: [usize; 7] = [40, 37, 34, 30, 27, 24, 20];
const LONGEST_PREFIX: usize = 12;
const PARTITION_BITS: usize = 3;

// The widths of a character in the standard's two codes.
const ASCII_BITS: usize = 7;
const SIX_BITS: usize = 6;

const CAGE_LENGTH: usize = 6;

fn is_six_bit_character(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'A'..=b'Z' | b'#' | b'-' | b'/')
}

/// Digits and capitals, without I and O.
fn is_cage_character(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'A'..=b'H' | b'J'..=b'N' | b'P'..=b'Z')
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    /// Exactly the field's digits, with leading zeros.
    Padded,
    /// A number without leading zeros.
    Integer,
    /// Digits whose leading zeros count, kept by putting a 1 before them.
    Digits,
    /// Seven bits a character, then zeros.
    Text,
    /// Six bits a character and six zeros, from this many characters. The field's width is unused.
    Terminated(usize),
    /// A CAGE code or DODAAC: six characters, the first of which may be a space.
    Cage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub name: &'static str,
    pub coding: Coding,
    pub bits: usize,
    /// The most digits or characters.
    pub length: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Plain(Part),
    /// A partition value, a company prefix, and a part that has what the prefix leaves of these
    /// sizes.
    Partitioned(Part),
    Reserved(usize),
}

impl Field {
    pub fn part_count(&self) -> usize {
        match self {
            Self::Reserved(_) => 0,
            Self::Plain(_) => 1,
            Self::Partitioned(_) => 2,
        }
    }

    pub fn read(&self, bits: &mut BitReader, parts: &mut Vec<String>) -> Option<()> {
        match self {
            Self::Reserved(count) => drop(bits.take(*count)?),
            Self::Plain(part) => parts.push(part.read(bits)?),
            Self::Partitioned(whole) => {
                let partition = bits.take(PARTITION_BITS)? as usize;
                for part in whole.split(partition)? {
                    parts.push(part.read(bits)?);
                }
            }
        }
        Some(())
    }

    /// Takes as many values as `part_count` says.
    pub fn write(&self, values: &[String], bits: &mut BitWriter) -> Result<(), Error> {
        match self {
            Self::Reserved(count) => bits.put(0, *count),
            Self::Plain(part) => part.write(&values[0], bits)?,
            Self::Partitioned(whole) => {
                let partition = LONGEST_PREFIX.wrapping_sub(values[0].len());
                let parts = whole.split(partition).ok_or_else(|| Error::Part {
                    part: "company prefix",
                    value: values[0].clone(),
                    rule: "6 to 12 digits".into(),
                })?;
                bits.put(partition as u64, PARTITION_BITS);
                for (part, value) in parts.iter().zip(values) {
                    part.write(value, bits)?;
                }
            }
        }
        Ok(())
    }
}

impl Part {
    fn split(self, partition: usize) -> Option<[Self; 2]> {
        let bits = *PREFIX_BITS.get(partition)?;
        let length = LONGEST_PREFIX - partition;
        let prefix = Self {
            name: "company prefix",
            coding: Coding::Padded,
            bits,
            length,
        };
        Some([
            prefix,
            Self {
                bits: self.bits.saturating_sub(bits),
                length: self.length - length,
                ..self
            },
        ])
    }

    /// Reads without judging: the caller encodes the result again, and compares.
    fn read(&self, bits: &mut BitReader) -> Option<String> {
        let mut characters = |width: usize, count: usize| -> Option<String> {
            (0..count)
                .map(|_| Some(character(bits.take(width)?, width)))
                .collect()
        };
        Some(match self.coding {
            Coding::Padded if self.length == 0 => bits.take(self.bits).map(|_| String::new())?,
            Coding::Padded => format!("{:01$}", bits.take(self.bits)?, self.length),
            Coding::Integer => bits.take(self.bits)?.to_string(),
            Coding::Digits => bits.take(self.bits)?.to_string().split_off(1),
            Coding::Cage => {
                let padded = characters(self.bits / CAGE_LENGTH, CAGE_LENGTH)?;
                padded.trim_start_matches(' ').into()
            }
            Coding::Text => {
                let text = characters(ASCII_BITS, self.bits / ASCII_BITS)?;
                bits.take(self.bits % ASCII_BITS)?;
                text.trim_end_matches('\0').into()
            }
            Coding::Terminated(_) => {
                let mut text = String::new();
                while let code @ 1.. = bits.take(SIX_BITS)? {
                    text.push(character(code, SIX_BITS));
                }
                text
            }
        })
    }

    fn write(&self, value: &str, bits: &mut BitWriter) -> Result<(), Error> {
        self.try_write(value, bits).ok_or_else(|| Error::Part {
            part: self.name,
            value: value.into(),
            rule: self.rule(),
        })
    }

    fn try_write(&self, value: &str, bits: &mut BitWriter) -> Option<()> {
        if !self.allows(value) {
            return None;
        }
        let mut put_number = |digits: &str| {
            let number: u64 = digits.parse().ok()?;
            let fits = number >> self.bits == 0;
            fits.then(|| bits.put(number, self.bits))
        };
        match self.coding {
            // The zero in front lets a part of no digits pass.
            Coding::Padded => put_number(&format!("0{value}"))?,
            Coding::Integer => put_number(value)?,
            Coding::Digits => put_number(&format!("1{value}"))?,
            Coding::Text => {
                put_text(bits, value, ASCII_BITS);
                bits.put(0, self.bits - ASCII_BITS * value.len());
            }
            Coding::Terminated(_) => {
                put_text(bits, value, SIX_BITS);
                bits.put(0, SIX_BITS);
            }
            Coding::Cage => put_text(
                bits,
                &format!("{value:>CAGE_LENGTH$}"),
                self.bits / CAGE_LENGTH,
            ),
        }
        Some(())
    }

    /// Whether the value has a length and characters that this part can hold.
    fn allows(&self, value: &str) -> bool {
        let is_digit = |byte: u8| byte.is_ascii_digit();
        let holds = |shortest: usize, is_allowed: fn(u8) -> bool| {
            (shortest..=self.length).contains(&value.len()) && value.bytes().all(is_allowed)
        };
        let has_leading_zero = value.len() > 1 && value.starts_with('0');
        match self.coding {
            Coding::Padded => holds(self.length, is_digit),
            Coding::Integer => holds(1, is_digit) && !has_leading_zero,
            Coding::Digits => holds(1, is_digit),
            Coding::Text => holds(1, is_gs1_character),
            Coding::Terminated(shortest) => holds(shortest, is_six_bit_character),
            Coding::Cage => holds(CAGE_LENGTH - 1, is_cage_character),
        }
    }

    fn rule(&self) -> String {
        let length = self.length;
        match self.coding {
            Coding::Padded => format!("{length} digits"),
            Coding::Integer => {
                let limit = 10_u64.saturating_pow(length as u32).min(1 << self.bits);
                format!("a number below {limit}, without leading zeros")
            }
            Coding::Digits => format!("1 to {length} digits"),
            Coding::Text => {
                format!("1 to {length} characters of GS1's set, which has no spaces or accents")
            }
            Coding::Terminated(least) => format!("{least} to {length} capitals, digits, #, - or /"),
            Coding::Cage => "5 or 6 digits or capitals other than I and O".into(),
        }
    }
}

fn put_text(bits: &mut BitWriter, text: &str, width: usize) {
    for byte in text.bytes() {
        bits.put(byte.into(), width);
    }
}

/// The six-bit code is the low bits of ASCII, so a letter has lost its seventh.
fn character(code: u64, width: usize) -> char {
    let is_letter = width == SIX_BITS && code < 0x20;
    let ascii = if is_letter { code | 0x40 } else { code };
    char::from(ascii as u8)
}
