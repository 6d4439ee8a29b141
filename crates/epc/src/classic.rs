//! The classic schemes, which have `urn:epc:` URIs, and the GS1 keys that most of them hold.

use crate::{
    Element, Elements, Error, Form, Identity,
    bits::{BitReader, BitWriter},
    element::check_digit,
    elements::gtin_8,
    keys::{Key, NO_EXTENSION, Piece},
    schemes::{SCHEMES, Scheme},
};

/// The schemes have no room for a shorter company prefix, which takes the key's next digits.
const SHORTEST_PREFIX: usize = 6;
const GTIN_8_PREFIX: usize = 8;

/// An identity in a classic scheme.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Classic {
    pub scheme: &'static Scheme,
    pub filter: u8,
    /// The parts of the URI, unescaped.
    pub parts: Vec<String>,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Identity, Error> {
    let is_its = |scheme: &&Scheme| Some(&scheme.header) == bytes.first();
    let scheme = SCHEMES.iter().find(is_its).ok_or(Error::UnknownHeader)?;
    let malformed = || Error::Malformed(scheme.name);
    let mut bits = BitReader::new(&bytes[1..]);
    let filter = bits.take(scheme.filter_bits).ok_or_else(malformed)? as u8;
    let mut parts = Vec::with_capacity(scheme.part_count());
    for field in scheme.fields {
        field.read(&mut bits, &mut parts).ok_or_else(malformed)?;
    }

    // The rules stand once, in the encoder: an EPC is valid if its parts encode to it again.
    let identity = Classic {
        scheme,
        filter,
        parts,
    }
    .encode()
    .map_err(|_| malformed())?;
    match bytes.strip_prefix(identity.as_bytes()) {
        Some(padding) if padding.iter().all(|&byte| byte == 0) => Ok(identity),
        _ => Err(malformed()),
    }
}

/// In the shortest scheme of this kind, such as `sgtin`, that can hold the parts.
pub(crate) fn encode_shortest(
    kind: &str,
    filter: u8,
    parts: Vec<String>,
) -> Result<Identity, Error> {
    let schemes = SCHEMES
        .iter()
        .filter(|scheme| scheme.kind().eq_ignore_ascii_case(kind));
    let mut outcome = Err(Error::UnknownScheme(kind.into()));
    for scheme in schemes {
        outcome = outcome.or_else(|_| {
            Classic {
                scheme,
                filter,
                parts: parts.clone(),
            }
            .encode()
        });
    }
    outcome
}

impl Classic {
    pub fn encode(self) -> Result<Identity, Error> {
        let Self {
            scheme,
            filter,
            parts,
        } = &self;
        if parts.len() != scheme.part_count() {
            return Err(Error::PartCount {
                scheme: scheme.name,
                wanted: scheme.part_count(),
                found: parts.len(),
            });
        }
        if u32::from(*filter) >> scheme.filter_bits != 0 {
            return Err(Error::bad_filter(*filter, scheme.filter_bits));
        }

        let mut bits = BitWriter::default();
        bits.put(scheme.header.into(), 8);
        bits.put((*filter).into(), scheme.filter_bits);
        let mut rest = parts.as_slice();
        for field in scheme.fields {
            let (own, others) = rest.split_at(field.part_count());
            field.write(own, &mut bits)?;
            rest = others;
        }
        Ok(Identity {
            elements: self.elements(),
            form: Form::Classic(self),
            bytes: bits.into_words(),
        })
    }

    /// `None` for the schemes that are no GS1 key.
    fn elements(&self) -> Option<Elements> {
        let kind = Key::of_kind(self.scheme.kind())?;
        let [prefix, reference, later @ ..] = self.parts.as_slice() else {
            return None;
        };
        let checked = |digits: String| format!("{digits}{}", check_digit(&digits));
        let mut later = later.iter().cloned();
        let mut value = String::new();
        for piece in kind.pieces {
            value += &match piece {
                Piece::Zero => "0".into(),
                Piece::Checked(_) => checked(format!("{prefix}{reference}")),
                Piece::Led(_) => checked([&reference[..1], prefix, &reference[1..]].concat()),
                Piece::Unchecked => format!("{prefix}{reference}"),
                Piece::Pair | Piece::Rest => later.next()?,
            };
        }
        let serial = kind
            .serial
            .and_then(|serial| Element::unchecked(serial, later.next()?));
        Some(Elements::of(
            kind,
            Element::unchecked(kind.identifier, value)?,
            serial,
            Vec::new(),
        ))
    }

    /// For a scheme that is no GS1 key, such as `GID manager number 1, object class 2, serial 3`.
    pub fn in_words(&self) -> String {
        let parts = self.scheme.part_names().zip(&self.parts);
        let named = parts.filter(|(_, part)| !part.is_empty());
        let each: Vec<_> = named.map(|(name, part)| format!("{name} {part}")).collect();
        format!("{} {}", self.scheme.kind(), each.join(", "))
    }
}

impl Elements {
    /// In the shortest classic scheme that holds the key and its serial. **The further data is left
    /// out.** The company prefix has 4 to 12 digits, and 12 for a key that was issued singly.
    pub fn to_classic(&self, company_prefix_digits: usize, filter: u8) -> Result<Identity, Error> {
        let prefix_digits = match company_prefix_digits {
            _ if self.gtin().and_then(gtin_8).is_some() => GTIN_8_PREFIX,
            digits @ 4..=12 => digits.max(SHORTEST_PREFIX),
            other => {
                return Err(Error::Part {
                    part: "company prefix length",
                    value: other.to_string(),
                    rule: "4 to 12".into(),
                });
            }
        };
        let too_short = || {
            self.key.refusal(format!(
                "longer than its company prefix of {prefix_digits} digits"
            ))
        };
        let mut parts = self.key_parts(prefix_digits).ok_or_else(too_short)?;
        if self.kind.serial.is_some() {
            parts.push(
                self.serial
                    .as_ref()
                    .map_or(NO_EXTENSION, Element::value)
                    .into(),
            );
        }
        encode_shortest(self.kind.kind, filter, parts)
    }

    fn key_parts(&self, prefix_digits: usize) -> Option<Vec<String>> {
        let mut parts = Vec::new();
        let mut rest = self.key.value();
        for &piece in self.kind.pieces {
            let length = match piece {
                Piece::Zero => 1,
                Piece::Pair => 2,
                Piece::Checked(length) | Piece::Led(length) => length,
                Piece::Unchecked | Piece::Rest => rest.len(),
            };
            let (own, later) = rest.split_at_checked(length)?;
            rest = later;
            let (leading_digit, body) = match piece {
                Piece::Zero => continue,
                Piece::Pair | Piece::Rest => {
                    parts.push(own.into());
                    continue;
                }
                Piece::Led(_) => own[..length - 1].split_at(1),
                Piece::Checked(_) => ("", &own[..length - 1]),
                Piece::Unchecked => ("", own),
            };
            let (prefix, reference) = body.split_at_checked(prefix_digits)?;
            parts.extend([prefix.into(), format!("{leading_digit}{reference}")]);
        }
        Some(parts)
    }
}
