//! Decodes and encodes the binary EPC schemes of the GS1 Tag Data Standard.
//!
//! ```
//! use backscatter_epc::Identity;
//!
//! let identity: Identity = "urn:epc:tag:sgtin-96:3.0614141.812345.6789".parse()?;
//! assert_eq!(identity.element_string().as_deref(), Some("(01)80614141123458(21)6789"));
//! assert_eq!(Identity::decode(identity.as_bytes())?, identity);
//! # Ok::<(), backscatter_epc::Error>(())
//! ```

#![warn(missing_docs)]

mod bits;
mod field;
mod key;
mod schemes;
mod uri;

use bits::{BitReader, BitWriter};
use schemes::{SCHEMES, Scheme};

/// Why bits or a URI are not a valid EPC.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The first byte names no scheme.
    #[error("It starts with no header of the Tag Data Standard.")]
    UnknownHeader,
    /// The bits have the header of this scheme, and break its rules.
    #[error("It has the header of {0}, but breaks that scheme's rules.")]
    Malformed(&'static str),
    /// The text is not an EPC URI.
    #[error("An EPC URI starts with urn:epc:tag: or urn:epc:id:.")]
    NotAUri,
    /// The URI names this, which is no scheme.
    #[error("“{0}” is not an EPC scheme.")]
    UnknownScheme(String),
    /// The URI has too many parts, or too few.
    #[error("{scheme} takes {wanted} parts separated by dots, not {found}.")]
    PartCount {
        /// The scheme that it names.
        scheme: &'static str,
        /// How many parts that scheme has.
        wanted: usize,
        /// How many it has.
        found: usize,
    },
    /// One part of the URI breaks its scheme's rules.
    #[error("The {part} “{value}” must be {rule}.")]
    Part {
        /// The part's name.
        part: &'static str,
        /// What the URI has there.
        value: String,
        /// What it must be.
        rule: String,
    },
}

/// A valid EPC of a known scheme.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    scheme: &'static Scheme,
    filter: u8,
    /// The parts of the URI, unescaped.
    parts: Vec<String>,
    bytes: Vec<u8>,
}

impl Identity {
    /// Takes the EPC as a tag sends it: padded with zero bits to a whole number of words.
    pub fn decode(bytes: &[u8]) -> Result<Self, Error> {
        let scheme = SCHEMES
            .iter()
            .find(|scheme| Some(&scheme.header) == bytes.first())
            .ok_or(Error::UnknownHeader)?;
        let malformed = || Error::Malformed(scheme.name);
        let mut bits = BitReader::new(&bytes[1..]);
        let filter = bits.take(scheme.filter_bits).ok_or_else(malformed)? as u8;
        let mut parts = Vec::with_capacity(scheme.part_count());
        for field in scheme.fields {
            field.read(&mut bits, &mut parts).ok_or_else(malformed)?;
        }
        // The rules stand once, in the encoder: an EPC is valid if its parts encode to it again.
        let identity = Self::encode(scheme, filter, parts).map_err(|_| malformed())?;
        let padding = bytes
            .strip_prefix(identity.as_bytes())
            .ok_or_else(malformed)?;
        // Only a scheme of variable length may be followed by more zeros.
        let may_be_padded = scheme.name.ends_with("var") && padding.iter().all(|&byte| byte == 0);
        if padding.is_empty() || may_be_padded {
            Ok(identity)
        } else {
            Err(malformed())
        }
    }

    fn encode(scheme: &'static Scheme, filter: u8, parts: Vec<String>) -> Result<Self, Error> {
        if parts.len() != scheme.part_count() {
            return Err(Error::PartCount {
                scheme: scheme.name,
                wanted: scheme.part_count(),
                found: parts.len(),
            });
        }
        if u32::from(filter) >> scheme.filter_bits != 0 {
            let rule = format!("below {}", 1 << scheme.filter_bits);
            return Err(Error::Part {
                part: "filter value",
                value: filter.to_string(),
                rule,
            });
        }
        let mut bits = BitWriter::default();
        bits.put(scheme.header.into(), 8);
        bits.put(filter.into(), scheme.filter_bits);
        let mut rest = parts.as_slice();
        for field in scheme.fields {
            let (own, others) = rest.split_at(field.part_count());
            field.write(own, &mut bits)?;
            rest = others;
        }
        Ok(Self {
            scheme,
            filter,
            parts,
            bytes: bits.into_words(),
        })
    }

    /// In the shortest scheme of this type, such as `sgtin`, that can hold the parts.
    fn encode_shortest(kind: &str, filter: u8, parts: Vec<String>) -> Result<Self, Error> {
        let schemes = SCHEMES
            .iter()
            .filter(|scheme| scheme.kind().eq_ignore_ascii_case(kind));
        let mut outcome = Err(Error::UnknownScheme(kind.into()));
        for scheme in schemes {
            outcome = outcome.or_else(|_| Self::encode(scheme, filter, parts.clone()));
        }
        outcome
    }

    /// An SGTIN-96, or an SGTIN-198 where the serial needs it. The GTIN includes its check digit.
    pub fn from_gtin(
        gtin: &str,
        company_prefix_digits: usize,
        serial: &str,
        filter: u8,
    ) -> Result<Self, Error> {
        let [prefix, item] = key::split_gtin(gtin, company_prefix_digits)?;
        Self::encode_shortest("sgtin", filter, vec![prefix, item, serial.into()])
    }

    /// Padded with zero bits to a whole number of words.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Such as `SGTIN-96`.
    pub fn scheme(&self) -> &'static str {
        self.scheme.name
    }
}
