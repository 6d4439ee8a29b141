//! What a GS1 barcode says of one thing: its key, its serial, and further data.

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::{
    Element, Error,
    keys::{EXTENSION, Key, NO_EXTENSION},
};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');
const GS1_RESOLVER: &str = "id.gs1.org";

/// A GS1 key that names one thing, with any further elements. It parses from an element string, a
/// Digital Link or a scanner's text, and displays as an element string.
///
/// ```
/// use backscatter_epc::Elements;
///
/// let elements: Elements = "]d201095060001343521728113010b7e0\u{1D}2142".parse()?;
/// assert_eq!(elements.to_string(), "(01)09506000134352(21)42(17)281130(10)b7e0");
/// assert_eq!(elements.to_plus(1)?.scheme(), "DSGTIN+");
/// assert_eq!(elements.to_classic(7, 1)?.scheme(), "SGTIN-96");
/// # Ok::<(), backscatter_epc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Elements {
    pub(crate) kind: &'static Key,
    pub(crate) key: Element,
    /// `None` where the key needs none, and for a location with no extension.
    pub(crate) serial: Option<Element>,
    pub(crate) data: Vec<Element>,
}

impl Elements {
    /// Takes the first key that has its serial as the identity. The rest keep their order.
    pub fn new(mut all: Vec<Element>) -> Result<Self, Error> {
        // There are only some 500 identifiers, so this ends early however long the input is.
        for (position, element) in all.iter().enumerate() {
            if all[..position]
                .iter()
                .any(|earlier| earlier.has_same_identifier(element))
            {
                return Err(element.refusal("given only once"));
            }
        }

        let kind_of = |element: &Element| {
            Some((
                Key::with_identifier(&element.identifier())?,
                element.clone(),
            ))
        };
        let keys: Vec<_> = all.iter().filter_map(kind_of).collect();
        let complete = keys
            .iter()
            .find(|(kind, key)| check_key(kind, key, &all).is_ok());
        let (kind, key) = complete.or(keys.first()).ok_or(Error::NoKey)?.clone();
        check_key(kind, &key, &all)?;

        all.retain(|element| *element != key);
        let is_serial = |element: &Element| kind.serial.is_some_and(|serial| element.is(serial));
        let serial = all
            .iter()
            .position(is_serial)
            .map(|position| all.remove(position));
        Ok(Self::of(kind, key, serial, all))
    }

    pub(crate) fn of(
        kind: &'static Key,
        key: Element,
        serial: Option<Element>,
        data: Vec<Element>,
    ) -> Self {
        let is_absent = |serial: &Element| serial.is(EXTENSION) && serial.value() == NO_EXTENSION;
        Self {
            kind,
            key,
            serial: serial.filter(|serial| !is_absent(serial)),
            data,
        }
    }

    fn naming(&self) -> impl Iterator<Item = &Element> {
        [&self.key].into_iter().chain(&self.serial)
    }

    /// The key, its serial, and then the further data.
    pub fn iter(&self) -> impl Iterator<Item = &Element> {
        self.naming().chain(&self.data)
    }

    /// The elements that say more than which thing it is. No classic scheme holds them.
    pub fn data(&self) -> &[Element] {
        &self.data
    }

    /// The element string without the further data, which is the same for every scheme that names
    /// this thing.
    pub fn name(&self) -> String {
        self.naming().map(Element::to_string).collect()
    }

    /// The 14 digits that name the product, for a trade item or a piece of one.
    pub fn gtin(&self) -> Option<&str> {
        self.key
            .value()
            .get(..14)
            .filter(|_| self.kind.is_trade_item())
    }

    /// The Digital Link at GS1's own resolver.
    pub fn digital_link(&self) -> String {
        self.digital_link_at(GS1_RESOLVER)
    }

    pub(crate) fn digital_link_at(&self, host: &str) -> String {
        let pair = |element: &Element, separator: char| {
            format!(
                "{}{separator}{}",
                element.identifier(),
                utf8_percent_encode(element.value(), ESCAPED)
            )
        };
        let qualifiers = self.kind.qualifiers.iter();
        let in_path =
            qualifiers.filter_map(|qualifier| self.iter().find(|element| element.is(qualifier)));
        let path: Vec<_> = [&self.key].into_iter().chain(in_path).collect();

        let mut link = format!("https://{host}");
        for element in &path {
            link += &format!("/{}", pair(element, '/'));
        }
        let in_query = self.iter().filter(|element| !path.contains(element));
        for (position, element) in in_query.enumerate() {
            link.push(if position == 0 { '?' } else { '&' });
            link += &pair(element, '=');
        }
        link
    }
}

/// Refuses a key that does not name one thing.
pub(crate) fn check_key(kind: &Key, key: &Element, others: &[Element]) -> Result<(), Error> {
    let needed = kind.serial.filter(|&serial| serial != EXTENSION);
    if let Some(serial) = needed.filter(|serial| !others.iter().any(|other| other.is(serial))) {
        return Err(key.refusal(format!(
            "given with a serial ({serial}), since a tag names one \
            item. If a scanner read one, it may have dropped the GS separator before it"
        )));
    }
    if key.lacks_serial_part() {
        return Err(key.refusal("followed by its serial part, since a tag names one item"));
    }
    if kind.is_trade_item() && is_for_internal_use(key.value()) {
        return Err(
            key.refusal("a public one: a GTIN-8 that starts with 0 or 2 is for internal use")
        );
    }
    Ok(())
}

/// The GTIN-8 within a GTIN of 14 digits, if it was made from one.
pub(crate) fn gtin_8(gtin: &str) -> Option<&str> {
    gtin.get(1..14)?.strip_prefix("00000")
}

fn is_for_internal_use(gtin: &str) -> bool {
    gtin_8(gtin).is_some_and(|short| short.starts_with(['0', '2']))
}

impl fmt::Display for Elements {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.iter().try_for_each(|element| element.fmt(f))
    }
}
