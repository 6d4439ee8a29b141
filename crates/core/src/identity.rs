//! What an EPC stands for, and EPCs as people type them.

pub use backscatter_epc::{Element, Elements, Identity, IsoIdentity};

use crate::{
    gen2::{Epc, Pc},
    hex,
    reader::TagRead,
};

/// What a tag's bits stand for. Its PC says who numbered it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// A valid EPC of the Tag Data Standard.
    Gs1(Identity),
    /// Whatever a tag with ISO numbering holds.
    Iso(IsoIdentity),
}

impl Meaning {
    /// `None` for a tag with GS1 numbering whose EPC is not valid.
    pub fn of(pc: Pc, epc: &Epc) -> Option<Self> {
        match pc.iso_family() {
            Some(afi) => Some(Self::Iso(IsoIdentity::decode(afi, epc.as_bytes()))),
            None => of_gs1(epc).map(Self::Gs1),
        }
    }

    /// Where the reader leaves the PC out, nothing marks a tag as ISO's, so the EPC alone decides.
    pub(crate) fn of_read(read: &TagRead) -> Option<Self> {
        let pc = if read.is_pc_omitted { Pc(0) } else { read.pc? };
        Self::of(pc, &read.epc)
    }

    /// For programs: the pure identity URI, or else the Digital Link, or the ISO identifier.
    pub(crate) fn identifier(&self) -> Option<String> {
        match self {
            Self::Gs1(identity) => Some(identity.pure_uri()),
            Self::Iso(identity) => identity.identifier().map(String::from),
        }
    }

    /// The same for all tags that name the same thing, whichever scheme they use.
    pub(crate) fn name(&self) -> Option<String> {
        match self {
            Self::Gs1(identity) => Some(identity.name()),
            Self::Iso(_) => self.identifier(),
        }
    }

    pub(crate) fn elements(&self) -> Option<&Elements> {
        match self {
            Self::Gs1(identity) => identity.elements(),
            Self::Iso(_) => None,
        }
    }

    /// For people, with each part by name.
    pub fn in_words(&self) -> String {
        match self {
            Self::Gs1(identity) => identity.in_words(),
            Self::Iso(identity) => {
                let parts = identity
                    .parts()
                    .into_iter()
                    .map(|(name, value)| format!(", {name} {value}"));
                identity.in_words() + &parts.collect::<String>()
            }
        }
    }
}

/// `None` unless the EPC is valid under the Tag Data Standard, and the PC does not mark it as
/// ISO's.
pub fn of(pc: Option<Pc>, epc: &Epc) -> Option<Identity> {
    if pc?.iso_family().is_some() {
        return None;
    }
    of_gs1(epc)
}

/// What the EPC stands for on a tag that has GS1 numbering.
pub(crate) fn of_gs1(epc: &Epc) -> Option<Identity> {
    Identity::decode(epc.as_bytes()).ok()
}

/// The EPC as text, where all of it prints but for padding.
pub fn text(epc: &Epc) -> Option<&str> {
    const SHORTEST_TEXT: usize = 3;
    let text = std::str::from_utf8(epc.as_bytes()).ok()?.trim_matches('\0');
    let is_text = text.len() >= SHORTEST_TEXT && text.bytes().all(hex::prints);
    is_text.then_some(text)
}

pub(crate) fn is_uri(text: &str) -> bool {
    has_scheme(text.trim_start(), "urn:")
}

/// Whether the text starts with this, in any case.
pub(crate) fn has_scheme(text: &str, scheme: &str) -> bool {
    let start = text.get(..scheme.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(scheme))
}

fn epc_of(identity: Result<Identity, backscatter_epc::Error>) -> Result<Epc, String> {
    let identity = identity.map_err(|error| error.to_string())?;
    let bytes = identity.as_bytes();
    let digits = 2 * bytes.len();
    Epc::new(bytes).ok_or_else(|| format!("{digits} digits are more than an EPC holds."))
}

/// Takes hex, a tag URI or a pure identity URI.
pub fn parse_epc(text: &str) -> Result<Epc, String> {
    if is_uri(text) {
        epc_of(text.parse())
    } else {
        text.parse()
            .map_err(|error: hex::HexError| error.to_string())
    }
}

/// An SGTIN. The filter value tells readers what kind of package the tag is on.
pub fn epc_from_gtin(
    gtin: &str,
    company_prefix_digits: usize,
    serial: &str,
    filter: u8,
) -> Result<Epc, String> {
    let digits = gtin.replace([' ', '-'], "");
    let sgtin = Identity::from_gtin(&digits, company_prefix_digits, serial.trim(), filter);
    epc_of(sgtin)
}

/// The elements in a text that is meant as a barcode's, or what is wrong with them. `None` for any
/// other text. Bare digits that make whole words are hex, though they might be a barcode's too.
pub fn elements_in(text: &str) -> Option<Result<Elements, String>> {
    const GTIN_ELEMENT_DIGITS: usize = 16;
    let start = text.trim_start().get(..GTIN_ELEMENT_DIGITS);
    let gtin = start.and_then(|start| start.strip_prefix("01"));
    let is_bare_scan =
        gtin.is_some_and(|gtin| Element::new("01", gtin).is_ok()) && text.parse::<Epc>().is_err();
    (is_bare_scan || Elements::is_marked_in(text))
        .then(|| text.parse::<Elements>().map_err(|error| error.to_string()))
}

/// The kind of scheme that a barcode's elements are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scheme {
    /// A "+" scheme, which holds all the elements.
    #[default]
    Plus,
    /// A classic one, which holds only the key and its serial.
    Classic {
        /// The length of the key's company prefix.
        prefix_digits: usize,
    },
}

/// How a barcode's elements become an EPC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    /// The kind of scheme.
    pub scheme: Scheme,
    /// The filter value. With `None`, a trade item is marked as one for sale, and all else as
    /// other.
    pub filter: Option<u8>,
    /// A shorter EPC is padded with zeros to so many words.
    pub least_words: usize,
}

impl Encoding {
    /// The EPC, or why these elements cannot be written like this.
    pub fn encode(&self, elements: &Elements) -> Result<Epc, String> {
        let is_trade_item = elements.gtin().is_some();
        let filter = self.filter.unwrap_or(is_trade_item.into());
        let mut words = epc_of(match self.scheme {
            Scheme::Plus => elements.to_plus(filter),
            Scheme::Classic { prefix_digits } => elements.to_classic(prefix_digits, filter),
        })?
        .words();
        words.resize(words.len().max(self.least_words), 0);
        Epc::from_words(&words).ok_or("The padding is more than an EPC holds.".into())
    }

    /// A sentence on the elements that the EPC would lack, if there are any.
    pub fn loss(&self, elements: &Elements) -> Option<String> {
        let names: Vec<_> = elements.data().iter().map(Element::name).collect();
        let is_lossy = self.scheme != Scheme::Plus && !names.is_empty();
        is_lossy.then(|| format!("A classic scheme leaves out: {}.", names.join(", ")))
    }
}
