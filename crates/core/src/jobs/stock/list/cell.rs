//! One cell that should hold an EPC.

use std::fmt;

use super::{
    Key, Notation, labelled,
    likeness::{LONG_DIGITS, SPREADSHEET_DIGITS, USUAL_DIGITS, bare, exponent, is_iso_identifier},
};
use crate::{
    gen2::{self, Announcement, Epc},
    hex::{self, is_decimal},
    identity::{self, Element, Elements, Identity},
};

/// The most characters of a cell that a message repeats.
const QUOTED_LENGTH: usize = 60;
const REFORMAT: &str = "Format the column as Text, then enter or import the EPCs again.";

/// What a cell comes to.
pub(super) struct Reading {
    pub key: Key,
    /// What [`Identity::name`] gives for a tag that has the key, if that is an identity.
    pub name: Option<String>,
    pub notation: Notation,
    /// Whether it was picked out from among other text.
    pub is_labelled: bool,
    /// Why it may not be what was meant.
    pub doubt: Option<String>,
}

impl Reading {
    fn of_epc(epc: Epc, notation: Notation) -> Self {
        Self {
            key: Key::Epc(epc),
            name: None,
            notation,
            is_labelled: false,
            doubt: None,
        }
    }

    fn of_identity(shown: String, name: String, notation: Notation) -> Self {
        Self {
            key: Key::Identity(shown),
            name: Some(name),
            notation,
            is_labelled: false,
            doubt: None,
        }
    }

    fn of_elements(elements: &Elements, notation: Notation) -> Self {
        Self::of_identity(elements.name(), elements.name(), notation)
    }
}

/// How the cells of one column are read.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    /// With `None`, each cell's own looks decide.
    pub notation: Option<Notation>,
    /// Most of the column is long, which makes a short number suspect.
    pub is_among_long_epcs: bool,
}

impl Reader {
    /// The error is the row's problem. `serial` counts only beside a GTIN.
    pub fn read(self, text: &str, serial: &str) -> Result<Reading, String> {
        let text = bare(text);
        if text.is_empty() {
            return Err("its EPC is empty.".into());
        }
        if exponent(&text).is_some() {
            return Err(format!(
                "a spreadsheet has turned the EPC into the rounded number {}. {REFORMAT}",
                quoted(&text)
            ));
        }
        self.read_whole(&text, &bare(serial)).or_else(|why| {
            let found = labelled::find(&text)
                .filter(|found| found.value != text)
                .ok_or(why)?;
            Ok(Reading {
                is_labelled: true,
                ..self.read_whole(found.value, "")?
            })
        })
    }

    fn read_whole(self, text: &str, serial: &str) -> Result<Reading, String> {
        let notation = self.notation.unwrap_or_else(|| evident_notation(text));
        let of_epc = |epc| Reading::of_epc(epc, notation);
        let reading = match notation {
            Notation::Hex => text.parse().map(of_epc).map_err(|why| why.to_string()),
            Notation::ShortHex => padded(text).map(of_epc),
            Notation::Uri => of_uri(text),
            Notation::Barcode => match text.parse() {
                Ok(elements) => Ok(Reading::of_elements(&elements, notation)),
                Err(why) => Err(why.to_string()),
            },
            Notation::GtinAndSerial => of_gtin(text, serial).map_err(|why| why.to_string()),
            Notation::WithPc => without_pc(text).map(of_epc),
            Notation::Binary => of_binary(text).map(of_epc),
            Notation::Decimal => of_decimal(text).map(of_epc),
            Notation::Text => Ok(Reading::of_identity(text.into(), text.into(), notation)),
        };
        let reading = reading.map_err(|why| not_an_epc(text, why))?;
        Ok(Reading {
            doubt: reading.doubt.or_else(|| self.doubt(text)),
            ..reading
        })
    }

    /// A spreadsheet takes an EPC with no letter in it for a number.
    fn doubt(self, text: &str) -> Option<String> {
        if self.notation.is_some() || !is_decimal(text) {
            return None;
        }
        let number = quoted(text);
        let mut dropped = text.bytes().skip(SPREADSHEET_DIGITS);
        let ends_in_zeros = text.len() > SPREADSHEET_DIGITS + 1
            && !text.starts_with('0')
            && dropped.all(|digit| digit == b'0');
        if ends_in_zeros {
            Some(format!(
                "a spreadsheet may have rounded {number} to end in zeros. If so: {REFORMAT}"
            ))
        } else if self.is_among_long_epcs && text.len() < LONG_DIGITS {
            Some(format!(
                "a spreadsheet may have dropped leading zeros from {number}. It matches a tag \
                 with any number of them."
            ))
        } else {
            None
        }
    }
}

/// The notation that a cell has by its looks alone.
fn evident_notation(text: &str) -> Notation {
    match text.parse::<Epc>() {
        Ok(epc) if inside_pc_and_crc(epc.as_bytes()).is_some() => Notation::WithPc,
        Ok(epc) if 2 * epc.as_bytes().len() < USUAL_DIGITS => Notation::ShortHex,
        Ok(_) => Notation::Hex,
        Err(_) if identity::is_uri(text) => Notation::Uri,
        Err(_) if identity::elements_in(text).is_some() => Notation::Barcode,
        // With letters, a ragged EPC is more likely a slip of the keys.
        Err(_) if is_decimal(text) && text.len() < USUAL_DIGITS => Notation::ShortHex,
        Err(_) if is_iso_identifier(text) => Notation::Text,
        Err(_) => Notation::Hex,
    }
}

fn of_uri(text: &str) -> Result<Reading, String> {
    let identity: Identity = text
        .parse()
        .map_err(|why: backscatter_epc::Error| why.to_string())?;
    Ok(match Epc::new(identity.as_bytes()) {
        Some(epc) if identity::has_scheme(text, "urn:epc:tag:") => {
            Reading::of_epc(epc, Notation::Uri)
        }
        _ => Reading::of_identity(identity.pure_uri(), identity.name(), Notation::Uri),
    })
}

/// A spreadsheet may have taken a GTIN's leading zeros, which its check digit does not depend on.
pub(super) fn gtin_element(text: &str) -> Result<Element, backscatter_epc::Error> {
    Element::new("01", &format!("{:0>14}", text.replace([' ', '-'], "")))
}

fn of_gtin(gtin: &str, serial: &str) -> Result<Reading, backscatter_epc::Error> {
    if exponent(serial).is_some() {
        let rule = "whole, and a spreadsheet has rounded it".into();
        return Err(backscatter_epc::Error::Part {
            part: "serial",
            value: serial.into(),
            rule,
        });
    }
    let elements = Elements::new(vec![gtin_element(gtin)?, Element::new("21", serial)?])?;
    // GS1 allows a point and a comma in a serial, but in 1200.0 or 1,200 a program put it there.
    let is_formatted = serial
        .split_once(['.', ','])
        .is_some_and(|(before, after)| {
            is_decimal(before) && is_decimal(after) && (after == "0" || after.len() == 3)
        });
    let doubt = is_formatted.then(|| {
        format!(
            "the serial {} may have been formatted as a number. It is taken as it stands.",
            quoted(serial)
        )
    });
    Ok(Reading {
        doubt,
        ..Reading::of_elements(&elements, Notation::GtinAndSerial)
    })
}

/// With zeros in front, up to a whole word.
fn padded(text: &str) -> Result<Epc, String> {
    let digits = hex::nibbles(text).map_err(|why| why.to_string())?;
    let zeros = vec![0; digits.len().next_multiple_of(4) - digits.len()];
    let epc = Epc::new(&hex::pack(&[zeros, digits].concat())).filter(|epc| !epc.is_empty());
    epc.ok_or("An EPC has 1 to 124 digits.".into())
}

/// The EPC, if the bytes are just a PC and as many words as that announces.
pub(super) fn after_pc(bytes: &[u8]) -> Option<Epc> {
    let (announced, []) = Announcement::split(bytes)? else {
        return None;
    };
    Some(announced.split_xpc().0.words).filter(|epc| !epc.is_empty())
}

/// A tag sends its CRC last, and stores it first.
fn inside_pc_and_crc(bytes: &[u8]) -> Option<Epc> {
    let as_sent = bytes.split_last_chunk().map(|(rest, crc)| (crc, rest));
    let mut orders = as_sent.into_iter().chain(bytes.split_first_chunk());
    orders.find_map(|(&crc, rest)| {
        after_pc(rest).filter(|_| gen2::crc(rest) == u16::from_be_bytes(crc))
    })
}

fn without_pc(text: &str) -> Result<Epc, String> {
    let bytes = hex::parse(text).map_err(|why| why.to_string())?;
    let epc = inside_pc_and_crc(&bytes).or_else(|| after_pc(&bytes));
    epc.ok_or("Its PC gives another length, or its CRC is wrong.".into())
}

pub(super) fn of_binary(text: &str) -> Result<Epc, String> {
    const RULE: &str = "In binary it would be zeros and ones, 16 for each word.";
    let digits = text
        .strip_prefix("0b")
        .unwrap_or(text)
        .chars()
        .filter(|digit| !matches!(digit, ' ' | '_'));
    let bits: Vec<u32> = digits
        .map(|digit| digit.to_digit(2))
        .collect::<Option<_>>()
        .ok_or(RULE)?;
    let (words @ [_, ..], []) = bits.as_chunks::<16>() else {
        return Err(RULE.into());
    };
    let word = |bits: &[u32; 16]| bits.iter().fold(0, |word, &bit| word << 1 | bit as u16);
    Epc::from_words(&Vec::from_iter(words.iter().map(word)))
        .ok_or("It is longer than any EPC.".into())
}

fn of_decimal(text: &str) -> Result<Epc, String> {
    let number: u128 = text
        .parse()
        .map_err(|_| "It is no whole number of up to 128 bits.")?;
    padded(&format!("{number:X}"))
}

fn quoted(text: &str) -> String {
    let start: String = text.chars().take(QUOTED_LENGTH).collect();
    format!("“{start}”")
}

fn not_an_epc(text: &str, why: impl fmt::Display) -> String {
    format!("{} is not an EPC. {why}", quoted(text))
}
