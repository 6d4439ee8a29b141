//! Which tag has matched which entry of the expected list.

use std::collections::HashMap;

use super::list::Match;

/// An entry that more than one tag could be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Doubt {
    /// Its position in the list.
    pub entry: u32,
    /// The positions in the tally of two such tags, whose EPCs differ.
    pub tags: [u32; 2],
}

/// The tag that stands for an entry: the first that matched it exactly, or else the first of all.
#[derive(Clone, Copy, Debug)]
struct Claim {
    tag: u32,
    is_exact: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Matches {
    claims: Vec<Option<Claim>>,
    /// For each tag of the tally.
    entries: Vec<Option<u32>>,
    /// By their entries: the tags that count only until one matches exactly.
    loose: HashMap<u32, Vec<u32>>,
    pub found: usize,
    pub unexpected: usize,
    pub doubts: Vec<Doubt>,
}

impl Matches {
    /// For a list of so many entries, and no tag yet.
    pub fn new(entries: usize) -> Self {
        Self {
            claims: vec![None; entries],
            ..Self::default()
        }
    }

    /// Takes the tally's next tag. `is_twin_of` tells whether an earlier one has the same EPC.
    pub fn add(&mut self, matched: Option<Match>, is_twin_of: impl Fn(u32) -> bool) {
        let tag = self.entries.len() as u32;
        let Some(Match { entry, is_exact }) = matched else {
            return self.add_unexpected();
        };

        let earlier = self.claims[entry as usize];
        match earlier {
            None => self.found += 1,
            Some(earlier) if is_twin_of(earlier.tag) => {}
            Some(earlier) => self.doubts.push(Doubt {
                entry,
                tags: [earlier.tag, tag],
            }),
        }
        if earlier.is_none_or(|earlier| is_exact && !earlier.is_exact) {
            self.claims[entry as usize] = Some(Claim { tag, is_exact });
        }

        if is_exact {
            for overruled in self.loose.remove(&entry).unwrap_or_default() {
                self.entries[overruled as usize] = None;
                self.unexpected += 1;
            }
        } else if earlier.is_some_and(|earlier| earlier.is_exact) {
            return self.add_unexpected();
        } else {
            self.loose.entry(entry).or_default().push(tag);
        }
        self.entries.push(Some(entry));
    }

    fn add_unexpected(&mut self) {
        self.entries.push(None);
        self.unexpected += 1;
    }

    pub fn entry_of(&self, tag: u32) -> Option<u32> {
        *self.entries.get(tag as usize)?
    }

    pub fn is_found(&self, entry: usize) -> bool {
        self.claims[entry].is_some()
    }

    pub fn missing(&self) -> usize {
        self.claims.len() - self.found
    }
}
