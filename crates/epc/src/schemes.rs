//! The standard's coding tables.

use crate::field::{Coding, Coding::*, Field, Part};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Scheme {
    pub name: &'static str,
    pub header: u8,
    pub filter_bits: usize,
    pub fields: &'static [Field],
}

impl Scheme {
    /// The name without its length: the same for all schemes of one kind of identity.
    pub fn kind(&self) -> &'static str {
        self.name
            .split_once('-')
            .map_or(self.name, |(kind, _)| kind)
    }

    /// The names of the parts, for a scheme that has no company prefix.
    pub fn part_names(&self) -> impl Iterator<Item = &'static str> {
        self.fields.iter().filter_map(|field| match field {
            Field::Plain(part) => Some(part.name),
            _ => None,
        })
    }

    pub fn part_count(&self) -> usize {
        self.fields.iter().map(Field::part_count).sum()
    }
}

const fn plain(name: &'static str, coding: Coding, bits: usize, length: usize) -> Field {
    Field::Plain(Part {
        name,
        coding,
        bits,
        length,
    })
}

const fn prefixed(name: &'static str, coding: Coding, bits: usize, length: usize) -> Field {
    Field::Partitioned(Part {
        name,
        coding,
        bits,
        length,
    })
}

const fn serial(coding: Coding, bits: usize, length: usize) -> Field {
    plain("serial", coding, bits, length)
}

const fn gs1(name: &'static str, header: u8, fields: &'static [Field]) -> Scheme {
    Scheme {
        name,
        header,
        filter_bits: 3,
        fields,
    }
}

const ITEM: Field = prefixed("indicator and item reference", Padded, 44, 13);
const LOCATION: Field = prefixed("location reference", Padded, 41, 12);
const ASSET_TYPE: Field = prefixed("asset type", Padded, 44, 12);
const SERVICE: Field = prefixed("service reference", Padded, 58, 17);
const DOCUMENT: Field = prefixed("document type", Padded, 41, 12);
const PIECE: Field = plain("piece", Padded, 7, 2);
const TOTAL: Field = plain("total of pieces", Padded, 7, 2);

/// Within a kind, the shortest scheme comes first.
pub(crate) static SCHEMES: [Scheme; 22] = [
    gs1("SGTIN-96", 0x30, &[ITEM, serial(Integer, 38, 12)]),
    gs1("SGTIN-198", 0x36, &[ITEM, serial(Text, 140, 20)]),
    gs1(
        "SSCC-96",
        0x31,
        &[
            prefixed("serial reference", Padded, 58, 17),
            Field::Reserved(24),
        ],
    ),
    gs1(
        "SGLN-96",
        0x32,
        &[LOCATION, plain("extension", Integer, 41, 13)],
    ),
    gs1(
        "SGLN-195",
        0x39,
        &[LOCATION, plain("extension", Text, 140, 20)],
    ),
    gs1("GRAI-96", 0x33, &[ASSET_TYPE, serial(Integer, 38, 12)]),
    gs1("GRAI-170", 0x37, &[ASSET_TYPE, serial(Text, 112, 16)]),
    gs1(
        "GIAI-96",
        0x34,
        &[prefixed("asset reference", Integer, 82, 25)],
    ),
    gs1(
        "GIAI-202",
        0x38,
        &[prefixed("asset reference", Text, 188, 30)],
    ),
    gs1("GSRN-96", 0x2D, &[SERVICE, Field::Reserved(24)]),
    gs1("GSRNP-96", 0x2E, &[SERVICE, Field::Reserved(24)]),
    gs1("GDTI-96", 0x2C, &[DOCUMENT, serial(Integer, 41, 13)]),
    gs1("GDTI-113", 0x3A, &[DOCUMENT, serial(Digits, 58, 17)]),
    gs1("GDTI-174", 0x3E, &[DOCUMENT, serial(Text, 119, 17)]),
    gs1(
        "CPI-96",
        0x3C,
        &[
            prefixed("part reference", Integer, 51, 15),
            serial(Integer, 31, 10),
        ],
    ),
    gs1(
        "CPI-var",
        0x3D,
        &[
            prefixed("part reference", Terminated(1), 0, 30),
            serial(Integer, 40, 12),
        ],
    ),
    gs1(
        "SGCN-96",
        0x3F,
        &[
            prefixed("coupon reference", Padded, 41, 12),
            serial(Digits, 41, 12),
        ],
    ),
    gs1(
        "ITIP-110",
        0x40,
        &[ITEM, PIECE, TOTAL, serial(Integer, 38, 12)],
    ),
    gs1(
        "ITIP-212",
        0x41,
        &[ITEM, PIECE, TOTAL, serial(Text, 140, 20)],
    ),
    Scheme {
        name: "GID-96",
        header: 0x35,
        filter_bits: 0,
        fields: &[
            plain("manager number", Integer, 28, 9),
            plain("object class", Integer, 24, 8),
            serial(Integer, 36, 11),
        ],
    },
    Scheme {
        name: "USDOD-96",
        header: 0x2F,
        filter_bits: 4,
        fields: &[plain("CAGE code", Cage, 48, 6), serial(Integer, 36, 11)],
    },
    Scheme {
        name: "ADI-var",
        header: 0x3B,
        filter_bits: 6,
        fields: &[
            plain("CAGE code", Cage, 36, 6),
            plain("part number", Terminated(0), 0, 32),
            serial(Terminated(1), 0, 30),
        ],
    },
];
