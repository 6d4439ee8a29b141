//! What a write did, word by word.

use super::{
    error::AccessError,
    words::{Place, Words},
};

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
            let doubtful = [&self.unknown, &self.spoiled, &self.displaced];
            let is_in_doubt = doubtful.iter().any(|words| words.contains_key(place));
            is_in_doubt || self.landed.get(place).is_some_and(|new| new != word)
        });
        former
    }

    /// Whether the tag differs from what it was, or may.
    pub(crate) fn has_changed_tag(&self) -> bool {
        let is_new = |place| !self.former.contains_key(place);
        let sent = [&self.landed, &self.unknown, &self.spoiled];
        let mut touched = sent.into_iter().flat_map(Words::keys);
        !self.undo().is_empty() || touched.any(is_new)
    }

    /// The outcome in words, which name the places but never the contents of any that can be
    /// secret.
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
        let mut text = String::new();
        for (what, words) in sets {
            if !words.is_empty() {
                text += &format!(" {what}: {}.", places(words));
            }
        }
        if let Some(pc) = self.pc_kept_by_chip {
            text += &format!(" The chip sets UMI and XI by itself, so the PC reads {pc:04X}.");
        }
        text
    }
}

/// Such as `User words 2 to 5, User word 9`.
fn places(words: &Words) -> String {
    if words.is_empty() {
        return "no word".into();
    }
    let places: Vec<Place> = words.keys().copied().collect();
    let are_neighbours = |&(bank, at): &Place, &next: &Place| next.0 == bank && next.1 == at + 1;
    let names: Vec<_> = places.chunk_by(are_neighbours).map(name_run).collect();
    names.join(", ")
}

/// `run` is not empty.
fn name_run(run: &[Place]) -> String {
    let (bank, first) = run[0];
    let bank = bank.name();
    match run {
        [_, .., (_, last)] => format!("{bank} words {first} to {last}"),
        _ => format!("{bank} word {first}"),
    }
}
