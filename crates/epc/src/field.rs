//! The standard's ways to turn one part of a URI into bits.

use crate::{
    Error,
    bits::{BitReader, BitWriter},
};

/// The width of the company prefix for partition values 0 to 6, which stand for 12 to 6 digits.
const PREFIX_BITS: [usize; 7] = [40, 37, 34, 30, 27, 24, 20];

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
    /// A partition value, a company prefix, and a part that has what the prefix leaves of these sizes.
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
                for part in whole.split(bits.take(3)? as usize)? {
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
                let partition = 12_usize.wrapping_sub(values[0].len());
                let parts = whole.split(partition).ok_or_else(|| Error::Part {
                    part: "company prefix",
                    value: values[0].clone(),
                    rule: "6 to 12 digits".into(),
                })?;
                bits.put(partition as u64, 3);
                parts
                    .iter()
                    .zip(values)
                    .try_for_each(|(part, value)| part.write(value, bits))?;
            }
        }
        Ok(())
    }
}

impl Part {
    fn split(self, partition: usize) -> Option<[Self; 2]> {
        let bits = *PREFIX_BITS.get(partition)?;
        let length = 12 - partition;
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
            Coding::Cage => characters(self.bits / 6, 6)?.trim_start_matches(' ').into(),
            Coding::Text => {
                let text = characters(7, self.bits / 7)?;
                bits.take(self.bits % 7)?;
                text.trim_end_matches('\0').into()
            }
            Coding::Terminated(_) => {
                let codes =
                    std::iter::repeat_with(|| bits.take(6)).take_while(|&code| code != Some(0));
                codes
                    .map(|code| Some(character(code?, 6)))
                    .collect::<Option<_>>()?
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
        let holds = |least: usize, allowed: fn(u8) -> bool| {
            ((least..=self.length).contains(&value.len()) && value.bytes().all(allowed))
                .then_some(())
        };
        let digits = |least| holds(least, |c| c.is_ascii_digit());
        let number = |text: &str| {
            text.parse::<u64>()
                .ok()
                .filter(|number| number >> self.bits == 0)
        };
        match self.coding {
            Coding::Padded => bits.put(
                digits(self.length).and(number(&format!("0{value}")))?,
                self.bits,
            ),
            Coding::Integer if value.len() > 1 && value.starts_with('0') => return None,
            Coding::Integer => bits.put(digits(1).and(number(value))?, self.bits),
            Coding::Digits => bits.put(digits(1).and(number(&format!("1{value}")))?, self.bits),
            Coding::Text => {
                holds(1, |c| {
                    c.is_ascii_alphanumeric() || b"!\"%&'()*+,-./:;<=>?_".contains(&c)
                })?;
                value.bytes().for_each(|c| bits.put(c.into(), 7));
                bits.put(0, self.bits - 7 * value.len());
            }
            Coding::Terminated(least) => {
                holds(
                    least,
                    |c| matches!(c, b'0'..=b'9' | b'A'..=b'Z' | b'#' | b'-' | b'/'),
                )?;
                value.bytes().chain([0]).for_each(|c| bits.put(c.into(), 6));
            }
            Coding::Cage => {
                holds(
                    5,
                    |c| matches!(c, b'0'..=b'9' | b'A'..=b'H' | b'J'..=b'N' | b'P'..=b'Z'),
                )?;
                format!("{value:>6}")
                    .bytes()
                    .for_each(|c| bits.put(c.into(), self.bits / 6));
            }
        }
        Some(())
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

/// The six-bit code is the low bits of ASCII.
fn character(code: u64, width: usize) -> char {
    char::from(if width == 6 && code < 0x20 {
        code as u8 | 0x40
    } else {
        code as u8
    })
}
