//! The tally, what its tags are, and how it compares with an expected list.

use std::collections::BTreeMap;

use super::{
    list::{Entry, Key, List},
    saving::Saver,
    table::{self, Order, Search},
    tally::{Row, Tally},
};
use crate::{files::FileError, identity, reader::TagRead, units::Timestamp};

pub use super::saving::Batch;

/// Which tags are listed or counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Show {
    /// Every tag that has been heard.
    #[default]
    All,
    /// Those on the expected list that have been heard.
    Found,
    /// Those on the expected list that have not been heard.
    Missing,
    /// Those that have been heard and are not on the list.
    Unexpected,
}

/// What is worked out once for each row.
#[derive(Clone, Debug)]
struct Note {
    identity: Option<Box<str>>,
    gtin: Option<Box<str>>,
    entry: Option<u32>,
}

/// A row of the tally, with all that is known of its tag.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Known<'a> {
    /// What has been heard of the tag.
    pub row: &'a Row,
    /// The pure identity URI.
    pub identity: Option<&'a str>,
    /// Its row in the expected list, if it has one.
    pub entry: Option<&'a Entry>,
}

/// The tags that share a GTIN.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Product {
    /// `None` for the tags that are no trade item.
    pub gtin: Option<String>,
    /// How many tags have it.
    pub tags: usize,
    /// How often they were read in all.
    pub reads: u64,
}

/// The tags that have been heard, set against a list of those that are expected.
#[derive(Clone, Debug, Default)]
pub struct Stocktake {
    tally: Tally,
    notes: Vec<Note>,
    list: Option<List>,
    is_found: Vec<bool>,
    found: usize,
    unexpected: usize,
    saver: Saver,
}

impl Stocktake {
    /// From the batches that `next_batch` gave and that were kept, in order.
    pub fn load(batches: &[(u32, Vec<u8>)]) -> Result<Self, FileError> {
        let (saver, tally) = Saver::load(batches)?;
        let mut loaded = Self {
            tally,
            saver,
            ..Self::default()
        };
        loaded.note_new_rows();
        Ok(loaded)
    }

    /// What has to be stored, if anything has changed since the last call.
    pub fn next_batch(&mut self) -> Option<Batch> {
        self.saver.next_batch(self.tally.rows())
    }

    /// The tags that have been heard.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Counts a read.
    pub fn record(&mut self, read: TagRead, at: Timestamp) {
        self.saver.mark(self.tally.record(read, at));
        self.note_new_rows();
    }

    /// Returns the former tally.
    pub fn replace(&mut self, tally: Tally) -> Tally {
        let former = std::mem::replace(&mut self.tally, tally);
        self.saver.start_over();
        self.notes.clear();
        let list = self.list.take();
        self.set_list(list);
        self.note_new_rows();
        former
    }

    /// Brings back a tally that was replaced, and keeps what has been read since.
    pub fn bring_back(&mut self, mut former: Tally) {
        self.tally.rows().iter().for_each(|row| former.absorb(row));
        self.replace(former);
    }

    fn note_new_rows(&mut self) {
        while let Some(row) = self.tally.rows().get(self.notes.len()) {
            let identity = identity::of_read(&row.latest);
            let gtin = identity.as_ref().and_then(|identity| identity.gtin());
            self.notes.push(Note {
                identity: identity.map(|identity| identity.pure_uri().into()),
                gtin: gtin.map(Into::into),
                entry: None,
            });
            self.look_up(self.notes.len() - 1);
        }
    }

    fn look_up(&mut self, position: usize) {
        let note = &mut self.notes[position];
        let epc = &self.tally.rows()[position].latest.epc;
        let list = self.list.as_ref();
        note.entry = list.and_then(|list| list.find(epc, note.identity.as_deref()));
        let Some(entry) = note.entry else {
            self.unexpected += 1;
            return;
        };
        // Several tags can match one entry.
        if !self.is_found[entry as usize] {
            self.is_found[entry as usize] = true;
            self.found += 1;
        }
    }

    /// The expected list, if one is loaded.
    pub fn list(&self) -> Option<&List> {
        self.list.as_ref()
    }

    /// Returns the former list.
    pub fn set_list(&mut self, list: Option<List>) -> Option<List> {
        self.is_found = vec![false; list.as_ref().map_or(0, |list| list.entries().len())];
        self.found = 0;
        self.unexpected = 0;
        let former = std::mem::replace(&mut self.list, list);
        (0..self.notes.len()).for_each(|position| self.look_up(position));
        former
    }

    /// How many tags are of this kind.
    pub fn count(&self, show: Show) -> usize {
        match show {
            Show::All => self.notes.len(),
            Show::Found => self.found,
            Show::Missing => self.is_found.len() - self.found,
            Show::Unexpected => self.unexpected,
        }
    }

    /// The tag at this position in the tally.
    pub fn tag(&self, position: u32) -> Option<Known<'_>> {
        let note = self.notes.get(position as usize)?;
        Some(Known {
            row: &self.tally.rows()[position as usize],
            identity: note.identity.as_deref(),
            entry: self.entry_of(note),
        })
    }

    fn entry_of(&self, note: &Note) -> Option<&Entry> {
        self.list.as_ref()?.entries().get(note.entry? as usize)
    }

    fn passes(&self, position: usize, show: Show, search: &Search) -> bool {
        let row = &self.tally.rows()[position];
        let note = &self.notes[position];
        let is_found = note.entry.is_some();
        let is_in_view = show == Show::All || is_found == (show == Show::Found);
        is_in_view && (search.matches(row) || self.has_matching_text(row, note, search))
    }

    /// In what its EPC stands for, or in its entry's cells.
    fn has_matching_text(&self, row: &Row, note: &Note, search: &Search) -> bool {
        let meaning = note.identity.as_deref();
        let meaning = meaning.or_else(|| identity::text(&row.latest.epc));
        let cells = self.entry_of(note).into_iter().flat_map(Entry::cells);
        let mut texts = meaning.into_iter().chain(note.gtin.as_deref()).chain(cells);
        texts.any(|text| search.matches_text(text))
    }

    /// Positions in the tally, or in the list for `Show::Missing`.
    pub fn arrange(&self, show: Show, search: &Search, order: Order) -> Vec<u32> {
        if show != Show::Missing {
            let passes = |position| self.passes(position, show, search);
            return table::arrange(self.tally.rows(), order, passes);
        }
        let matches = |entry: &Entry| match &entry.key {
            _ if entry.cells().any(|cell| search.matches_text(cell)) => true,
            Key::Epc(epc) => search.matches_hex(epc.as_bytes()),
            Key::Identity(uri) => search.matches_text(uri),
        };
        let entries = self.list.as_ref().map_or(&[][..], List::entries);
        let missing = (0..entries.len()).filter(|&position| !self.is_found[position]);
        let shown = missing.filter(|&position| matches(&entries[position]));
        shown.map(|position| position as u32).collect()
    }

    /// The tags that pass both filters, grouped by GTIN.
    pub fn products(&self, show: Show, search: &Search) -> Vec<Product> {
        let mut products = BTreeMap::new();
        for (position, row) in self.tally.rows().iter().enumerate() {
            if !self.passes(position, show, search) {
                continue;
            }
            let gtin = self.notes[position].gtin.as_deref();
            // The tags that are no trade item come last.
            let place = (gtin.is_none(), gtin);
            let product = products.entry(place).or_insert_with(|| Product {
                gtin: gtin.map(Into::into),
                ..Product::default()
            });
            product.tags += 1;
            product.reads = product.reads.saturating_add(row.reads);
        }
        products.into_values().collect()
    }
}
