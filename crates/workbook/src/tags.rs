//! The tags of a workbook's XML, one after another.
//!
//! A long sheet has millions of them. A general parser copies and checks each, which takes longer
//! than all the rest of loading a list.

use std::borrow::Cow;

/// A start tag or an end tag, and the text that follows it.
pub(crate) struct Tag<'a> {
    /// Without any prefix.
    pub name: &'a [u8],
    pub is_end: bool,
    /// Whether it is its own end, as `<c/>` is.
    pub is_empty: bool,
    attributes: &'a str,
    following: &'a str,
    is_literal: bool,
}

impl<'a> Tag<'a> {
    pub fn starts(&self, name: &[u8]) -> bool {
        !self.is_end && self.name == name
    }

    /// Each name, without any prefix, and its value as it is written.
    pub fn attributes(&self) -> impl Iterator<Item = (&'a [u8], &'a str)> {
        let mut rest = self.attributes;
        std::iter::from_fn(move || {
            let bytes = rest.as_bytes();
            let equals = bytes.iter().position(|&byte| byte == b'=')?;
            let open = equals
                + bytes[equals..]
                    .iter()
                    .position(|&byte| byte == b'"' || byte == b'\'')?;
            let close = open
                + 1
                + bytes[open + 1..]
                    .iter()
                    .position(|&byte| byte == bytes[open])?;
            let value = &rest[open + 1..close];
            rest = &rest[close + 1..];
            Some((without_prefix(bytes[..equals].trim_ascii()), value))
        })
    }

    pub fn attribute(&self, name: &str) -> Option<Cow<'a, str>> {
        let (_, value) = self.attributes().find(|(own, _)| *own == name.as_bytes())?;
        Some(unescaped(value))
    }

    /// The text up to the next tag.
    pub fn text(&self) -> Cow<'a, str> {
        match self.following {
            _ if self.is_empty => "".into(),
            text if self.is_literal => text.into(),
            text => unescaped(text),
        }
    }
}

fn without_prefix(name: &[u8]) -> &[u8] {
    name.rsplit(|&byte| byte == b':').next().unwrap_or(name)
}

/// An entity that XML does not define stays as it is written.
fn unescaped(text: &str) -> Cow<'_, str> {
    if text.bytes().any(|byte| byte == b'&') {
        quick_xml::escape::unescape(text).unwrap_or(text.into())
    } else {
        text.into()
    }
}

/// The position of the `>` that ends the tag which the text is inside of.
fn end_of_tag(text: &[u8]) -> Option<usize> {
    let mut quote = None;
    text.iter().position(|&byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}

fn split_at_tag(text: &str) -> (&str, &str) {
    text.split_at(
        text.bytes()
            .position(|byte| byte == b'<')
            .unwrap_or(text.len()),
    )
}

/// It ends early where the XML is cut off.
pub(crate) fn tags(xml: &str) -> Tags<'_> {
    Tags {
        rest: split_at_tag(xml).1,
    }
}

/// The tags that have not been taken yet.
pub(crate) struct Tags<'a> {
    rest: &'a str,
}

/// A cell with nothing but a value. An attribute that it lacks is empty.
pub(crate) struct PlainCell<'a> {
    pub address: &'a str,
    pub style: &'a str,
    pub kind: &'a str,
    pub value: &'a str,
}

/// What stands between these two at the start of the text, and what follows. It has no entity.
#[inline(always)]
fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<(&'a str, &'a str)> {
    let text = text.strip_prefix(before)?;
    let end = *after.as_bytes().first()?;
    let length = text.bytes().position(|byte| byte == end || byte == b'&')?;
    let (inside, rest) = text.split_at(length);
    Some((inside, rest.strip_prefix(after)?))
}

/// Nearly all cells and strings are written in just one way. Taking those whole is three times as
/// quick as taking their tags.
impl<'a> Tags<'a> {
    /// Takes `<c r="A1" s="1" t="s"><v>0</v></c>`, if the like of that comes next.
    pub fn plain_cell(&mut self) -> Option<PlainCell<'a>> {
        let (address, rest) = between(self.rest, "<c r=\"", "\"")?;
        let (style, rest) = between(rest, " s=\"", "\"").unwrap_or(("", rest));
        let (kind, rest) = between(rest, " t=\"", "\"").unwrap_or(("", rest));
        let (value, rest) = between(rest, "><v>", "</v></c>")?;
        (_, self.rest) = split_at_tag(rest);
        Some(PlainCell {
            address,
            style,
            kind,
            value,
        })
    }

    /// Takes `<si><t>text</t></si>` in the same way.
    pub fn plain_string(&mut self) -> Option<&'a str> {
        let (text, rest) = between(self.rest, "<si><t>", "</t></si>")?;
        (_, self.rest) = split_at_tag(rest);
        Some(text)
    }
}

impl<'a> Iterator for Tags<'a> {
    type Item = Tag<'a>;

    fn next(&mut self) -> Option<Tag<'a>> {
        let mut rest = self.rest;
        while let Some(comment) = rest.strip_prefix("<!--") {
            (_, rest) = split_at_tag(comment.split_once("-->")?.1);
        }
        let inside = rest.strip_prefix('<')?;
        let (inside, after) = inside.split_at(end_of_tag(inside.as_bytes())?);
        let literal = after
            .strip_prefix("><![CDATA[")
            .and_then(|data| data.split_once("]]>"));
        let following;
        (following, self.rest) = match literal {
            Some((text, after)) => (text, split_at_tag(after).1),
            None => split_at_tag(&after[1..]),
        };

        let is_end = inside.starts_with('/');
        let is_empty = inside.ends_with('/');
        let inside = inside.trim_matches('/');
        let name_length = inside.bytes().position(|byte| byte.is_ascii_whitespace());
        let (name, attributes) = inside.split_at(name_length.unwrap_or(inside.len()));
        Some(Tag {
            name: without_prefix(name.as_bytes()),
            is_end,
            is_empty,
            attributes,
            following,
            is_literal: literal.is_some(),
        })
    }
}
