//! Text as the words of a tag's memory.

use std::fmt;

use super::Epc;
use crate::{bytes, hex};

/// A text, with the zero bytes that fill its words up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PaddedText {
    bytes: Vec<u8>,
    characters: usize,
}

impl PaddedText {
    /// Pads to a whole word, and to at least so many words. It takes printable ASCII alone, since
    /// nothing on a tag tells other programs which encoding was meant.
    pub fn new(text: &str, least_words: usize) -> Result<Self, String> {
        let prints = |character: &char| u8::try_from(*character).is_ok_and(hex::prints);
        if let Some(other) = text.chars().find(|character| !prints(character)) {
            return Err(format!(
                "{other:?} cannot be written: a text takes printable ASCII characters only."
            ));
        }
        if text.is_empty() {
            return Err("The text is empty.".into());
        }

        let mut bytes = text.as_bytes().to_vec();
        bytes.resize(2 * least_words.max(text.len().div_ceil(2)), 0);
        Ok(Self {
            bytes,
            characters: text.len(),
        })
    }

    /// The characters, and then the padding.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The same as an EPC, unless it is too long for one.
    pub fn to_epc(&self) -> Result<Epc, String> {
        Epc::new(&self.bytes).ok_or_else(|| {
            format!(
                "{} characters are more than the 62 that an EPC holds.",
                self.characters
            )
        })
    }

    /// The same in words.
    pub fn words(&self) -> Vec<u16> {
        bytes::to_words(&self.bytes).unwrap_or_default()
    }
}

/// Such as `4845 4C4C 4F00: 5 characters and 1 zero byte of padding`.
impl fmt::Display for PaddedText {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let plural = |count| if count == 1 { "" } else { "s" };
        let Self { bytes, characters } = self;
        write!(
            f,
            "{}: {characters} character{}",
            hex::grouped(bytes, 2),
            plural(*characters)
        )?;
        match bytes.len() - characters {
            0 => f.write_str(" and no padding"),
            zeros => write!(f, " and {zeros} zero byte{} of padding", plural(zeros)),
        }
    }
}
