//! The tally, what its tags are, and how it compares with an expected list.

use super::{
    list::{Entry, Key, List},
    matches::Matches,
    saving::Saver,
    table::{Order, Search},
    tally::{Row, Tally},
};
use crate::{
    files::FileError,
    gen2::Epc,
    identity::{self, Elements, Meaning},
    reader::TagRead,
    units::Timestamp,
};

pub use super::{
    arranging::{Arrangement, Arranging, Listing},
    matches::Doubt,
    saving::Batch,
};

/// So many rows take a millisecond or two to encode in a browser.
const ROWS_SAVED_A_STEP: usize = 1024;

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
#[derive(Clone, Debug, Default)]
struct Note {
    identity: Option<Box<str>>,
    in_words: Option<Box<str>>,
    element_string: Option<Box<str>>,
    gtin: Option<Box<str>>,
    /// What an expected list knows it by, where that is not its element string.
    name: Option<Box<str>>,
}

impl Note {
    fn of(read: &TagRead) -> Self {
        let Some(meaning) = Meaning::of_read(read) else {
            return Self::default();
        };
        let identity = meaning.identifier();
        let mut in_words = meaning.in_words();
        if let (None, Some(text)) = (&identity, identity::text(&read.epc)) {
            in_words += &format!(", text {text}");
        }
        let element_string = meaning.elements().map(Elements::to_string);
        Self {
            identity: identity.map(Into::into),
            in_words: Some(in_words.into()),
            gtin: meaning.elements().and_then(Elements::gtin).map(Into::into),
            name: meaning
                .name()
                .filter(|name| Some(name) != element_string.as_ref())
                .map(Into::into),
            element_string: element_string.map(Into::into),
        }
    }
}

/// A row of the tally, with all that is known of its tag.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Known<'a> {
    /// What has been heard of the tag.
    pub row: &'a Row,
    /// The pure identity URI, or else the Digital Link, or the ISO identifier.
    pub identity: Option<&'a str>,
    /// The same for people, such as `GTIN 00614141123452, serial 1006`.
    pub in_words: Option<&'a str>,
    pub(super) element_string: Option<&'a str>,
    pub(super) gtin: Option<&'a str>,
    /// Its row in the expected list, if it has one.
    pub entry: Option<&'a Entry>,
}

impl Known<'_> {
    fn matches(&self, search: &Search) -> bool {
        search.matches(self.row) || self.has_matching_text(search)
    }

    /// In what its EPC stands for, or in its entry's cells.
    fn has_matching_text(&self, search: &Search) -> bool {
        let meaning = self
            .in_words
            .or_else(|| identity::text(&self.row.latest.epc));
        let cells = self.entry.into_iter().flat_map(Entry::cells);
        let mut texts = meaning
            .into_iter()
            .chain(self.identity)
            .chain(self.element_string)
            .chain(cells);
        texts.any(|text| search.matches_text(text))
    }
}

/// What is known of at least one tag, so that a table can leave out the columns that would be
/// empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filled {
    /// An identity, or an EPC that is text.
    pub meaning: bool,
    /// A signal level.
    pub rssi: bool,
    /// The weakest, mean and strongest level.
    pub levels: bool,
    /// A frequency.
    pub frequency: bool,
    /// A PC, or that it is an ISO 18000-6B tag and has none.
    pub pc: bool,
    /// A TID.
    pub tid: bool,
}

impl Filled {
    fn note(&mut self, row: &Row) {
        self.rssi |= row.latest.rssi.is_some();
        self.levels |= row.levels.is_some();
        self.frequency |= row.latest.frequency.is_some();
        self.pc |= !row.latest.is_pc_omitted;
        self.tid |= row.tid().is_some();
    }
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
    matches: Matches,
    saver: Saver,
    filled: Filled,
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

    /// Does a little of the work of `next_batch`, and says whether that has none left to do.
    pub fn prepare_batch(&mut self) -> bool {
        self.saver.prepare(self.tally.rows(), ROWS_SAVED_A_STEP)
    }

    /// Which of the columns that can be empty hold anything.
    pub fn filled(&self) -> Filled {
        self.filled
    }

    /// The tags that have been heard.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Counts a read.
    pub fn record(&mut self, read: TagRead, at: Timestamp) {
        let position = self.tally.record(read, at);
        self.note_change(position);
        self.note_new_rows();
    }

    /// Keeps a TID that was read from the tag with this EPC. It is dropped if no such tag is
    /// listed.
    pub fn set_fetched_tid(&mut self, epc: &Epc, tid: &[u16]) {
        if let Some(position) = self.tally.set_fetched_tid(epc, tid) {
            self.note_change(position);
        }
    }

    fn note_change(&mut self, position: usize) {
        self.saver.mark(position);
        self.filled.note(&self.tally.rows()[position]);
    }

    /// Returns the former tally.
    pub fn replace(&mut self, tally: Tally) -> Tally {
        let former = std::mem::replace(&mut self.tally, tally);
        self.saver.start_over();
        self.notes.clear();
        self.filled = Filled::default();
        let list = self.list.take();
        self.set_list(list);
        self.note_new_rows();
        former
    }

    /// Brings back a tally that was replaced, and keeps what has been read since.
    pub fn bring_back(&mut self, mut former: Tally) {
        former.append(&self.tally);
        self.replace(former);
    }

    fn note_new_rows(&mut self) {
        while let Some(row) = self.tally.rows().get(self.notes.len()) {
            let note = Note::of(&row.latest);
            self.filled.note(row);
            self.filled.meaning |=
                note.in_words.is_some() || identity::text(&row.latest.epc).is_some();
            self.notes.push(note);
            self.look_up(self.notes.len() - 1);
        }
    }

    fn look_up(&mut self, position: usize) {
        let note = &self.notes[position];
        let rows = self.tally.rows();
        let epc = &rows[position].latest.epc;
        let name = note.name.as_deref().or(note.element_string.as_deref());
        let matched = self.list.as_ref().and_then(|list| list.find(epc, name));
        self.matches
            .add(matched, |other| rows[other as usize].latest.epc == *epc);
    }

    /// The entries that tags with different EPCs have matched, once for each further tag.
    pub fn doubts(&self) -> &[Doubt] {
        &self.matches.doubts
    }

    /// The expected list, if one is loaded.
    pub fn list(&self) -> Option<&List> {
        self.list.as_ref()
    }

    /// Returns the former list.
    pub fn set_list(&mut self, list: Option<List>) -> Option<List> {
        self.matches = Matches::new(list.as_ref().map_or(0, |list| list.entries().len()));
        let former = std::mem::replace(&mut self.list, list);
        (0..self.notes.len()).for_each(|position| self.look_up(position));
        former
    }

    /// How many tags are of this kind.
    pub fn count(&self, show: Show) -> usize {
        match show {
            Show::All => self.notes.len(),
            Show::Found => self.matches.found,
            Show::Missing => self.matches.missing(),
            Show::Unexpected => self.matches.unexpected,
        }
    }

    /// The tag at this position in the tally.
    pub fn tag(&self, position: u32) -> Option<Known<'_>> {
        let note = self.notes.get(position as usize)?;
        Some(Known {
            row: &self.tally.rows()[position as usize],
            identity: note.identity.as_deref(),
            in_words: note.in_words.as_deref(),
            gtin: note.gtin.as_deref(),
            element_string: note.element_string.as_deref(),
            entry: self.entry_of(position),
        })
    }

    fn entry_of(&self, position: u32) -> Option<&Entry> {
        self.list
            .as_ref()?
            .entries()
            .get(self.matches.entry_of(position)? as usize)
    }

    /// The tag at this position, if it passes both filters.
    pub(super) fn passing(
        &self,
        position: usize,
        show: Show,
        search: &Search,
    ) -> Option<Known<'_>> {
        let tag = self.tag(position as u32)?;
        let is_in_view = show == Show::All || tag.entry.is_some() == (show == Show::Found);
        (is_in_view && tag.matches(search)).then_some(tag)
    }

    /// Whether the list's entry at this position is missing, and passes the search.
    pub(super) fn is_missing(&self, position: usize, search: &Search) -> bool {
        let Some(entry) = self
            .list
            .as_ref()
            .and_then(|list| list.entries().get(position))
        else {
            return false;
        };
        match &entry.key {
            _ if self.matches.is_found(position) => false,
            _ if entry.cells().any(|cell| search.matches_text(cell)) => true,
            Key::Epc(epc) => search.matches_hex(epc.as_bytes()),
            Key::Identity(uri) => search.matches_text(uri),
        }
    }

    /// Positions in the tally, or in the list for `Show::Missing`. [`Arranging`] works them out in
    /// steps.
    pub fn arrange(&self, show: Show, search: &Search, order: Order) -> Vec<u32> {
        let arranging = Arranging::new(self, show, search.clone(), Listing::Tags(order));
        arranging.finish(self).positions
    }

    /// The tags that pass both filters, grouped by GTIN.
    pub fn products(&self, show: Show, search: &Search) -> Vec<Product> {
        let arranging = Arranging::new(self, show, search.clone(), Listing::Products);
        arranging.finish(self).products
    }
}
