//! The "+" and "++" schemes of the Tag Data Standard 2, with their +AIDC data.

use crate::{
    Element, Elements, Error, Form, Identity,
    bits::{BitReader, BitWriter},
    calendar::DATE_DIGITS,
    elements::check_key,
    host, identifiers,
    keys::{Key, NO_EXTENSION},
    method::Method,
};

const FILTER_BITS: usize = 3;
const DATE_TYPE_BITS: usize = 4;
/// The dates that a DSGTIN+ can put before its GTIN, by their type.
const PRIORITY_DATES: [&str; 7] = ["11", "13", "15", "16", "17", "7006", "7007"];
const DATED: &str = "DSGTIN";
/// A PC counts no more.
const MOST_WORDS: usize = 31;

/// A "+" scheme, and its twin that also holds a host name.
struct Scheme {
    plus_plus_name: &'static str,
    header: u8,
    plus_plus_header: u8,
}

const fn scheme(plus_plus_name: &'static str, header: u8, plus_plus_header: u8) -> Scheme {
    Scheme {
        plus_plus_name,
        header,
        plus_plus_header,
    }
}

static SCHEMES: [Scheme; 12] = [
    scheme("CPI++", 0xF0, 0xE6),
    scheme("GRAI++", 0xF1, 0xEB),
    scheme("SGLN++", 0xF2, 0xE9),
    scheme("ITIP++", 0xF3, 0xED),
    scheme("GSRN++", 0xF4, 0xE7),
    scheme("GSRNP++", 0xF5, 0xE8),
    scheme("GDTI++", 0xF6, 0xEA),
    scheme("SGTIN++", 0xF7, 0xFD),
    scheme("SGCN++", 0xF8, 0xEC),
    scheme("SSCC++", 0xF9, 0xEF),
    scheme("GIAI++", 0xFA, 0xEE),
    scheme("DSGTIN++", 0xFB, 0xFC),
];

impl Scheme {
    fn kind(&self) -> &'static str {
        self.plus_plus_name.trim_end_matches('+')
    }

    fn name(&self, has_host: bool) -> &'static str {
        let name = self.plus_plus_name;
        if has_host {
            name
        } else {
            &name[..name.len() - 1]
        }
    }
}

/// What an identity in one of these schemes has besides its elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plus {
    pub scheme: &'static str,
    pub host: Option<String>,
    /// The tag says that it has +AIDC data, and some of that does not parse.
    pub has_unreadable_rest: bool,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Identity, Error> {
    let header = *bytes.first().ok_or(Error::UnknownHeader)?;
    let is_its = |scheme: &&Scheme| header == scheme.header || header == scheme.plus_plus_header;
    let scheme = SCHEMES.iter().find(is_its).ok_or(Error::UnknownHeader)?;
    let has_host = header == scheme.plus_plus_header;
    read(scheme, has_host, bytes).ok_or(Error::Malformed(scheme.name(has_host)))
}

fn read(scheme: &Scheme, has_host: bool, bytes: &[u8]) -> Option<Identity> {
    let bits = &mut BitReader::new(bytes);
    bits.take(8)?;
    let announces_data = bits.take(1)? == 1;
    bits.take(FILTER_BITS)?;
    let mut elements = read_fields(scheme.kind(), bits)?;
    let host = if has_host { host::read(bits)? } else { None };

    let mut has_unreadable_rest = false;
    while !has_unreadable_rest && !bits.has_only_zeros_left() {
        match read_data(bits, &elements) {
            Some(element) => elements.data.push(element),
            None if announces_data => has_unreadable_rest = true,
            None => return None,
        }
    }

    // Half a word was cut off, and filling it with zeros could make a value of what is left.
    if has_unreadable_rest && !bytes.len().is_multiple_of(2) {
        return None;
    }
    let used_bytes = if has_unreadable_rest {
        bytes.len()
    } else {
        bits.position().div_ceil(8)
    };
    let mut bytes = bytes[..used_bytes].to_vec();
    bytes.resize(used_bytes.next_multiple_of(2), 0);
    Some(Identity {
        form: Form::Plus(Plus {
            scheme: scheme.name(has_host),
            host,
            has_unreadable_rest,
        }),
        elements: Some(elements),
        bytes,
    })
}

/// The fields of the EPC itself.
fn read_fields(kind: &str, bits: &mut BitReader) -> Option<Elements> {
    let mut data = Vec::new();
    if kind == DATED {
        let identifier = PRIORITY_DATES.get(bits.take(DATE_TYPE_BITS)? as usize)?;
        data.push(Element::new(identifier, &Method::Date.read(bits)?).ok()?);
    }
    let kind = Key::of_kind(if kind == DATED { "SGTIN" } else { kind })?;
    let key = Element::read(kind.identifier, bits)?;
    let serial = match kind.serial {
        Some(identifier) => Some(Element::read(identifier, bits)?),
        None => None,
    };
    check_key(kind, &key, serial.as_slice()).ok()?;
    Some(Elements::of(kind, key, serial, data))
}

/// One element of +AIDC data. `None` if it is not valid, or repeats one that the tag has given.
fn read_data(bits: &mut BitReader, earlier: &Elements) -> Option<Element> {
    let mut identifier = Method::Bcd(2).read(bits)?;
    while identifiers::find(&identifier).is_none() && identifier.len() < identifiers::LONGEST {
        identifier += &Method::Bcd(1).read(bits)?;
    }
    let element = Element::read(&identifier, bits)?;
    let is_repeat = earlier.kind.serial == Some(&identifier)
        || earlier
            .iter()
            .any(|other| other.has_same_identifier(&element));
    (!is_repeat).then_some(element)
}

impl Elements {
    /// In the key's "+" scheme, with the further elements as +AIDC data. A GTIN whose further data
    /// starts with a date becomes a DSGTIN+, so that readers can select by that date.
    pub fn to_plus(&self, filter: u8) -> Result<Identity, Error> {
        if filter >> FILTER_BITS != 0 {
            return Err(Error::bad_filter(filter, FILTER_BITS));
        }
        // The key of a classic scheme has passed other checks than these.
        let checked = self
            .iter()
            .map(|element| Element::new(&element.identifier(), element.value()));
        Self::new(checked.collect::<Result<_, _>>()?)?;

        let date = self.priority_date();
        let data = &self.data[usize::from(date.is_some())..];
        let kind = if date.is_some() {
            DATED
        } else {
            self.kind.kind
        };
        let scheme = SCHEMES
            .iter()
            .find(|scheme| scheme.kind() == kind)
            .ok_or(Error::NoKey)?;

        let mut bits = BitWriter::default();
        bits.put(scheme.header.into(), 8);
        bits.put((!data.is_empty()).into(), 1);
        bits.put(filter.into(), FILTER_BITS);
        if let Some((date_type, date)) = date {
            bits.put(date_type as u64, DATE_TYPE_BITS);
            Method::Date.write(date.value(), &mut bits);
        }
        self.key.write(&mut bits);
        match (&self.serial, self.kind.serial) {
            (Some(serial), _) => serial.write(&mut bits),
            (None, Some(extension)) => Element::new(extension, NO_EXTENSION)?.write(&mut bits),
            (None, None) => {}
        }
        for element in data {
            write_data(element, &mut bits)?;
        }

        let bytes = bits.into_words();
        if bytes.len() > 2 * MOST_WORDS {
            return Err(Error::TooLong {
                bits: 8 * bytes.len(),
            });
        }
        let plus = Plus {
            scheme: scheme.name(false),
            host: None,
            has_unreadable_rest: false,
        };
        Ok(Identity {
            form: Form::Plus(plus),
            elements: Some(self.clone()),
            bytes,
        })
    }

    /// The date that goes before the GTIN, with its type.
    fn priority_date(&self) -> Option<(usize, &Element)> {
        let first = self
            .data
            .first()
            .filter(|first| self.kind.kind == "SGTIN" && first.value().len() == DATE_DIGITS)?;
        Some((
            PRIORITY_DATES.iter().position(|date| first.is(date))?,
            first,
        ))
    }
}

fn write_data(element: &Element, bits: &mut BitWriter) -> Result<(), Error> {
    if element.is("00") && element.value().bytes().all(|digit| digit == b'0') {
        return Err(
            element.refusal("more than zeros, which would be taken for the end of the data")
        );
    }
    let identifier = element.identifier();
    Method::Bcd(identifier.len()).write(&identifier, bits);
    element.write(bits);
    Ok(())
}
