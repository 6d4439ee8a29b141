//! What a frame means.

use std::ops::Range;

use super::{Line, layout};
use crate::{
    families::{Dialect, Opcode},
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
    /// Whether the data has the layout that its opcode should have.
    pub fits: bool,
}

impl Anatomy {
    pub fn of(dialect: &dyn Dialect, frame: &[u8], direction: Direction) -> Self {
        let mut fields = layout::fit(dialect.envelope(), frame, 0).unwrap_or_default();
        let code = fields
            .iter()
            .find(|field| field.label == "Opcode")
            .map(|field| frame[field.bytes.start]);
        let opcode = code.and_then(|code| {
            Opcode::find(dialect.opcodes(), dialect.request_opcode(code, direction))
        });
        let place = fields.iter().position(|field| field.label == "Data");
        let data = place.map_or(0..0, |place| fields[place].bytes.clone());
        let layout = opcode.map(|opcode| {
            if direction == Direction::Sent {
                opcode.request
            } else {
                opcode.reply
            }
        });
        let inner = layout.and_then(|layout| layout::fit(layout, &frame[data.clone()], data.start));
        let fits = inner.is_some();
        match (place, inner) {
            (Some(place), Some(inner)) => drop(fields.splice(place..=place, inner)),
            (Some(place), None) => {
                fields[place].secret = layout.is_some_and(|layout| layout.contains('!'))
            }
            (None, _) => {}
        }
        Self {
            opcode,
            fields,
            fits,
        }
    }

    pub fn value(&self, label: &str, frame: &[u8]) -> Option<u32> {
        self.fields
            .iter()
            .find(|field| field.label == label)
            .map(|field| crate::bytes::number(&frame[field.bytes.clone()]))
    }
}

impl Line {
    /// Says what the line means, and labels its bytes.
    pub fn explain(&self, dialect: &dyn Dialect) -> Explanation {
        if let Some(reason) = self.skipped {
            let why = match reason {
                _ if self.direction == Direction::Sent => "not a frame of this family",
                SkipReason::Noise => "part of no frame",
                SkipReason::BadChecksum => "the checksum is wrong",
                SkipReason::BadEnd => "the end marker is wrong",
                SkipReason::CutShort => "the frame was cut short",
            };
            let fields = vec![Field {
                label: "Skipped",
                bytes: 0..self.bytes.len(),
                secret: self.reserved,
            }];
            return Explanation {
                meaning: format!("Skipped: {why}"),
                fields,
            };
        }
        let direction = if self.echo {
            Direction::Sent
        } else {
            self.direction
        };
        let mut anatomy = Anatomy::of(dialect, &self.bytes, direction);
        let mut any_secret = false;
        for field in &mut anatomy.fields {
            field.secret |= (self.reserved && field.label == "Data")
                || (any_secret && field.label == "Checksum");
            any_secret |= field.secret;
        }
        let name = anatomy
            .opcode
            .map_or("Unknown opcode", |opcode| opcode.name);
        let meaning = match (direction, dialect.meaning(&self.bytes)) {
            (Direction::Sent, _) if self.echo => format!("Echo of {name}"),
            (Direction::Sent, _) => {
                with_details(name, &self.public_values(&anatomy.fields, dialect))
            }
            (_, None) => format!("{name}: not understood"),
            (_, Some(meaning)) if meaning.is_empty() => {
                with_details(name, &self.public_values(&anatomy.fields, dialect))
            }
            (_, Some(meaning)) => with_details(name, &meaning),
        };
        Explanation {
            meaning,
            fields: anatomy.fields,
        }
    }

    /// The short fields of the data, as numbers.
    fn public_values(&self, fields: &[Field], dialect: &dyn Dialect) -> String {
        let of_envelope = |label| {
            dialect
                .envelope()
                .split("; ")
                .any(|spec| spec.split(':').next() == Some(label))
        };
        let shown = fields
            .iter()
            .filter(|field| !field.secret && field.bytes.len() <= 4 && !of_envelope(field.label));
        let values = shown.map(|field| {
            format!(
                "{} {}",
                field.label,
                crate::bytes::number(&self.bytes[field.bytes.clone()])
            )
        });
        values.collect::<Vec<_>>().join(", ")
    }

    /// Spaced hex of these bytes, with dots for those of the secret fields.
    pub fn hex(&self, range: Range<usize>, hidden: &[Field]) -> String {
        let is_hidden = |at| {
            hidden
                .iter()
                .any(|field| field.secret && field.bytes.contains(&at))
        };
        let byte = |at| {
            if is_hidden(at) {
                "••".into()
            } else {
                crate::hex::plain(&self.bytes[at..=at])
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
