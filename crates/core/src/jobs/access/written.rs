//! What a write did, word by word.

use super::{error::AccessError, words::Words};
use crate::gen2::Bank;

/// Words that are in none of its sets were read back unchanged, or never sent. The tag's CRC is
/// left out, as are the PC's bits that the chip sets by itself.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The words that were read back with their new value.
    pub landed: Words,
    /// The words that may have changed, and could not be read back.
    pub unknown: Words,
    /// The words that are left erased or half written, with what they hold now.
    pub spoiled: Words,
    /// Other words that the write changed or took away, with what they held. A longer EPC takes
    /// User words on some chips.
    pub displaced: Words,
    /// What the words held before.
    pub former: Words,
    /// `None` only if every word landed.
    pub error: Option<AccessError>,
    /// What the PC reads, where the chip has kept bits of it otherwise than was asked.
    pub(super) pc_kept_by_chip: Option<u16>,
}

impl Written {
    pub(super) fn refused(error: AccessError) -> Self {
        Self {
            error: Some(error),
            ..Self::default()
        }
    }

    /// The former contents of every word that has changed, or may have.
    pub fn undo(&self) -> Words {
        let mut former = self.former.clone();
        former.retain(|place, word| {
            let is_in_doubt = [&self.unknown, &self.spoiled, &self.displaced]
                .iter()
                .any(|words| words.contains_key(place));
            is_in_doubt || self.landed.get(place).is_some_and(|new| new != word)
        });
        former
    }

    /// Whether the tag differs from what it was, or may.
    pub(crate) fn has_changed_tag(&self) -> bool {
        let is_new = |place| !self.former.contains_key(place);
        let mut touched = self
            .landed
            .keys()
            .chain(self.unknown.keys())
            .chain(self.spoiled.keys());
        !self.undo().is_empty() || touched.any(is_new)
    }

    /// The outcome in words, which name the places but never the contents of any that can be secret.
    pub fn account(&self) -> Result<String, AccessError> {
        let landed = places(&self.landed);
        let more = self.side_effects();
        match &self.error {
            None => Ok(format!("Written and read back: {landed}.{more}")),
            Some(error) if !self.has_changed_tag() => Err(error.clone()),
            Some(error) => Err(AccessError::Partly(format!(
                "{error} Landed: {landed}.{more} Nothing else was written."
            ))),
        }
    }

    /// A sentence for each thing that the write did besides landing words, each after a space.
    pub fn side_effects(&self) -> String {
        let sets = [
            ("Left erased or half written", &self.spoiled),
            ("Unknown", &self.unknown),
            ("Changed or taken away with it", &self.displaced),
        ];
        let sentences = sets.into_iter().filter(|(_, words)| !words.is_empty());
        let mut text: String = sentences
            .map(|(what, words)| format!(" {what}: {}.", places(words)))
            .collect();
        if let Some(pc) = self.pc_kept_by_chip {
            text += &format!(" The chip sets UMI and XI by itself, so the PC reads {pc:04X}.");
        }
        text
    }
}

/// Such as `User words 2 to 5, User word 9`.
fn places(words: &Words) -> String {
    let places: Vec<_> = words.keys().collect();
    let name = |run: &[&(Bank, u16)]| match run {
        [first, .., last] => format!("{} words {} to {}", first.0.name(), first.1, last.1),
        _ => format!("{} word {}", run[0].0.name(), run[0].1),
    };
    let runs = places.chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1);
    let names: Vec<_> = runs.map(name).collect();
    if names.is_empty() {
        "no word".into()
    } else {
        names.join(", ")
    }
}
