//! What a frame means.

use std::ops::Range;

use super::{Line, layout};
use crate::{
    bytes,
    families::{Dialect, Opcode},
    hex,
    transport::{Direction, SkipReason},
};

/// One labelled part of a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name, such as `Opcode`.
    pub label: &'static str,
    /// Where it lies in the frame.
    pub bytes: Range<usize>,
    /// It holds a password, or a checksum that would betray part of one.
    pub secret: bool,
}

impl Field {
    /// A longer field is data, and no number.
    pub(super) const LONGEST_NUMBER: usize = 4;

    fn number(&self, frame: &[u8]) -> u32 {
        bytes::number(&frame[self.bytes.clone()])
    }
}

/// A frame in words, and taken apart.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Never holds a password.
    pub meaning: String,
    /// The frame's parts, in order.
    pub fields: Vec<Field>,
}

/// A frame taken apart.
pub(super) struct Anatomy {
    pub opcode: Option<&'static Opcode>,
    pub fields: Vec<Field>,
    /// Where the data lies in the frame.
    data: Range<usize>,
    /// Whether the data has the layout that its opcode should have.
    pub fits: bool,
}

impl Anatomy {
    pub fn of(dialect: &dyn Dialect, frame: &[u8], direction: Direction) -> Self {
        let envelope = match direction {
            Direction::Sent => dialect.envelope(),
            Direction::Received => dialect.reply_envelope(),
        };
        let mut fields = layout::fit(envelope, frame, 0).unwrap_or_default();
        let opcode = fields
            .iter()
            .find(|field| field.label == "Opcode")
            .and_then(|field| {
                let code = dialect.request_opcode(frame[field.bytes.start], direction);
                Opcode::find(dialect.opcodes(), code)
            });
        let place = fields.iter().position(|field| field.label == "Data");
        let data = place.map_or(0..0, |place| fields[place].bytes.clone());
        let layout = opcode.map(|opcode| match direction {
            Direction::Sent => opcode.request,
            Direction::Received => opcode.reply,
        });
        let inner = layout.and_then(|layout| layout::fit(layout, &frame[data.clone()], data.start));
        let fits = inner.is_some();
        match (place, inner) {
            (Some(place), Some(inner)) => drop(fields.splice(place..=place, inner)),
            (Some(place), None) => {
                // Data that does not fit may still hold a password somewhere.
                fields[place].secret = layout.is_some_and(|layout| layout.contains('!'))
            }
            (None, _) => {}
        }
        Self {
            opcode,
            fields,
            data,
            fits,
        }
    }

    /// What a request sets by a key, in words.
    fn keyed_setting(&self, dialect: &dyn Dialect, request: &[u8]) -> Option<String> {
        let data = &request[self.data.clone()];
        let settings = dialect.keyed_settings(self.opcode?.code);
        settings.iter().find_map(|keyed| keyed.describe(data))
    }

    /// The number in the field with this label.
    pub fn value(&self, label: &str, frame: &[u8]) -> Option<u32> {
        let field = self.fields.iter().find(|field| field.label == label)?;
        Some(field.number(frame))
    }
}

impl Line {
    /// Says what the line means, and labels its bytes.
    pub fn explain(&self, dialect: &dyn Dialect) -> Explanation {
        if let Some(reason) = self.skipped {
            return self.explain_skipped(reason);
        }
        let direction = if self.echo {
            Direction::Sent
        } else {
            self.direction
        };
        let mut anatomy = Anatomy::of(dialect, &self.bytes, direction);
        let mut any_secret = false;
        for field in &mut anatomy.fields {
            field.secret |= match field.label {
                "Data" => self.reserved,
                "Records" => self.records_hold_passwords,
                "Checksum" => any_secret,
                _ => false,
            };
            any_secret |= field.secret;
        }
        let name = anatomy
            .opcode
            .map_or("Unknown opcode", |opcode| opcode.name);
        let from_fields = || with_details(name, &self.public_values(&anatomy, dialect));
        let meaning = match (direction, dialect.meaning(&self.bytes)) {
            (Direction::Sent, _) if self.echo => format!("Echo of {name}"),
            (Direction::Sent, _) => match anatomy.keyed_setting(dialect, &self.bytes) {
                Some(setting) => with_details(name, &setting),
                None => from_fields(),
            },
            (_, None) => format!("{name}: not understood"),
            (_, Some(meaning)) if meaning.is_empty() => from_fields(),
            (_, Some(meaning)) => with_details(name, &meaning),
        };
        Explanation {
            meaning,
            fields: anatomy.fields,
        }
    }

    fn explain_skipped(&self, reason: SkipReason) -> Explanation {
        let why = match reason {
            _ if self.direction == Direction::Sent && !self.is_foreign => {
                "not a frame of this family"
            }
            SkipReason::Noise => "part of no frame",
            SkipReason::BadChecksum => "the checksum is wrong",
            SkipReason::BadEnd => "the end marker is wrong",
            SkipReason::CutShort => "the frame was cut short",
        };
        let whole = Field {
            label: "Skipped",
            bytes: 0..self.bytes.len(),
            secret: self.reserved,
        };
        Explanation {
            meaning: format!("Skipped: {why}"),
            fields: vec![whole],
        }
    }

    /// The data's fields in the terms of the settings, and its other short ones as numbers.
    fn public_values(&self, anatomy: &Anatomy, dialect: &dyn Dialect) -> String {
        // A failure has words of its own, so these two tell nothing.
        let mut silent = vec!["Reserved", "Success"];
        silent.extend(layout::specs(dialect.reply_envelope()).map(|spec| spec.label));

        let mut values = Vec::new();
        for field in &anatomy.fields {
            if field.secret || silent.contains(&field.label) {
                continue;
            }
            let bytes = &self.bytes[field.bytes.clone()];
            match anatomy
                .opcode
                .and_then(|opcode| dialect.coding(opcode.code, field.label))
            {
                Some(coding) => values.extend(coding.describe(bytes)),
                None if bytes.len() > Field::LONGEST_NUMBER => {}
                None => values.push(format!("{} {}", field.label, field.number(&self.bytes))),
            }
        }
        values.join(", ")
    }

    /// Spaced hex of these bytes, with dots for those of the secret fields.
    pub fn hex(&self, range: Range<usize>, hidden: &[Field]) -> String {
        let byte = |at| {
            let hides_it = |field: &Field| field.secret && field.bytes.contains(&at);
            if hidden.iter().any(hides_it) {
                "••".into()
            } else {
                hex::plain(&self.bytes[at..=at])
            }
        };
        range.map(byte).collect::<Vec<_>>().join(" ")
    }
}

fn with_details(name: &str, details: &str) -> String {
    if details.is_empty() {
        name.into()
    } else {
        format!("{name}: {details}")
    }
}
