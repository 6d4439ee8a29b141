//! XML as the same kind of tree that JSON gives.

use quick_xml::{
    Reader,
    escape::{resolve_predefined_entity, unescape},
    events::{BytesStart, Event},
};
use serde_json::{Map, Value};

/// As deep as JSON may go, since a repeated element adds a level.
const DEEPEST: usize = 64;

/// An element that has not been closed yet.
#[derive(Default)]
struct Open {
    name: String,
    members: Map<String, Value>,
    text: String,
}

impl Open {
    /// Its attributes count as its members.
    fn of(tag: &BytesStart) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut open = Self {
            name: text(tag.local_name().as_ref()),
            ..Self::default()
        };
        // The check for repeated attributes would take a time that grows with their square.
        for attribute in tag.attributes().with_checks(false).flatten() {
            if attribute.key.as_namespace_binding().is_none() {
                let written = text(&attribute.value);
                let value = unescape(&written).unwrap_or(written.as_str().into());
                open.add(text(attribute.key.local_name().as_ref()), value.into());
            }
        }
        open
    }

    /// Members with the same name become a list.
    fn add(&mut self, name: String, value: Value) {
        match self.members.get_mut(&name) {
            None => drop(self.members.insert(name, value)),
            Some(Value::Array(earlier)) => earlier.push(value),
            Some(earlier) => *earlier = vec![earlier.take(), value].into(),
        }
    }

    fn close_into(mut self, parent: &mut Self) {
        let text = self.text.trim().to_owned();
        if self.members.is_empty() {
            return parent.add(self.name, text.into());
        }
        if !text.is_empty() {
            self.add(self.name.clone(), text.into());
        }
        parent.add(self.name, self.members.into());
    }
}

/// Only XML's own five entities and character references are resolved. One that the document
/// declares stays as it is written, so none can fetch a file or multiply the text.
pub(super) fn parse(text: &str) -> Result<Value, String> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut outer = Vec::new();
    let mut open = Open::default();
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(_) if outer.len() == DEEPEST => {
                return Err(format!("its elements are nested more than {DEEPEST} deep"));
            }
            Event::Start(tag) => outer.push(std::mem::replace(&mut open, Open::of(&tag))),
            Event::End(_) => {
                let parent = outer.pop().ok_or("an element ends that never began")?;
                std::mem::replace(&mut open, parent).close_into(&mut open);
            }
            Event::Text(text) => open.text += &String::from_utf8_lossy(&text),
            Event::CData(text) => open.text += &String::from_utf8_lossy(&text),
            Event::GeneralRef(reference) => {
                let name = String::from_utf8_lossy(&reference);
                match (
                    reference.resolve_char_ref(),
                    resolve_predefined_entity(&name),
                ) {
                    (Ok(Some(character)), _) => open.text.push(character),
                    (_, Some(text)) => open.text += text,
                    _ => open.text += &format!("&{name};"),
                }
            }
            Event::Eof if outer.is_empty() => return Ok(open.members.into()),
            Event::Eof => return Err("it ends before its elements do".into()),
            _ => {}
        }
    }
}
