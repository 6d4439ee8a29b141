//! The tag URI and the pure identity URI.

use std::str::FromStr;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::{
    Elements, Error, Form, Identity,
    classic::{Classic, encode_shortest},
    schemes::{SCHEMES, Scheme},
};

const ESCAPED: &AsciiSet = &CONTROLS
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'&')
    .add(b'/')
    .add(b'<')
    .add(b'>')
    .add(b'?');

impl Identity {
    /// Whether it has `urn:epc:` URIs, as the classic schemes have and the "+" schemes have not.
    pub fn has_urn(&self) -> bool {
        matches!(self.form, Form::Classic(_))
    }

    /// Says everything that the bits say: the scheme's length and the filter value too. A scheme
    /// that has no such URI gives its Digital Link, which says neither.
    pub fn tag_uri(&self) -> String {
        self.urn_or_link(Classic::tag_uri)
    }

    /// Names the thing, however long its scheme is. A scheme that has no such URI gives its Digital
    /// Link.
    pub fn pure_uri(&self) -> String {
        self.urn_or_link(Classic::pure_uri)
    }

    fn urn_or_link(&self, urn: fn(&Classic) -> String) -> String {
        match &self.form {
            Form::Classic(classic) => urn(classic),
            Form::Plus(_) => self.digital_link().unwrap_or_default(),
        }
    }
}

impl Classic {
    fn tag_uri(&self) -> String {
        let filter = if self.scheme.filter_bits > 0 {
            format!("{}.", self.filter)
        } else {
            String::new()
        };
        let scheme = self.scheme.name.to_ascii_lowercase();
        format!("urn:epc:tag:{scheme}:{filter}{}", self.body())
    }

    fn pure_uri(&self) -> String {
        let kind = self.scheme.kind().to_ascii_lowercase();
        format!("urn:epc:id:{kind}:{}", self.body())
    }

    fn body(&self) -> String {
        let escape = |part: &String| utf8_percent_encode(part, ESCAPED).to_string();
        let parts: Vec<_> = self.parts.iter().map(escape).collect();
        parts.join(".")
    }
}

/// Takes either URI. A pure identity gets the filter value 0 and the shortest scheme that holds it.
/// So does a Digital Link or an element string in brackets, in its "+" scheme.
impl FromStr for Identity {
    type Err = Error;

    fn from_str(uri: &str) -> Result<Self, Error> {
        if Elements::is_marked_in(uri) {
            return uri.parse::<Elements>()?.to_plus(0);
        }
        let sections: Vec<_> = uri.trim().splitn(5, ':').collect();
        let [urn, epc, form, name, body] = sections[..] else {
            return Err(Error::NotAUri);
        };
        let is_tag_uri = match [urn, epc, form].join(":").to_ascii_lowercase().as_str() {
            "urn:epc:tag" => true,
            "urn:epc:id" => false,
            _ => return Err(Error::NotAUri),
        };
        let is_named = |scheme: &&Scheme| {
            let own = if is_tag_uri {
                scheme.name
            } else {
                scheme.kind()
            };
            name.eq_ignore_ascii_case(own)
        };
        let Some(scheme) = SCHEMES.iter().find(is_named) else {
            return Err(Error::UnknownScheme(name.into()));
        };
        let (filter, body) = match body.split_once('.') {
            Some(split) if is_tag_uri && scheme.filter_bits > 0 => split,
            _ => ("0", body),
        };
        let bad_filter = |_| Error::Part {
            part: "filter value",
            value: filter.into(),
            rule: "a small number".into(),
        };
        let filter = filter.parse().map_err(bad_filter)?;
        // The last part may hold dots of its own.
        let parts = body.splitn(scheme.part_count(), '.');
        let parts = parts
            .map(|part| percent_decode_str(part).decode_utf8_lossy().into_owned())
            .collect();
        if is_tag_uri {
            Classic {
                scheme,
                filter,
                parts,
            }
            .encode()
        } else {
            encode_shortest(name, filter, parts)
        }
    }
}
