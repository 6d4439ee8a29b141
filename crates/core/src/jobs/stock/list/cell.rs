//! One cell that should hold an EPC.

use std::fmt;

use crate::{
    gen2::Epc,
    identity::{self, Identity},
};

/// What a tag must have to match an entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Key {
    /// These very bits.
    Epc(Epc),
    /// A pure identity URI, which tags match whatever their filter value and length.
    Identity(String),
}

impl Key {
    /// The GS1 identity that it stands for, if it has one.
    pub fn identity(&self) -> Option<Identity> {
        match self {
            Self::Epc(epc) => Identity::decode(epc.as_bytes()).ok(),
            Self::Identity(uri) => uri.parse().ok(),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Epc(epc) => epc.fmt(f),
            Self::Identity(uri) => uri.fmt(f),
        }
    }
}

pub(super) enum Reading {
    Key(Key),
    Doubtful(Key, String),
    Bad(String),
}

/// How much a cell looks like an EPC. Short ones could as well be years or article numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    None,
    Short,
    Long,
}

/// From so many digits on, hex is hardly anything but an EPC.
const LONG_DIGITS: usize = 16;
/// The digits of the usual EPC, which has 96 bits.
const USUAL_DIGITS: usize = 24;
/// A spreadsheet keeps so many digits of a number.
const SPREADSHEET_DIGITS: usize = 15;
/// The most characters of a cell that a message repeats.
const QUOTED_LENGTH: usize = 60;
const REFORMAT: &str = "Format the column as Text, then enter or import the EPCs again.";

/// Without the marks by which people keep a spreadsheet from taking it for a number.
fn bare(text: &str) -> &str {
    text.trim_start_matches(['\'', '=']).trim_matches('"')
}

/// The exponent of a number such as `3.00833E+23`.
fn exponent(text: &str) -> Option<u32> {
    let (mantissa, exponent) = text.split_once(['E', 'e'])?;
    let is_numeral = |byte| matches!(byte, b'0'..=b'9' | b'.' | b',');
    let is_number = !mantissa.is_empty() && mantissa.bytes().all(is_numeral);
    // Without a sign or a point, it is hex that happens to hold an E.
    let is_no_hex = exponent.starts_with('+') || mantissa.contains('.');
    if is_number && is_no_hex {
        exponent.parse().ok()
    } else {
        None
    }
}

pub(super) fn likeness(text: &str) -> Likeness {
    let text = bare(text);
    match (exponent(text), text.parse::<Epc>()) {
        _ if identity::is_uri(text) => Likeness::Long,
        (Some(exponent), _) if exponent as usize >= SPREADSHEET_DIGITS => Likeness::Long,
        (_, Ok(_)) if text.contains([',', '\t']) => Likeness::None,
        (_, Ok(epc)) if 2 * epc.as_bytes().len() >= LONG_DIGITS => Likeness::Long,
        (Some(_), _) | (_, Ok(_)) => Likeness::Short,
        _ => Likeness::None,
    }
}

/// Whether it was probably meant as an EPC, and so is no heading.
pub(super) fn is_an_attempt(text: &str) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_hexdigit).count();
    // At least a word's worth of digits, which are three quarters of the text.
    let is_mostly_hex = digits >= 4 && 4 * digits >= 3 * text.len();
    is_mostly_hex || likeness(text) != Likeness::None
}

/// `among_long_epcs` says that most of its column is long, which makes a short number suspect.
pub(super) fn read(text: &str, among_long_epcs: bool) -> Reading {
    let text = bare(text);
    if text.is_empty() {
        return Reading::Bad("its EPC is empty.".into());
    }
    if exponent(text).is_some() {
        let number = quoted(text);
        return Reading::Bad(format!(
            "a spreadsheet has turned the EPC into the rounded number {number}. {REFORMAT}"
        ));
    }
    if identity::has_scheme(text, "urn:epc:id:") {
        return match text.parse::<Identity>() {
            Ok(identity) => Reading::Key(Key::Identity(identity.pure_uri())),
            Err(why) => not_an_epc(text, why),
        };
    }

    // A spreadsheet takes an EPC with no letter in it for a number.
    let is_decimal = text.bytes().all(|byte| byte.is_ascii_digit());
    let is_oddly_short = among_long_epcs && text.len() < LONG_DIGITS;
    match identity::parse_epc(text).map(Key::Epc) {
        Ok(key) if is_decimal && is_oddly_short => Reading::Doubtful(key, lost_zeros(text)),
        Ok(key) if is_decimal && seems_rounded(text) => Reading::Doubtful(key, rounded(text)),
        Ok(key) => Reading::Key(key),
        Err(_) if is_decimal && text.len() < USUAL_DIGITS => Reading::Bad(lost_zeros(text)),
        Err(why) => not_an_epc(text, why),
    }
}

/// Whether a number has only zeros past the digits that a spreadsheet keeps.
fn seems_rounded(digits: &str) -> bool {
    let mut dropped = digits.bytes().skip(SPREADSHEET_DIGITS);
    digits.len() >= USUAL_DIGITS && !digits.starts_with('0') && dropped.all(|digit| digit == b'0')
}

fn quoted(text: &str) -> String {
    let start: String = text.chars().take(QUOTED_LENGTH).collect();
    format!("“{start}”")
}

fn not_an_epc(text: &str, why: impl fmt::Display) -> Reading {
    Reading::Bad(format!("{} is not an EPC. {why}", quoted(text)))
}

fn lost_zeros(text: &str) -> String {
    let number = quoted(text);
    format!("a spreadsheet may have dropped leading zeros from {number}. {REFORMAT}")
}

fn rounded(text: &str) -> String {
    let number = quoted(text);
    format!("a spreadsheet may have rounded {number} to end in zeros. If so: {REFORMAT}")
}
