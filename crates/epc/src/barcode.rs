//! Elements from text: as printed under a barcode, as a scanner types them, or as a Digital Link.

use std::str::FromStr;

use percent_encoding::percent_decode_str;

use crate::{Element, Elements, Error, identifiers, keys::Key, text::is_digits};

/// No barcode holds more.
const LONGEST_TEXT: usize = 8000;
/// Ends a value of variable length. Text fields drop it, so scanners and people write the others.
const GS: char = '\u{1D}';
const GS_SPELLINGS: [&str; 6] = ["\u{241D}", "<GS>", "[GS]", "{GS}", "^]", "\u{2194}"];

/// Without the three characters, such as `]d2`, by which a scanner names the kind of barcode.
fn after_symbology(text: &str) -> Option<&str> {
    match text.as_bytes() {
        [b']', kind, option, ..]
            if kind.is_ascii_alphabetic() && option.is_ascii_alphanumeric() =>
        {
            Some(&text[3..])
        }
        _ => None,
    }
}

fn after_web_scheme(text: &str) -> Option<&str> {
    let (scheme, rest) = text.split_once("://")?;
    (scheme.eq_ignore_ascii_case("https") || scheme.eq_ignore_ascii_case("http")).then_some(rest)
}

/// The known application identifier in the brackets that the text starts with.
fn bracketed_identifier(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?;
    let identifier = identifiers::at_start_of(inside)?;
    inside[identifier.len()..]
        .starts_with(')')
        .then_some(identifier)
}

impl Elements {
    /// Whether the text has a mark of these forms, valid or not. Bare digits have none.
    pub fn is_marked_in(text: &str) -> bool {
        let text = text.trim();
        let is_bracketed = matches!(text.as_bytes(), [b'(', b'0'..=b'9', b'0'..=b'9', ..]);
        let has_separator =
            text.contains(GS) || GS_SPELLINGS.iter().any(|spelling| text.contains(spelling));
        let is_link = after_web_scheme(text).is_some_and(|rest| {
            rest.split('/')
                .any(|segment| Key::with_identifier(link_identifier(segment)).is_some())
        });
        is_bracketed || has_separator || is_link || after_symbology(text).is_some()
    }
}

impl FromStr for Elements {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.len() > LONGEST_TEXT {
            return Err(Error::NotElements);
        }
        let text = text.trim();
        let text = after_symbology(text).unwrap_or(text);
        if let Some(address) = after_web_scheme(text) {
            return Self::new(of_link(address)?);
        }
        if text.starts_with('(') {
            return Self::new(of_brackets(text)?);
        }
        let mut scanned = text.to_owned();
        for spelling in GS_SPELLINGS {
            scanned = scanned.replace(spelling, GS.encode_utf8(&mut [0; 4]));
        }
        Self::new(of_scan(&scanned)?)
    }
}

/// A value may hold brackets, so only those around a known identifier open an element.
fn of_brackets(mut text: &str) -> Result<Vec<Element>, Error> {
    let mut elements = Vec::new();
    while !text.is_empty() {
        let Some(identifier) = bracketed_identifier(text) else {
            let inside = text.split(['(', ')']).nth(1).unwrap_or_default();
            return Err(Error::UnknownElement(
                inside.chars().take(identifiers::LONGEST).collect(),
            ));
        };
        let rest = &text[identifier.len() + "()".len()..];
        let mut brackets = rest.match_indices('(').map(|(at, _)| at);
        let end = brackets.find(|&at| bracketed_identifier(&rest[at..]).is_some());
        let (value, next) = rest.split_at(end.unwrap_or(rest.len()));
        // Labels set the elements apart with spaces.
        elements.push(Element::new(identifier, value.trim_matches([' ', GS]))?);
        text = next;
    }
    Ok(elements)
}

fn of_scan(mut text: &str) -> Result<Vec<Element>, Error> {
    let mut elements = Vec::new();
    loop {
        text = text.trim_start_matches(GS);
        if text.is_empty() {
            return Ok(elements);
        }
        let Some(identifier) = identifiers::at_start_of(text) else {
            return Err(
                match text.starts_with(|first: char| first.is_ascii_digit()) {
                    true => {
                        Error::UnknownElement(text.chars().take(identifiers::LONGEST).collect())
                    }
                    false => Error::NotElements,
                },
            );
        };
        let rest = &text[identifier.len()..];
        let to_separator = rest.split(GS).next().unwrap_or_default();
        let value = match identifiers::fixed_length(identifier) {
            Some(length) => to_separator.get(..length).unwrap_or(to_separator),
            None => to_separator,
        };
        elements.push(Element::new(identifier, value)?);
        text = &rest[value.len()..];
    }
}

/// The first version of Digital Link had words for the commonest identifiers.
fn link_identifier(segment: &str) -> &str {
    match segment {
        "gtin" => "01",
        "sscc" => "00",
        "lot" => "10",
        "exp" => "17",
        "ser" => "21",
        other => other,
    }
}

fn link_element(identifier: &str, value: &str) -> Result<Element, Error> {
    Element::new(
        link_identifier(identifier),
        &percent_decode_str(value).decode_utf8_lossy(),
    )
}

/// Any host will do, and the path may start with segments of the owner's own.
fn of_link(address: &str) -> Result<Vec<Element>, Error> {
    let address = address.split('#').next().unwrap_or_default();
    let (path, query) = address.split_once('?').unwrap_or((address, ""));
    let segments: Vec<_> = path.trim_end_matches('/').split('/').skip(1).collect();
    let (_, pairs) = segments.as_rchunks::<2>();
    let is_key =
        |[identifier, _]: &[&str; 2]| Key::with_identifier(link_identifier(identifier)).is_some();
    let first = pairs.iter().rposition(is_key).ok_or(Error::NoKey)?;

    let in_path = pairs[first..]
        .iter()
        .map(|&[identifier, value]| (identifier, value));
    // A query may also hold what is meant for the resolver, such as `linkType`.
    let is_element = |(name, _): &(&str, &str)| is_digits(link_identifier(name));
    let in_query = query
        .split(['&', ';'])
        .filter_map(|pair| pair.split_once('='))
        .filter(is_element);
    in_path
        .chain(in_query)
        .map(|(identifier, value)| link_element(identifier, value))
        .collect()
}
