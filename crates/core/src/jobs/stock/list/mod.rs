//! An expected list, from a table as people really save them.

mod cell;
mod layout;
mod rows;

use std::{collections::HashMap, fmt};

pub use cell::Key;
use cell::Reading;
use csv::StringRecord;
use layout::Layout;

use crate::{
    files::{self, FileError},
    gen2::Epc,
    identity,
};

/// The size of the largest list that is opened.
pub const MAX_BYTES: usize = 50_000_000;
pub(crate) const MAX_ROWS: usize = 1_000_000;
const MAX_COLUMNS: usize = 256;

/// Why a list of expected tags could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ListError {
    /// The file as a whole could not be opened.
    #[error(transparent)]
    File(#[from] FileError),
    /// It is past the limit of rows.
    #[error("The list has more than the limit of 1,000,000 rows.")]
    TooManyRows,
    /// It is past the limit of columns.
    #[error("The list has more than the limit of {MAX_COLUMNS} columns.")]
    TooManyColumns,
    /// No column holds EPCs.
    #[error("No column holds EPCs. Each should be hex in whole words of 4 digits, or an EPC URI.")]
    NoEpcs,
    /// Parse again with the column that the user picks.
    #[error("More than one column could hold the EPCs.")]
    Ambiguous(Vec<Candidate>),
}

/// A column that could hold the EPCs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its position among the columns.
    pub column: usize,
    /// Its name for people.
    pub name: String,
    /// One of its values.
    pub example: String,
}

/// One expected tag.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// What a tag must have to be this one.
    pub key: Key,
    /// Counted from 1, as in a spreadsheet.
    pub row: usize,
    cells: StringRecord,
}

impl Entry {
    /// The row's other cells, in the order of the list's columns.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter()
    }
}

/// Why a row is not an entry, or may not be the one that was meant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The row, counted from 1.
    pub row: usize,
    /// What is wrong with it.
    pub cause: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Row {}: {}", self.row, self.cause)
    }
}

/// Every row that is not empty is a heading, an entry or a problem.
#[derive(Clone, Debug, Default)]
pub struct List {
    columns: Vec<String>,
    entries: Vec<Entry>,
    problems: Vec<Problem>,
    heading_rows: Vec<usize>,
    by_epc: HashMap<Epc, u32>,
    by_identity: HashMap<String, u32>,
}

impl List {
    /// Takes CSV, TSV, plain lines or the JSON export. `column` settles which one holds the EPCs.
    pub fn parse(text: &str, column: Option<usize>) -> Result<Self, ListError> {
        let rows = rows::split(text)?;
        let layout = Layout::find(&rows, column)?;
        let mut list = Self {
            heading_rows: rows[..layout.body].iter().map(|row| row.number).collect(),
            ..Self::default()
        };
        let is_used = |&column: &usize| rows.iter().any(|row| !row.cell(column).is_empty());
        let others = (0..layout::width(&rows)).filter(|&column| column != layout.column);
        let others: Vec<_> = others.filter(is_used).collect();
        for &column in &others {
            list.columns.push(layout.name(&rows, column));
        }
        for row in rows.into_iter().skip(layout.body) {
            let reading = cell::read(row.cell(layout.column), layout.has_long_epcs());
            let Some(key) = list.note_any_problem(row.number, reading) else {
                continue;
            };
            let present = others.iter().filter(|&&column| column < row.cells.len());
            let cells = present.map(|&column| unguarded(row.cell(column)));
            list.add(Entry {
                key,
                row: row.number,
                cells: cells.collect(),
            });
        }
        Ok(list)
    }

    /// Returns the row's key, if it has one.
    fn note_any_problem(&mut self, row: usize, reading: Reading) -> Option<Key> {
        let (key, cause) = match reading {
            Reading::Key(key) => return Some(key),
            Reading::Doubtful(key, cause) => (Some(key), cause),
            Reading::Bad(cause) => (None, cause),
        };
        self.problems.push(Problem { row, cause });
        key
    }

    fn add(&mut self, entry: Entry) {
        let fresh = self.entries.len() as u32;
        let place = *match &entry.key {
            Key::Epc(epc) => self.by_epc.entry(*epc).or_insert(fresh),
            Key::Identity(uri) => self.by_identity.entry(uri.clone()).or_insert(fresh),
        };
        match self.entries.get(place as usize) {
            Some(first) => self.problems.push(Problem {
                row: entry.row,
                cause: format!("it repeats row {}, and is counted once.", first.row),
            }),
            None => self.entries.push(entry),
        }
    }

    /// The names of the columns other than the EPC's.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The expected tags, in the order of their rows.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The rows that the user should look at.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The rows that were taken for a title or a header.
    pub fn heading_rows(&self) -> &[usize] {
        &self.heading_rows
    }

    /// Whether it has an entry for a tag with this EPC.
    pub fn expects(&self, epc: &Epc) -> bool {
        self.position_of(epc).is_some()
    }

    /// The position of the entry for a tag with this EPC.
    pub(crate) fn position_of(&self, epc: &Epc) -> Option<u32> {
        let uri = identity::of_gs1(epc).map(|identity| identity.pure_uri());
        self.find(epc, uri.as_deref())
    }

    pub(super) fn find(&self, epc: &Epc, identity: Option<&str>) -> Option<u32> {
        let by_identity = || self.by_identity.get(identity?);
        self.by_epc.get(epc).or_else(by_identity).copied()
    }
}

/// Takes off the apostrophe that an export put before text that starts like a formula.
fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| files::starts_like_a_formula(rest))
        .unwrap_or(text)
}
