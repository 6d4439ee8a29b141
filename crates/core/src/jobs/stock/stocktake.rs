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
            let identity = identity::of(row.latest.pc, &row.latest.epc);
            let gtin = identity
                .as_ref()
                .and_then(|identity| identity.gtin())
                .map(Into::into);
            self.notes.push(Note {
                identity: identity.map(|identity| identity.pure_uri().into()),
                gtin,
                entry: None,
            });
            self.look_up(self.notes.len() - 1);
        }
    }

    fn look_up(&mut self, position: usize) {
        let note = &mut self.notes[position];
        note.entry = self.list.as_ref().and_then(|list| {
            list.find(
                &self.tally.rows()[position].latest.epc,
                note.identity.as_deref(),
            )
        });
        match note.entry {
            Some(entry) => {
                self.found +=
                    usize::from(!std::mem::replace(&mut self.is_found[entry as usize], true))
            }
            None => self.unexpected += 1,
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
        let entry = note
            .entry
            .and_then(|entry| self.list.as_ref()?.entries().get(entry as usize));
        Some(Known {
            row: &self.tally.rows()[position as usize],
            identity: note.identity.as_deref(),
            entry,
        })
    }

    fn passes(&self, position: usize, show: Show, search: &Search) -> bool {
        let row = &self.tally.rows()[position];
        let note = &self.notes[position];
        let in_view = show == Show::All || note.entry.is_some() == (show == Show::Found);
        let texts = || {
            [note.identity.as_deref(), note.gtin.as_deref()]
                .into_iter()
                .flatten()
        };
        let cells = || {
            self.tag(position as u32)
                .and_then(|tag| tag.entry)
                .into_iter()
                .flat_map(Entry::cells)
        };
        in_view
            && (search.matches(row)
                || texts().chain(cells()).any(|text| search.matches_text(text))
                || (note.identity.is_none()
                    && identity::text(&row.latest.epc)
                        .is_some_and(|text| search.matches_text(text))))
    }

    /// Positions in the tally, or in the list for `Show::Missing`.
    pub fn arrange(&self, show: Show, search: &Search, order: Order) -> Vec<u32> {
        if show != Show::Missing {
            return table::arrange(self.tally.rows(), order, |position| {
                self.passes(position, show, search)
            });
        }
        let matches = |entry: &Entry| match &entry.key {
            _ if entry.cells().any(|cell| search.matches_text(cell)) => true,
            Key::Epc(epc) => search.matches_hex(epc.as_bytes()),
            Key::Identity(uri) => search.matches_text(uri),
        };
        let entries = self
            .list
            .iter()
            .flat_map(List::entries)
            .zip(&self.is_found)
            .zip(0..);
        entries
            .filter(|&((entry, &found), _)| !found && matches(entry))
            .map(|(_, position)| position)
            .collect()
    }

    /// The tags that pass both filters, grouped by GTIN.
    pub fn products(&self, show: Show, search: &Search) -> Vec<Product> {
        let mut products = BTreeMap::new();
        for position in
            (0..self.notes.len()).filter(|&position| self.passes(position, show, search))
        {
            let gtin = self.notes[position].gtin.as_deref();
            let product: &mut (usize, u64) = products.entry((gtin.is_none(), gtin)).or_default();
            *product = (
                product.0 + 1,
                product.1.saturating_add(self.tally.rows()[position].reads),
            );
        }
        products
            .into_iter()
            .map(|((_, gtin), (tags, reads))| Product {
                gtin: gtin.map(Into::into),
                tags,
                reads,
            })
            .collect()
    }
}
