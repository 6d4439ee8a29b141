//! What all the files that users save have in common: a text encoding, a kind and a version.

pub(crate) mod html;
mod sheet;
mod text;

use serde::{Deserialize, Serialize, de::DeserializeOwned};
pub use sheet::{Cell, Sheet, SheetWriter};
pub(crate) use sheet::{FORMAT as TABLE_FORMAT, starts_like_a_formula};
pub use text::{Legacy, decode};

/// Why a file could not be opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// It is larger than this many bytes.
    #[error("The file is larger than the limit of {} MB.", .0 / 1_000_000)]
    TooLarge(usize),
    /// It holds nothing.
    #[error("The file is empty.")]
    Empty,
    /// It is not a file of this kind.
    #[error("The file is not a Backscatter {0}.")]
    OtherKind(&'static str),
    /// A later release wrote it.
    #[error("The {kind} has format version {version}, which needs a newer Backscatter.")]
    Newer {
        /// What the file is, such as `profile`.
        kind: &'static str,
        /// Its format version.
        version: u64,
    },
    /// It is of the right kind, but its contents break the format.
    #[error("The {kind} is damaged: {why}.")]
    Damaged {
        /// What the file is, such as `profile`.
        kind: &'static str,
        /// What is wrong, and where.
        why: String,
    },
}

/// A kind of JSON document.
pub(crate) struct Format {
    pub kind: &'static str,
    pub version: u64,
    pub max_bytes: usize,
}

#[derive(Serialize)]
struct Labelled<'a, T> {
    format: String,
    version: u64,
    #[serde(flatten)]
    contents: &'a T,
}

#[derive(Deserialize)]
struct Label {
    format: Option<String>,
    version: Option<u64>,
}

impl Format {
    fn name(&self) -> String {
        format!("backscatter-{}", self.kind.replace(' ', "-"))
    }

    pub fn damaged(&self, why: impl ToString) -> FileError {
        FileError::Damaged {
            kind: self.kind,
            why: why.to_string(),
        }
    }

    pub fn text(&self, bytes: &[u8]) -> Result<String, FileError> {
        if bytes.len() > self.max_bytes {
            return Err(FileError::TooLarge(self.max_bytes));
        }
        let text = decode(bytes, |bytes, _| {
            String::from_utf8_lossy(bytes).into_owned()
        });
        if text.trim().is_empty() {
            Err(FileError::Empty)
        } else {
            Ok(text)
        }
    }

    pub fn open<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, FileError> {
        let text = self.text(bytes)?;
        self.check(&text)?;
        serde_json::from_str(&text).map_err(|error| self.damaged(error))
    }

    /// The label is judged first, because a newer version need not fit today's fields.
    fn check(&self, text: &str) -> Result<(), FileError> {
        match serde_json::from_str(text) {
            Err(error) if text.contains(&self.name()) => Err(self.damaged(error)),
            Ok(Label { format, version }) if format == Some(self.name()) => match version {
                Some(version) if version > self.version => Err(FileError::Newer {
                    kind: self.kind,
                    version,
                }),
                None | Some(0) => Err(self.damaged("it states no format version")),
                Some(_) => Ok(()),
            },
            _ => Err(FileError::OtherKind(self.kind)),
        }
    }

    fn label<'a, T>(&self, contents: &'a T) -> Labelled<'a, T> {
        Labelled {
            format: self.name(),
            version: self.version,
            contents,
        }
    }

    /// Serialising fails only for maps whose keys are not strings, and no document has one.
    pub fn pretty(&self, contents: &impl Serialize) -> String {
        serde_json::to_string_pretty(&self.label(contents)).unwrap_or_default() + "\n"
    }

    pub fn line(&self, contents: &impl Serialize) -> String {
        serde_json::to_string(&self.label(contents)).unwrap_or_default() + "\n"
    }
}

/// For `#[serde(with)]`: a value as the text that it displays as and parses from.
pub(crate) mod as_text {
    use std::{fmt::Display, str::FromStr};

    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(value: &impl Display, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(value)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
        from: D,
    ) -> Result<T, D::Error> {
        String::deserialize(from)?.parse().map_err(D::Error::custom)
    }
}
