//! The ways in which the "+" schemes and their +AIDC data turn a value into bits.

use crate::{
    bits::{BitReader, BitWriter, decimal_width},
    calendar::{self, DATE_DIGITS},
    text::{Alphabet, INDICATOR_BITS, is_digits},
};

const DIGIT_BITS: usize = 4;
const LETTER_BITS: usize = 6;
/// The nibbles that end the leading digits of a delimited value.
const TEXT_FOLLOWS: u64 = 0b1110;
const NOTHING_FOLLOWS: u64 = 0b1111;
/// How many digits a moment has, by the two bits before it.
const MOMENT_DIGITS: [usize; 4] = [8, 10, 12, 6];

/// One encoding method of the standard's section 14.5.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// So many digits, of four bits each.
    Bcd(usize),
    /// So many digits, as one integer.
    Int(usize),
    /// Up to so many digits.
    Num(usize),
    /// Up to so many characters.
    Text(usize),
    /// Digits and then any characters, up to so many in all.
    Delimited(usize),
    Date,
    DateTime,
    /// One date or two.
    DateRange,
    /// A date, with or without the hour, the minute and the second.
    Moment,
    Country,
    Flag,
    /// A minus sign, or nothing.
    Minus,
    /// Such as `1/3`.
    Sequence,
}

fn length_bits(longest: usize) -> usize {
    (usize::BITS - longest.leading_zeros()) as usize
}

impl Method {
    /// How many characters it takes, if that is always the same.
    pub fn fixed_length(self) -> Option<usize> {
        match self {
            Self::Bcd(length) | Self::Int(length) => Some(length),
            Self::Date => Some(DATE_DIGITS),
            Self::DateTime => Some(10),
            Self::Country => Some(2),
            Self::Flag => Some(1),
            Self::Sequence => Some(3),
            _ => None,
        }
    }

    /// Whether it can hold this value.
    pub fn allows(self, value: &str) -> bool {
        if !value.is_ascii()
            || self
                .fixed_length()
                .is_some_and(|length| length != value.len())
        {
            return false;
        }
        let has_up_to = |longest| (1..=longest).contains(&value.len());
        let is_text = || value.bytes().all(|byte| Alphabet::Ascii.holds(byte));
        match self {
            Self::Bcd(_) | Self::Int(_) => is_digits(value),
            Self::Num(longest) => has_up_to(longest) && is_digits(value),
            Self::Text(longest) => has_up_to(longest) && is_text(),
            Self::Delimited(longest) => has_up_to(longest) && is_digits(&value[..1]) && is_text(),
            Self::Date | Self::DateTime | Self::Moment => calendar::is_valid(value),
            Self::DateRange => {
                matches!(value.len(), 6 | 12) && dates(value).all(calendar::is_valid)
            }
            Self::Country => value.bytes().all(|byte| byte.is_ascii_uppercase()),
            Self::Flag => matches!(value, "0" | "1"),
            Self::Minus => matches!(value, "" | "-"),
            Self::Sequence => matches!(value.as_bytes(), [b'1'..=b'9', b'/', b'1'..=b'9']),
        }
    }

    /// What it allows, to follow “must be”.
    pub fn rule(self) -> String {
        const CHARACTERS: &str = "characters of GS1's set, which has no spaces or accents";
        match self {
            Self::Bcd(length) | Self::Int(length) => format!("{length} digits"),
            Self::Num(longest) => format!("1 to {longest} digits"),
            Self::Text(longest) => format!("1 to {longest} {CHARACTERS}"),
            Self::Delimited(longest) => {
                format!("a digit and then up to {} {CHARACTERS}", longest - 1)
            }
            Self::Date => "a date as YYMMDD".into(),
            Self::DateTime => "a date and a time as YYMMDDhhmm".into(),
            Self::DateRange => "one or two dates as YYMMDD".into(),
            Self::Moment => "a date as YYMMDD, with or without hh, hhmm or hhmmss".into(),
            Self::Country => "two capitals".into(),
            Self::Flag => "0 or 1".into(),
            Self::Minus => "a minus sign or nothing".into(),
            Self::Sequence => "two digits from 1 to 9 around a slash".into(),
        }
    }

    /// Reads what the bits say. The caller judges whether the method allows that.
    pub fn read(self, bits: &mut BitReader) -> Option<String> {
        match self {
            Self::Bcd(length) => (0..length).map(|_| read_digit(bits)).collect(),
            Self::Int(length) => bits.take_decimal(decimal_width(length), length),
            Self::Num(longest) => Self::Int(bits.take(length_bits(longest))? as usize).read(bits),
            Self::Text(longest) => {
                let alphabet = Alphabet::from_indicator(bits.take(INDICATOR_BITS)?)?;
                let length = bits.take(length_bits(longest))? as usize;
                alphabet
                    .read(bits, length)
                    .filter(|_| length > 0 || alphabet == Alphabet::Digits)
            }
            Self::Delimited(longest) => read_delimited(bits, longest),
            Self::Date | Self::DateTime => calendar::read(bits, self.fixed_length()?),
            Self::DateRange => (0..=bits.take(1)?).map(|_| Self::Date.read(bits)).collect(),
            Self::Moment => {
                let digit_count = MOMENT_DIGITS[bits.take(2)? as usize];
                calendar::read(bits, digit_count)
            }
            Self::Country => (0..2)
                .map(|_| Some(char::from(b'A' + bits.take(LETTER_BITS)? as u8)))
                .collect(),
            Self::Flag => Some(bits.take(1)?.to_string()),
            Self::Minus => Some("-".repeat(bits.take(1)? as usize)),
            Self::Sequence => Some(format!("{}/{}", read_digit(bits)?, read_digit(bits)?)),
        }
    }

    /// It must allow the value, or else the value must be a serial part that is left out.
    pub fn write(self, value: &str, bits: &mut BitWriter) {
        match self {
            Self::Bcd(_) | Self::Sequence => {
                let digits = value.chars().filter_map(|digit| digit.to_digit(10));
                digits.for_each(|digit| bits.put(digit.into(), DIGIT_BITS));
            }
            Self::Int(_) => bits.put_decimal(value),
            Self::Num(longest) => {
                bits.put(value.len() as u64, length_bits(longest));
                bits.put_decimal(value);
            }
            Self::Text(longest) => {
                let alphabet = Alphabet::shortest_for(value);
                bits.put(alphabet as u64, INDICATOR_BITS);
                bits.put(value.len() as u64, length_bits(longest));
                alphabet.write(value, bits);
            }
            Self::Delimited(longest) => write_delimited(value, longest, bits),
            Self::Date | Self::DateTime => calendar::write(value, bits),
            Self::DateRange => {
                bits.put((value.len() > DATE_DIGITS).into(), 1);
                dates(value).for_each(|date| calendar::write(date, bits));
            }
            Self::Moment => {
                let precision = MOMENT_DIGITS
                    .iter()
                    .position(|&digits| digits == value.len());
                bits.put(precision.unwrap_or(0) as u64, 2);
                calendar::write(value, bits);
            }
            Self::Country => value
                .bytes()
                .for_each(|letter| bits.put((letter - b'A').into(), LETTER_BITS)),
            Self::Flag => bits.put((value == "1").into(), 1),
            Self::Minus => bits.put((value == "-").into(), 1),
        }
    }
}

/// The one or two dates of a range.
pub(crate) fn dates(range: &str) -> impl Iterator<Item = &str> {
    let (first, last) = range.split_at(DATE_DIGITS);
    [first, last].into_iter().filter(|date| !date.is_empty())
}

fn read_digit(bits: &mut BitReader) -> Option<char> {
    char::from_digit(bits.take(DIGIT_BITS)? as u32, 10)
}

fn read_delimited(bits: &mut BitReader, longest: usize) -> Option<String> {
    let mut digits = String::new();
    loop {
        match bits.take(DIGIT_BITS)? {
            NOTHING_FOLLOWS | TEXT_FOLLOWS if digits.is_empty() => return None,
            NOTHING_FOLLOWS => return Some(digits),
            TEXT_FOLLOWS => {
                let text = Method::Text(longest)
                    .read(bits)
                    .filter(|text| !text.is_empty())?;
                return Some(digits + &text);
            }
            digit => digits.push(char::from_digit(digit as u32, 10)?),
        }
    }
}

fn write_delimited(value: &str, longest: usize, bits: &mut BitWriter) {
    let (digits, text) = value.split_at(value.bytes().take_while(u8::is_ascii_digit).count());
    Method::Bcd(digits.len()).write(digits, bits);
    if text.is_empty() {
        bits.put(NOTHING_FOLLOWS, DIGIT_BITS);
    } else {
        bits.put(TEXT_FOLLOWS, DIGIT_BITS);
        Method::Text(longest).write(text, bits);
    }
}
