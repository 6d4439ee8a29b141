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

const LONG_DIGITS: usize = 16;
const REFORMAT: &str = "Format the column as Text, then enter or import the EPCs again.";

/// Without the marks by which people keep a spreadsheet from taking it for a number.
fn bare(text: &str) -> &str {
    text.trim_start_matches(['\'', '=']).trim_matches('"')
}

/// The exponent of a number such as `3.00833E+23`.
fn exponent(text: &str) -> Option<u32> {
    let (mantissa, exponent) = text.split_once(['E', 'e'])?;
    let is_number = !mantissa.is_empty()
        && mantissa
            .bytes()
            .all(|c| matches!(c, b'0'..=b'9' | b'.' | b','));
    (is_number && (exponent.starts_with('+') || mantissa.contains('.')))
        .then(|| exponent.parse().ok())?
}

pub(super) fn likeness(text: &str) -> Likeness {
    let text = bare(text);
    match (exponent(text), text.parse::<Epc>()) {
        _ if identity::is_uri(text) => Likeness::Long,
        (Some(15..), _) => Likeness::Long,
        (_, Ok(_)) if text.contains([',', '\t']) => Likeness::None,
        (_, Ok(epc)) if 2 * epc.as_bytes().len() >= LONG_DIGITS => Likeness::Long,
        (Some(_), _) | (_, Ok(_)) => Likeness::Short,
        _ => Likeness::None,
    }
}

/// Whether it was probably meant as an EPC, and so is no heading.
pub(super) fn is_an_attempt(text: &str) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_hexdigit).count();
    likeness(text) != Likeness::None || (digits >= 4 && 4 * digits >= 3 * text.len())
}

pub(super) fn read(text: &str, among_long_epcs: bool) -> Reading {
    let text = bare(text);
    let quoted = || format!("“{}”", text.chars().take(60).collect::<String>());
    let is_decimal = text.bytes().all(|c| c.is_ascii_digit());
    if text.is_empty() {
        return Reading::Bad("its EPC is empty.".into());
    } else if exponent(text).is_some() {
        return Reading::Bad(format!(
            "a spreadsheet has turned the EPC into the rounded number {}. {REFORMAT}",
            quoted()
        ));
    } else if text
        .get(..11)
        .is_some_and(|start| start.eq_ignore_ascii_case("urn:epc:id:"))
    {
        return match text.parse::<Identity>() {
            Ok(identity) => Reading::Key(Key::Identity(identity.pure_uri())),
            Err(why) => Reading::Bad(format!("{} is not an EPC. {why}", quoted())),
        };
    }
    let lost_zeros = || {
        format!(
            "a spreadsheet may have dropped leading zeros from {}. {REFORMAT}",
            quoted()
        )
    };
    match identity::parse_epc(text) {
        Ok(epc) if is_decimal && among_long_epcs && text.len() < LONG_DIGITS => {
            Reading::Doubtful(Key::Epc(epc), lost_zeros())
        }
        // A spreadsheet keeps 15 digits of a number.
        Ok(epc)
            if is_decimal
                && text.len() >= 24
                && !text.starts_with('0')
                && text[15..].bytes().all(|c| c == b'0') =>
        {
            Reading::Doubtful(
                Key::Epc(epc),
                format!(
                    "a spreadsheet may have rounded {} to end in zeros. If so: {REFORMAT}",
                    quoted()
                ),
            )
        }
        Ok(epc) => Reading::Key(Key::Epc(epc)),
        Err(_) if is_decimal && text.len() < 24 => Reading::Bad(lost_zeros()),
        Err(why) => Reading::Bad(format!("{} is not an EPC. {why}", quoted())),
    }
}
