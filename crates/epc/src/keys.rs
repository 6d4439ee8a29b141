//! The eleven GS1 keys that an EPC can hold.

/// A piece of a key's value, as the classic schemes cut it. The company prefix is their part 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    /// Parts 0 and 1 and a check digit, which make so many digits.
    Checked(usize),
    /// The same, with the first digit of part 1 moved to the front.
    Led(usize),
    /// Parts 0 and 1, which is all the rest.
    Unchecked,
    /// The next part, of two digits.
    Pair,
    /// The next part, which is all the rest.
    Rest,
    Zero,
}

/// One kind of thing that GS1 numbers.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Key {
    /// As the names of its schemes start.
    pub kind: &'static str,
    pub identifier: &'static str,
    /// The element that tells things with the same key apart, if that is one of its own.
    pub serial: Option<&'static str>,
    /// The elements that follow it in the path of a Digital Link, in their order.
    pub qualifiers: &'static [&'static str],
    pub pieces: &'static [Piece],
}

/// A location's extension, which is 0 in an EPC where there is none.
pub(crate) const EXTENSION: &str = "254";
pub(crate) const NO_EXTENSION: &str = "0";

const fn key(kind: &'static str, identifier: &'static str, pieces: &'static [Piece]) -> Key {
    Key {
        kind,
        identifier,
        serial: None,
        qualifiers: &[],
        pieces,
    }
}

use Piece::*;

pub(crate) static KEYS: [Key; 11] = [
    Key {
        serial: Some("21"),
        qualifiers: &["22", "10", "21"],
        ..key("SGTIN", "01", &[Led(14)])
    },
    key("SSCC", "00", &[Led(18)]),
    Key {
        serial: Some(EXTENSION),
        qualifiers: &[EXTENSION],
        ..key("SGLN", "414", &[Checked(13)])
    },
    key("GRAI", "8003", &[Zero, Checked(13), Rest]),
    key("GIAI", "8004", &[Unchecked]),
    Key {
        qualifiers: &["8019"],
        ..key("GSRN", "8018", &[Checked(18)])
    },
    Key {
        qualifiers: &["8019"],
        ..key("GSRNP", "8017", &[Checked(18)])
    },
    key("GDTI", "253", &[Checked(13), Rest]),
    Key {
        serial: Some("8011"),
        qualifiers: &["8011"],
        ..key("CPI", "8010", &[Unchecked])
    },
    key("SGCN", "255", &[Checked(13), Rest]),
    Key {
        serial: Some("21"),
        qualifiers: &["22", "10", "21"],
        ..key("ITIP", "8006", &[Led(14), Pair, Pair])
    },
];

impl Key {
    pub fn of_kind(kind: &str) -> Option<&'static Self> {
        KEYS.iter().find(|key| key.kind == kind)
    }

    pub fn with_identifier(identifier: &str) -> Option<&'static Self> {
        KEYS.iter().find(|key| key.identifier == identifier)
    }

    /// Whether its value starts with a GTIN.
    pub fn is_trade_item(&self) -> bool {
        matches!(self.kind, "SGTIN" | "ITIP")
    }
}
