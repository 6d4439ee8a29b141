//! What an entry asks of a tag, and the ways in which a list can spell that.

use std::fmt;

use crate::{gen2::Epc, identity::Identity};

/// What a tag must have to match an entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Key {
    /// These very bits. Where no tag has them, one that evidently means the same will do.
    Epc(Epc),
    /// A pure identity URI, an element string, an ISO identifier or a text. Tags match it whatever
    /// their scheme, their filter value and their further data.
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

/// A way to read a list's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Notation {
    /// The EPC's digits, and nothing else.
    Hex,
    /// Hex that may have lost its leading zeros.
    ShortHex,
    /// A tag URI or a pure identity URI.
    Uri,
    /// A GS1 element string or a Digital Link.
    Barcode,
    /// A GTIN, whose serial is in another column.
    GtinAndSerial,
    /// The PC, then the EPC, and perhaps the CRC.
    WithPc,
    /// The EPC in zeros and ones.
    Binary,
    /// The EPC as one decimal number.
    Decimal,
    /// An ISO identifier, or the text that an EPC spells.
    Text,
}

impl Notation {
    /// In the order in which they are offered.
    pub const ALL: &[Self] = &[
        Self::Hex,
        Self::ShortHex,
        Self::Uri,
        Self::Barcode,
        Self::GtinAndSerial,
        Self::WithPc,
        Self::Binary,
        Self::Decimal,
        Self::Text,
    ];

    /// Its name for people, to follow “read as”. A stored list holds this, so it never changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hex => "hex",
            Self::ShortHex => "hex without its leading zeros",
            Self::Uri => "EPC URIs",
            Self::Barcode => "GS1 barcode text",
            Self::GtinAndSerial => "GTINs with serials",
            Self::WithPc => "hex with the PC or the CRC around the EPC",
            Self::Binary => "binary digits",
            Self::Decimal => "decimal numbers",
            Self::Text => "text or ISO identifiers",
        }
    }
}
