//! Which column holds the EPCs, and which rows are headings.

use std::cmp::Reverse;

use super::{
    Candidate, ListError, MAX_COLUMNS, Notation,
    cell::{Reader, gtin_element},
    labelled::{self, Label},
    likeness::{Likeness, bare, is_an_attempt, is_binary, likeness},
    rows::Row,
};
use crate::hex::is_decimal;

/// The layout is judged by so many of the first rows.
const SAMPLE_ROWS: usize = 1000;
/// A column stays in the running with one long EPC for this many of the best column's.
const RIVAL_RATIO: usize = 4;
/// With no heading, it takes so many right check digits to tell GTINs from other numbers.
const FEWEST_GTINS: usize = 3;
const GTIN_HEADINGS: [&str; 4] = ["gtin", "ean", "upc", "barcode"];
/// An example of a column's values is cut off after so many characters.
const EXAMPLE_LENGTH: usize = 130;

/// The first rows of a table.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    rows: &'a [Row],
    /// The position of the first that has something like a long EPC in any column.
    first_with_epc: Option<usize>,
    pub width: usize,
}

/// How a table is read if its EPCs are in one column.
#[derive(Clone)]
pub(super) struct Layout<'a> {
    sample: Sample<'a>,
    pub column: usize,
    header: Option<usize>,
    /// The position of the first row after the headings.
    pub body: usize,
    /// Of the column's sampled cells.
    likenesses: Vec<Likeness>,
}

/// The number of columns, up to the last that holds anything.
fn width(rows: &[Row]) -> usize {
    let filled = |row: &Row| {
        let mut columns = 0..row.cells.len().min(MAX_COLUMNS);
        let last = columns.rfind(|&column| !row.cell(column).is_empty());
        last.map_or(0, |last| last + 1)
    };
    rows.iter().map(filled).max().unwrap_or(0)
}

impl<'a> Sample<'a> {
    pub fn of(all: &'a [Row]) -> Self {
        let rows = &all[..all.len().min(SAMPLE_ROWS)];
        let has_epc = |row: &Row| {
            row.cells
                .iter()
                .take(MAX_COLUMNS)
                .any(|cell| likeness(cell.trim()) >= Likeness::Wrapped)
        };
        Self {
            rows,
            first_with_epc: rows.iter().position(has_epc),
            width: width(all),
        }
    }

    /// The row that names the columns, among those above the first with data.
    fn find_header(self, column: usize) -> Option<usize> {
        let first_attempt = self
            .rows
            .iter()
            .position(|row| is_an_attempt(row.cell(column)));
        let first_data = first_attempt.into_iter().chain(self.first_with_epc).min();
        // A column in which nothing is like an EPC may be headed as one all the same.
        let is_headed = |row: &Row| row.cell(column).eq_ignore_ascii_case("epc");
        if let (None, Some(header)) = (first_data, self.rows.iter().position(is_headed)) {
            return Some(header);
        }
        let has_attempt = |row: &Row| {
            row.cells
                .iter()
                .take(MAX_COLUMNS)
                .any(|cell| is_an_attempt(cell.trim()))
        };
        let first_data = first_data.or_else(|| self.rows.iter().position(has_attempt))?;
        // A title fills fewer cells than a header. Among equals, the header is the one that says
        // EPC, or else the first.
        (0..first_data).max_by_key(|&position| {
            let row = &self.rows[position];
            let filled = row.cells.iter().filter(|cell| !cell.trim().is_empty());
            let says_epc = (
                is_headed(row),
                row.cell(column).to_lowercase().contains("epc"),
            );
            (filled.count(), says_epc, Reverse(position))
        })
    }

    /// The layout if the EPCs are in this column.
    pub fn around(self, column: usize) -> Layout<'a> {
        let header = self.find_header(column);
        Layout {
            sample: self,
            column,
            header,
            body: header.map_or(0, |header| header + 1),
            likenesses: self
                .rows
                .iter()
                .map(|row| likeness(row.cell(column)))
                .collect(),
        }
    }

    /// Fails if no column holds EPCs, or if several could.
    pub fn likeliest(self) -> Result<Layout<'a>, ListError> {
        let mut possible: Vec<_> = (0..self.width).map(|column| self.around(column)).collect();
        let most = |likeness| {
            possible
                .iter()
                .map(|layout| layout.count(likeness))
                .max()
                .unwrap_or(0)
        };
        let (most_long, most_wrapped) = (most(Likeness::Long), most(Likeness::Wrapped));
        let rivals = |count: usize, most: usize| most > 0 && RIVAL_RATIO * count >= most;
        let holds_any = |layout: &Layout| layout.count(Likeness::Short) > 0;
        let is_headed = |layout: &Layout| layout.heading() == "epc";

        // The first test that any column passes decides.
        let tests: [&dyn Fn(&Layout) -> bool; 9] = [
            &|layout| is_headed(layout) && holds_any(layout),
            &|layout| {
                layout.says_epc() && holds_any(layout) && (layout.has_long_epcs() || most_long == 0)
            },
            &|layout| rivals(layout.count(Likeness::Long), most_long),
            &|layout| is_headed(layout) && layout.count(Likeness::Number) > 0,
            &|layout| rivals(layout.count(Likeness::Wrapped), most_wrapped),
            &|layout| layout.holds_gtins() && layout.serial_column().is_some(),
            &|layout| {
                is_headed(layout) || (layout.says_epc() && layout.count(Likeness::Number) > 0)
            },
            &|layout| holds_any(layout) && !layout.is_headed_as_gtin(),
            &|layout| layout.count(Likeness::Number) > 0 && !layout.holds_gtins(),
        ];
        let test = tests
            .into_iter()
            .find(|test| possible.iter().any(test))
            .ok_or(ListError::NoEpcs)?;
        possible.retain(test);
        if possible.len() > 1 {
            return Err(ListError::Ambiguous(
                possible
                    .iter()
                    .map(|layout| layout.candidate(layout.column))
                    .collect(),
            ));
        }
        possible.pop().ok_or(ListError::NoEpcs)
    }
}

impl Layout<'_> {
    /// How many of the column's sampled cells are at least this like an EPC.
    fn count(&self, least: Likeness) -> usize {
        self.likenesses
            .iter()
            .filter(|&&likeness| likeness >= least)
            .count()
    }

    /// Whether more than half of its EPCs are long.
    fn has_long_epcs(&self) -> bool {
        2 * self.count(Likeness::Wrapped) > self.count(Likeness::Short)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        let cells = self.sample.rows[self.body..]
            .iter()
            .map(move |row| row.cell(column));
        cells.filter(|cell| !cell.is_empty())
    }

    fn heading(&self) -> String {
        self.name(self.column).to_lowercase()
    }

    /// In its heading, or in a label before each value.
    fn says_epc(&self) -> bool {
        let is_labelled =
            |cell: &str| labelled::find(cell).is_some_and(|found| found.label == Label::Epc);
        self.heading().contains("epc") || self.cells(self.column).take(10).any(is_labelled)
    }

    fn is_headed_as_gtin(&self) -> bool {
        let heading = self.heading();
        let mut words = heading.split(|c: char| !c.is_alphabetic());
        words.any(|word| GTIN_HEADINGS.contains(&word)) || heading.contains("gtin")
    }

    fn holds_gtins(&self) -> bool {
        let is_gtin = |cell: &&str| {
            let cell = bare(cell);
            is_decimal(&cell) && cell.len() >= 7 && gtin_element(&cell).is_ok()
        };
        let gtins = self.cells(self.column).filter(is_gtin).count();
        let is_every_cell = gtins >= FEWEST_GTINS && gtins == self.cells(self.column).count();
        !self.says_epc() && (is_every_cell || (gtins > 0 && self.is_headed_as_gtin()))
    }

    /// The column that is headed as the serial. With no headings, it is the next, or else the last.
    pub fn serial_column(&self) -> Option<usize> {
        let mut others = (0..self.sample.width).filter(|&column| column != self.column);
        if self.header.is_none() {
            let is_number = |&column: &usize| {
                self.cells(column)
                    .next()
                    .is_some_and(|cell| cell.bytes().any(|byte| byte.is_ascii_digit()))
            };
            return others
                .clone()
                .filter(is_number)
                .find(|&column| column > self.column)
                .or(others.rfind(is_number));
        }
        others.find(|&column| {
            let name = self.name(column).to_lowercase();
            let mut words = name.split(|c: char| !c.is_alphanumeric() && c != '/');
            name.contains("seri")
                || name.contains("séri")
                || words.any(|word| matches!(word, "sn" | "s/n" | "ser" | "21"))
        })
    }

    /// How to read the cells. Two notations show only in the column as a whole.
    pub fn reader(&self, chosen: Option<Notation>) -> Reader {
        let is_all_binary = self.cells(self.column).next().is_some()
            && self.cells(self.column).all(|cell| is_binary(&bare(cell)));
        let evident = if is_all_binary {
            Some(Notation::Binary)
        } else {
            (self.holds_gtins() && self.serial_column().is_some())
                .then_some(Notation::GtinAndSerial)
        };
        Reader {
            notation: chosen.or(evident),
            is_among_long_epcs: self.has_long_epcs(),
        }
    }

    /// The number of the header's row, if there is one.
    pub fn header_row(&self) -> Option<usize> {
        self.header.map(|header| self.sample.rows[header].number)
    }

    /// A column's heading, or else its number.
    pub fn name(&self, column: usize) -> String {
        let heading = self
            .header
            .map_or("", |header| self.sample.rows[header].cell(column));
        match super::unguarded(heading) {
            "" => format!("Column {}", column + 1),
            name => name.into(),
        }
    }

    pub fn candidate(&self, column: usize) -> Candidate {
        let example = self.cells(column).next().unwrap_or_default();
        Candidate {
            column,
            name: self.name(column),
            example: example.chars().take(EXAMPLE_LENGTH).collect(),
        }
    }
}
