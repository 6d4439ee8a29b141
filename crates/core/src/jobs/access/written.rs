//! What a write did, word by word.

use super::{AccessError, Words};
use crate::gen2::Bank;

/// Words that are in neither set were read back unchanged, or never sent.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The words that were read back with their new value.
    pub landed: Words,
    /// The words that were sent but could not be read back.
    pub unknown: Words,
    /// What the words held before.
    pub former: Words,
    /// `None` only if every word landed.
    pub error: Option<AccessError>,
}

impl Written {
    /// The former contents of every word that has changed, or may have.
    pub fn undo(&self) -> Words {
        let mut former = self.former.clone();
        former.retain(|place, word| {
            self.unknown.contains_key(place)
                || self.landed.get(place).is_some_and(|new| new != word)
        });
        former
    }

    /// The outcome in words, which name the places but never their contents.
    pub fn account(&self) -> Result<String, AccessError> {
        let unknown = if self.unknown.is_empty() {
            String::new()
        } else {
            format!(" Unknown: {}.", places(&self.unknown))
        };
        match &self.error {
            None => Ok(format!("Written and read back: {}.", places(&self.landed))),
            Some(error) if self.undo().is_empty() => Err(error.clone()),
            Some(error) => Err(AccessError::Partly(format!(
                "{error} Landed: {}.{unknown} Nothing else was written.",
                places(&self.landed)
            ))),
        }
    }
}

/// Such as `User words 2 to 5, User word 9`.
fn places(words: &Words) -> String {
    let places: Vec<_> = words.keys().collect();
    let run = |run: &[&(Bank, u16)]| match run {
        [first, .., last] => format!("{} words {} to {}", first.0.name(), first.1, last.1),
        _ => format!("{} word {}", run[0].0.name(), run[0].1),
    };
    let runs: Vec<_> = places
        .chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1)
        .map(run)
        .collect();
    if runs.is_empty() {
        "no word".into()
    } else {
        runs.join(", ")
    }
}
