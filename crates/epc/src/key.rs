//! An identity as GS1 keys: the element string under a bar code, and the Digital Link.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::{Error, Identity};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

#[derive(Clone, Copy)]
enum Piece {
    /// The first two parts and a check digit.
    Key,
    /// The same, with the second part's first digit moved to the front.
    LedKey,
    Part(usize),
    Zero,
}
use Piece::*;

/// An application identifier, and what its value is made of.
type Element = (&'static str, &'static [Piece]);

const ELEMENTS: [(&str, &[Element]); 11] = [
    ("SGTIN", &[("01", &[LedKey]), ("21", &[Part(2)])]),
    ("SSCC", &[("00", &[LedKey])]),
    ("SGLN", &[("414", &[Key]), ("254", &[Part(2)])]),
    ("GRAI", &[("8003", &[Zero, Key, Part(2)])]),
    ("GIAI", &[("8004", &[Part(0), Part(1)])]),
    ("GSRN", &[("8018", &[Key])]),
    ("GSRNP", &[("8017", &[Key])]),
    ("GDTI", &[("253", &[Key, Part(2)])]),
    (
        "CPI",
        &[("8010", &[Part(0), Part(1)]), ("8011", &[Part(2)])],
    ),
    ("SGCN", &[("255", &[Key, Part(2)])]),
    (
        "ITIP",
        &[("8006", &[LedKey, Part(2), Part(3)]), ("21", &[Part(4)])],
    ),
];

impl Identity {
    /// Such as `(01)80614141123458(21)6789`. `None` for the schemes that are no GS1 key.
    pub fn element_string(&self) -> Option<String> {
        let in_brackets = |(id, value)| format!("({id}){value}");
        Some(self.elements()?.map(in_brackets).collect())
    }

    /// The identity as a GS1 Digital Link address, for schemes that have a GS1 key.
    pub fn digital_link(&self) -> Option<String> {
        let path: String = self
            .elements()?
            .map(|(id, value)| format!("/{id}/{}", utf8_percent_encode(&value, ESCAPED)))
            .collect();
        Some(format!("https://id.gs1.org{path}"))
    }

    /// The identity for people, such as `GTIN 80614141123458, serial 6789`.
    pub fn in_words(&self) -> String {
        let Some(elements) = self.elements() else {
            let parts = self.scheme.part_names().zip(&self.parts);
            let named = parts.filter(|(_, part)| !part.is_empty());
            let each: Vec<_> = named.map(|(name, part)| format!("{name} {part}")).collect();
            return format!("{} {}", self.scheme.kind(), each.join(", "));
        };
        let each: Vec<_> = elements
            .map(|(id, value)| format!("{} {value}", name_of(id)))
            .collect();
        each.join(", ")
    }

    /// The 14 digits that name the product, for a trade item or a piece of one.
    pub fn gtin(&self) -> Option<String> {
        matches!(self.scheme.kind(), "SGTIN" | "ITIP").then(|| self.piece(LedKey))
    }

    fn elements(&self) -> Option<impl Iterator<Item = (&'static str, String)>> {
        let (_, elements) = ELEMENTS
            .iter()
            .find(|(kind, _)| *kind == self.scheme.kind())?;
        Some(elements.iter().filter_map(|&(id, pieces)| {
            let value: String = pieces.iter().map(|&piece| self.piece(piece)).collect();
            // A location's extension of 0 means that it has none.
            let is_absent = id == "254" && value == "0";
            (!is_absent).then_some((id, value))
        }))
    }

    fn piece(&self, piece: Piece) -> String {
        let mut digits = match piece {
            Zero => return "0".into(),
            Part(index) => return self.parts[index].clone(),
            Key => self.parts[..2].concat(),
            LedKey => {
                let (leading_digit, reference) = self.parts[1].split_at(1);
                [leading_digit, &self.parts[0], reference].concat()
            }
        };
        digits.push(check_digit(&digits));
        digits
    }
}

/// What people call the element with this application identifier.
fn name_of(id: &str) -> &str {
    match id {
        "00" => "SSCC",
        "01" => "GTIN",
        "21" | "8011" => "serial",
        "253" => "GDTI",
        "254" => "extension",
        "255" => "Coupon",
        "414" => "GLN",
        "8003" => "GRAI",
        "8004" => "GIAI",
        "8006" => "ITIP",
        "8010" => "CPID",
        "8017" => "Provider GSRN",
        "8018" => "GSRN",
        other => other,
    }
}

fn check_digit(digits: &str) -> char {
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

/// The company prefix, and the indicator with the item reference.
pub(crate) fn split_gtin(gtin: &str, prefix_digits: usize) -> Result<[String; 2], Error> {
    let refuse = |rule: String| {
        Err(Error::Part {
            part: "GTIN",
            value: gtin.into(),
            rule,
        })
    };
    if !matches!(gtin.len(), 8 | 12 | 13 | 14) || !gtin.bytes().all(|c| c.is_ascii_digit()) {
        return refuse("8, 12, 13 or 14 digits".into());
    }
    let padded = format!("{gtin:0>14}");
    let check = check_digit(&padded[..13]);
    if !padded.ends_with(check) {
        return refuse(format!(
            "checked for a slip: its last digit would be {check}"
        ));
    }
    if !(6..=12).contains(&prefix_digits) {
        return Err(Error::Part {
            part: "company prefix length",
            value: prefix_digits.to_string(),
            rule: "6 to 12".into(),
        });
    }
    let (prefix, item) = padded[1..13].split_at(prefix_digits);
    Ok([prefix.into(), [&padded[..1], item].concat()])
}
