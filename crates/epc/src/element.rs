//! One element of a GS1 element string: an application identifier and its value.

use std::fmt;

use crate::{
    Error,
    bits::{BitReader, BitWriter},
    calendar,
    identifiers::{self, Definition, Unit},
    method::{Method, dates},
};

/// A field of this many digits or more ends in a check digit.
const SHORTEST_KEY: usize = 13;
const GTIN_DIGITS: usize = 14;
const SHORTEST_COMPANY_PREFIX: usize = 4;
/// A message repeats no more of a value than this.
const QUOTED_CHARACTERS: usize = 100;

/// Such as `(10)b7e0`, which is the batch b7e0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element {
    definition: &'static Definition,
    identifier: u16,
    value: String,
}

/// The digit that GS1 puts after these.
pub(crate) fn check_digit(digits: &str) -> char {
    // From the right, the digits weigh 3 and 1 in turn.
    let weights = [3, 1].into_iter().cycle();
    let values = digits.bytes().rev().map(|digit| u32::from(digit - b'0'));
    let sum: u32 = values
        .zip(weights)
        .map(|(value, weight)| value * weight)
        .sum();
    let to_next_ten = sum.next_multiple_of(10) - sum;
    char::from(b'0' + to_next_ten as u8)
}

impl Element {
    /// Checks the value against the rules of its application identifier, such as `17`. A GTIN of
    /// 8, 12 or 13 digits is padded to 14.
    pub fn new(identifier: &str, value: &str) -> Result<Self, Error> {
        let is_short_gtin = matches!(identifier, "01" | "02") && matches!(value.len(), 8 | 12 | 13);
        let value = if is_short_gtin {
            format!("{value:0>GTIN_DIGITS$}")
        } else {
            value.into()
        };
        let unknown =
            || Error::UnknownElement(identifier.chars().take(QUOTED_CHARACTERS).collect());
        let element = Self::unchecked(identifier, value).ok_or_else(unknown)?;
        match element.broken_rule() {
            Some(rule) => Err(element.refusal(rule)),
            None => Ok(element),
        }
    }

    /// For the key of a classic scheme, which has rules of its own.
    pub(crate) fn unchecked(identifier: &str, value: String) -> Option<Self> {
        Some(Self {
            definition: identifiers::find(identifier)?,
            identifier: identifier.parse().ok()?,
            value,
        })
    }

    /// Its application identifier, such as `01`.
    pub fn identifier(&self) -> String {
        format!("{:02}", self.identifier)
    }

    pub(crate) fn is(&self, identifier: &str) -> bool {
        identifier.parse() == Ok(self.identifier)
    }

    pub(crate) fn has_same_identifier(&self, other: &Self) -> bool {
        self.identifier == other.identifier
    }

    /// Its value as a barcode has it, such as `281130`.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// What people call it, such as `Expiry`.
    pub fn name(&self) -> &'static str {
        self.definition.name
    }

    /// Its value for people, such as `2028-11-30` or `1.250 kg`.
    pub fn shown(&self) -> String {
        let value = self.value.as_str();
        // The identifier's last digit says how many of a measure's digits are decimals.
        let decimals = usize::from(self.identifier % 10);
        match (self.definition.methods, self.definition.unit) {
            ([Method::Date | Method::DateTime | Method::Moment], _) => calendar::show(value),
            ([Method::DateRange], _) => {
                Vec::from_iter(dates(value).map(calendar::show)).join(" to ")
            }
            ([Method::Flag], _) => if value == "1" { "yes" } else { "no" }.into(),
            (_, Unit::Measure(unit)) => format!("{} {unit}", with_point(value, decimals))
                .trim_end()
                .into(),
            (_, Unit::Currency) => {
                let (currency, amount) = value.split_at(3);
                format!("{} in currency {currency}", with_point(amount, decimals))
            }
            (_, Unit::Degrees(unit)) => {
                let (hundredths, sign) = value.split_at(6);
                format!("{sign}{} {unit}", with_point(hundredths, 2))
            }
            (_, Unit::None) => value.into(),
        }
    }

    pub(crate) fn refusal(&self, rule: impl Into<String>) -> Error {
        Error::Element {
            element: format!("{} ({})", self.name(), self.identifier()),
            value: self.value.chars().take(QUOTED_CHARACTERS).collect(),
            rule: rule.into(),
        }
    }

    /// Each method with its part of the value. Of two methods, the first has a fixed length.
    fn parts(&self) -> Option<Vec<(Method, &str)>> {
        match *self.definition.methods {
            [first, second] => {
                let (head, tail) = self.value.split_at_checked(first.fixed_length()?)?;
                Some(vec![(first, head), (second, tail)])
            }
            [only] => Some(vec![(only, &self.value)]),
            _ => None,
        }
    }

    /// Whether it is a key that may have a serial part in its value, and has none.
    pub(crate) fn lacks_serial_part(&self) -> bool {
        matches!(*self.definition.methods, [Method::Bcd(digits), _] if self.value.len() == digits)
    }

    /// What its value must be and is not, to follow “must be”.
    fn broken_rule(&self) -> Option<String> {
        let is_allowed = |(method, part): &(Method, &str)| {
            method.allows(part) || (part.is_empty() && self.lacks_serial_part())
        };
        let Some(parts) = self.parts().filter(|parts| parts.iter().all(is_allowed)) else {
            let rules = self.definition.methods.iter().map(|method| method.rule());
            return Some(Vec::from_iter(rules).join(", and then "));
        };

        let value = self.value.as_bytes();
        let is_part_character =
            |byte: &u8| matches!(byte, b'0'..=b'9' | b'A'..=b'Z' | b'#' | b'-' | b'/');
        let leading_digits = value
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        let rule = match (self.identifier, parts[0]) {
            (8010, _) if !value.iter().all(is_part_character) => {
                "made of digits, capitals, #, - and /"
            }
            (8004 | 8010, _) if leading_digits < SHORTEST_COMPANY_PREFIX => {
                "led by a company prefix of at least 4 digits"
            }
            (8010, _) => return None,
            _ if value.contains(&b'#') => "without #, which only a part's number may have",
            (8003, _) if value[0] != b'0' => "led by a zero",
            // The piece and the total follow the GTIN.
            (8006 | 8026, (_, digits)) => return slip_in(&digits[..GTIN_DIGITS]),
            (_, (Method::Bcd(SHORTEST_KEY..), digits)) => return slip_in(digits),
            _ => return None,
        };
        Some(rule.into())
    }

    /// `None` unless the bits are a valid value for this application identifier.
    pub(crate) fn read(identifier: &str, bits: &mut BitReader) -> Option<Self> {
        let methods = identifiers::find(identifier)?.methods.iter();
        let value = methods
            .map(|method| method.read(bits))
            .collect::<Option<_>>()?;
        Self::unchecked(identifier, value).filter(|element| element.broken_rule().is_none())
    }

    /// Writes its value alone.
    pub(crate) fn write(&self, bits: &mut BitWriter) {
        for (method, part) in self.parts().unwrap_or_default() {
            method.write(part, bits);
        }
    }
}

/// What is wrong with the last of these digits as their check digit.
fn slip_in(digits: &str) -> Option<String> {
    let right = check_digit(&digits[..digits.len() - 1]);
    (!digits.ends_with(right))
        .then(|| format!("checked for a slip: its check digit would be {right}"))
}

fn with_point(digits: &str, decimals: usize) -> String {
    let padded = format!("{:0>1$}", digits.trim_start_matches('0'), decimals + 1);
    match padded.split_at(padded.len() - decimals) {
        (whole, "") => whole.into(),
        (whole, fraction) => format!("{whole}.{fraction}"),
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "({:02}){}", self.identifier, self.value)
    }
}
