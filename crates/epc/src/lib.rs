//! What the bits of a UHF tag stand for: the EPC schemes of the GS1 Tag Data Standard, classic and
//! "+", and the ISO identifiers of industry and libraries.
//!
//! ```
//! use backscatter_epc::Identity;
//!
//! let identity: Identity = "urn:epc:tag:sgtin-96:3.0614141.812345.6789".parse()?;
//! assert_eq!(identity.element_string().as_deref(), Some("(01)80614141123458(21)6789"));
//! assert_eq!(Identity::decode(identity.as_bytes())?, identity);
//! # Ok::<(), backscatter_epc::Error>(())
//! ```
//!
//! [`Elements`] leads from a barcode's text to an [`Identity`]. A tag whose PC marks it as ISO's is
//! an [`IsoIdentity`], and must never be decoded as GS1's.

#![warn(missing_docs)]

mod barcode;
mod bits;
mod calendar;
mod classic;
mod element;
mod elements;
mod error;
mod field;
mod host;
mod identifiers;
mod iso;
mod keys;
mod method;
mod plus;
mod schemes;
mod text;
mod uri;

use self::{classic::Classic, plus::Plus};
pub use self::{element::Element, elements::Elements, error::Error, iso::IsoIdentity};

/// A valid EPC of a known scheme.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    form: Form,
    /// `None` for the classic schemes that are no GS1 key.
    elements: Option<Elements>,
    bytes: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    Classic(Classic),
    Plus(Plus),
}

impl Identity {
    /// Takes the EPC as a tag sends it. Any number of zero bits may follow the scheme.
    pub fn decode(bytes: &[u8]) -> Result<Self, Error> {
        match classic::decode(bytes) {
            Err(Error::UnknownHeader) => plus::decode(bytes),
            outcome => outcome,
        }
    }

    /// An SGTIN-96, or an SGTIN-198 where the serial needs it. The GTIN includes its check digit.
    pub fn from_gtin(
        gtin: &str,
        company_prefix_digits: usize,
        serial: &str,
        filter: u8,
    ) -> Result<Self, Error> {
        let refusal = |part, value: &str, rule| Error::Part {
            part,
            value: value.into(),
            rule,
        };
        if !matches!(gtin.len(), 8 | 12 | 13 | 14) || !text::is_digits(gtin) {
            return Err(refusal("GTIN", gtin, "8, 12, 13 or 14 digits".into()));
        }
        // Callers know these two refusals as those of a part.
        let as_part = |part, value| {
            move |error| match error {
                Error::Element { rule, .. } => refusal(part, value, rule),
                other => other,
            }
        };
        let key = Element::new("01", gtin).map_err(as_part("GTIN", gtin))?;
        let serial = Element::new("21", serial).map_err(as_part("serial", serial))?;
        Elements::new(vec![key, serial])?.to_classic(company_prefix_digits, filter)
    }

    /// Padded with zero bits to a whole number of words.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Such as `SGTIN-96` or `DSGTIN+`.
    pub fn scheme(&self) -> &'static str {
        match &self.form {
            Form::Classic(classic) => classic.scheme.name,
            Form::Plus(plus) => plus.scheme,
        }
    }

    /// Its key, its serial and any +AIDC data. `None` for the schemes that are no GS1 key.
    pub fn elements(&self) -> Option<&Elements> {
        self.elements.as_ref()
    }

    /// Whether the tag announces more +AIDC data than could be read.
    pub fn has_unreadable_rest(&self) -> bool {
        matches!(&self.form, Form::Plus(plus) if plus.has_unreadable_rest)
    }

    /// Such as `(01)80614141123458(21)6789`. `None` for the schemes that are no GS1 key.
    pub fn element_string(&self) -> Option<String> {
        self.elements().map(Elements::to_string)
    }

    /// The identity as a GS1 Digital Link address, for schemes that have a GS1 key. It is at the
    /// host that a "++" scheme names, or else at GS1's resolver.
    pub fn digital_link(&self) -> Option<String> {
        Some(match &self.form {
            Form::Plus(Plus {
                host: Some(host), ..
            }) => self.elements()?.digital_link_at(host),
            _ => self.elements()?.digital_link(),
        })
    }

    /// The identity for people, such as `GTIN 80614141123458, serial 6789, Expiry 2028-11-30`.
    pub fn in_words(&self) -> String {
        let mut each = Vec::new();
        match (&self.elements, &self.form) {
            (Some(elements), _) => each.extend(
                elements
                    .iter()
                    .map(|element| format!("{} {}", element.name(), element.shown())),
            ),
            (None, Form::Classic(classic)) => each.push(classic.in_words()),
            (None, Form::Plus(_)) => {}
        }
        if self.has_unreadable_rest() {
            each.push("and data that is unreadable".into());
        }
        each.join(", ")
    }

    /// The 14 digits that name the product, for a trade item or a piece of one.
    pub fn gtin(&self) -> Option<String> {
        self.elements()?.gtin().map(String::from)
    }

    /// A text that is the same for all EPCs that name the same thing, whatever their scheme, their
    /// filter value and their further data.
    pub fn name(&self) -> String {
        self.elements()
            .map_or_else(|| self.pure_uri(), Elements::name)
    }
}
