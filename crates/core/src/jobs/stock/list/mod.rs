//! An expected list, from a table as people really save them.

mod cell;
mod index;
mod key;
mod labelled;
mod layout;
mod likeness;
mod rows;
mod total;
mod tree;
mod xml;

use std::{collections::BTreeSet, fmt, sync::Arc};

pub(super) use self::index::Match;
pub use self::key::{Key, Notation};
use self::{
    index::Index,
    layout::{Layout, Sample},
    rows::Row,
};
use crate::{
    files::{self, FileError},
    gen2::{Epc, Pc},
    identity::Meaning,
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
    #[error(
        "No column holds EPCs. Each should be hex, an EPC URI or a barcode's text, or else a \
         GTIN with a column for its serial."
    )]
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

/// What the user has settled about a list. Whatever is `None` is worked out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Choices {
    /// The position of the column that holds the EPCs.
    pub column: Option<usize>,
    /// How its cells are read.
    pub notation: Option<Notation>,
    /// The position of the column that holds the serials, beside GTINs.
    pub serial_column: Option<usize>,
}

/// How a list was read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interpretation {
    /// Every column that holds anything.
    pub columns: Vec<Candidate>,
    /// The position of the one that was taken.
    pub column: usize,
    /// The position of the one with the serials, where GTINs were read.
    pub serial_column: Option<usize>,
    /// Those that its entries have.
    pub notations: BTreeSet<Notation>,
    /// Whether any was picked out from among other text.
    pub has_labels: bool,
}

/// Such as `“epc” was read as hex.`
impl fmt::Display for Interpretation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = |column| {
            let found = self
                .columns
                .iter()
                .find(|candidate| candidate.column == column);
            found.map_or("", |candidate| &candidate.name)
        };
        write!(f, "“{}”", name(self.column))?;
        if self.notations.is_empty() {
            return f.write_str(" was taken for the EPCs, and none of it could be read.");
        }
        let notations: Vec<_> = self
            .notations
            .iter()
            .map(|notation| notation.name())
            .collect();
        write!(f, " was read as {}", notations.join(" and "))?;
        if let Some(serials) = self.serial_column {
            write!(f, " from “{}”", name(serials))?;
        }
        f.write_str(if self.has_labels {
            ", picked out from the text around it."
        } else {
            "."
        })
    }
}

/// One expected tag.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// What a tag must have to be this one.
    pub key: Key,
    /// Counted from 1, as in a spreadsheet.
    pub row: usize,
    /// Kept whole, since copying the cells of 100,000 rows takes longer than parsing them.
    source: Row,
    /// The positions of the list's columns in it.
    columns: Arc<[usize]>,
}

impl Entry {
    /// The row's other cells, in the order of the list's columns.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        let columns = self.columns.iter();
        let present = columns.filter(|&&column| column < self.source.cells.len());
        present.map(|&column| unguarded(self.source.cell(column)))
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
    interpretation: Interpretation,
    index: Index,
}

/// The rows that repeat earlier ones.
#[derive(Default)]
struct Repeats {
    count: usize,
    /// The number of the first of them, and of the row that it repeats.
    first: Option<(usize, usize)>,
}

impl Repeats {
    /// A log of reads has thousands, which would bury the other problems if each were one.
    fn problem(&self) -> Option<Problem> {
        let (row, repeated) = self.first?;
        let cause = match self.count - 1 {
            0 => format!("it repeats row {repeated}, and is counted once."),
            more => format!(
                "it repeats row {repeated}, and there are {more} more repeats after it. Each tag \
                 is counted once."
            ),
        };
        Some(Problem { row, cause })
    }
}

impl List {
    /// Takes a table, plain lines, JSON or XML. `column` settles which one holds the EPCs.
    pub fn parse(text: &str, column: Option<usize>) -> Result<Self, ListError> {
        Self::parse_as(
            text,
            Choices {
                column,
                ..Choices::default()
            },
        )
    }

    /// The same, with whatever else the user has settled.
    pub fn parse_as(text: &str, choices: Choices) -> Result<Self, ListError> {
        let rows = rows::split(text, choices.column)?;
        let sample = Sample::of(&rows);
        let layout = match choices.column {
            Some(column) => sample.around(column),
            None => sample.likeliest()?,
        };
        let reader = layout.reader(choices.notation);
        let has_serials = reader.notation == Some(Notation::GtinAndSerial);
        let serial_column = choices
            .serial_column
            .or_else(|| layout.serial_column())
            .filter(|_| has_serials);

        let is_filled = rows::filled_columns(&rows);
        let used: Vec<_> = (0..sample.width)
            .filter(|&column| column == layout.column || is_filled[column])
            .collect();
        let others: Arc<[usize]> = used
            .iter()
            .copied()
            .filter(|&column| column != layout.column)
            .collect();
        let headings = &rows[..layout.body];
        let mut list = Self {
            columns: others.iter().map(|&column| layout.name(column)).collect(),
            heading_rows: headings
                .iter()
                .map(|row| row.number)
                .filter(|&number| number > 0)
                .collect(),
            problems: Vec::from_iter(
                passed_over(&layout, &others).filter(|_| choices.column.is_none()),
            ),
            interpretation: Interpretation {
                columns: used
                    .iter()
                    .map(|&column| layout.candidate(column))
                    .collect(),
                column: layout.column,
                serial_column,
                ..Interpretation::default()
            },
            ..Self::default()
        };

        let mut repeats = Repeats::default();
        let (epc_column, body) = (layout.column, layout.body);
        let read = |row: &Row| {
            let serial = serial_column.map_or("", |column| row.cell(column));
            reader.read(row.cell(epc_column), serial)
        };
        let is_tag = |row: &Row| total::remark(row, epc_column).is_none() && read(row).is_ok();
        let last_tag = rows[body..].iter().rposition(is_tag);
        for (position, row) in rows.into_iter().skip(body).enumerate() {
            let is_footer = last_tag.is_some_and(|last_tag| position > last_tag);
            let outcome = if is_footer && let Some(remark) = total::remark(&row, epc_column) {
                Err(remark)
            } else {
                read(&row)
            };
            match outcome {
                Ok(reading) => list.add(reading, row, &others, &mut repeats),
                Err(cause) => list.problems.push(Problem {
                    row: row.number,
                    cause,
                }),
            }
        }
        list.problems.extend(repeats.problem());
        list.problems.sort_by_key(|problem| problem.row);
        Ok(list)
    }

    fn add(
        &mut self,
        reading: cell::Reading,
        row: Row,
        others: &Arc<[usize]>,
        repeats: &mut Repeats,
    ) {
        if let Some(earlier) = self.index.add(&reading, self.entries.len() as u32) {
            repeats.count += 1;
            repeats
                .first
                .get_or_insert((row.number, self.entries[earlier as usize].row));
            return;
        }
        self.interpretation.notations.insert(reading.notation);
        self.interpretation.has_labels |= reading.is_labelled;
        self.problems.extend(reading.doubt.map(|cause| Problem {
            row: row.number,
            cause,
        }));

        self.entries.push(Entry {
            key: reading.key,
            row: row.number,
            source: row,
            columns: Arc::clone(others),
        });
    }

    /// Which column was taken, and how it was read.
    pub fn interpretation(&self) -> &Interpretation {
        &self.interpretation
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

    /// The position of the entry for a tag with this EPC. With no PC, it may be GS1's, a part's or
    /// a library item's.
    pub(crate) fn position_of(&self, epc: &Epc) -> Option<u32> {
        let as_numbered_by = |pc| {
            self.find(
                epc,
                Meaning::of(pc, epc)
                    .and_then(|meaning| meaning.name())
                    .as_deref(),
            )
        };
        let matched = [Pc(0), Pc(0x01A1), Pc(0x01C2)]
            .into_iter()
            .find_map(as_numbered_by)?;
        Some(matched.entry)
    }

    /// `name` is the tag's identity, as `Meaning::name` gives it.
    pub(super) fn find(&self, epc: &Epc, name: Option<&str>) -> Option<Match> {
        self.index.find(epc, name)
    }
}

/// A column that is headed as the EPC and was not taken, unless the one that was is headed so too.
fn passed_over(layout: &Layout, others: &[usize]) -> Option<Problem> {
    let says_epc = |name: &String| name.to_lowercase().contains("epc");
    let taken = layout.name(layout.column);
    let name = others
        .iter()
        .map(|&column| layout.name(column))
        .find(says_epc)?;
    (!says_epc(&taken)).then_some(Problem {
        row: layout.header_row()?.max(1),
        cause: format!(
            "the column “{name}” does not hold what looks like EPCs, so “{taken}” was taken."
        ),
    })
}

/// Takes off the apostrophe that an export put before text that starts like a formula.
fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| files::starts_like_a_formula(rest))
        .unwrap_or(text)
}
