//! Which column holds the EPCs, and which rows are headings.

use std::cmp::Reverse;

use super::{
    Candidate, ListError, MAX_COLUMNS,
    cell::{Likeness, is_an_attempt, likeness},
    rows::Row,
};

/// The layout is judged by so many of the first rows.
const SAMPLE_ROWS: usize = 1000;
/// A column stays in the running with one long EPC for this many of the best column's.
const RIVAL_RATIO: usize = 4;

/// How a table is to be read.
pub(super) struct Layout {
    /// The column of the EPCs.
    pub column: usize,
    header: Option<usize>,
    /// The position of the first row after the headings.
    pub body: usize,
    /// How many of the column's sampled cells look like any EPC, and how many like a long one.
    epcs: usize,
    long_epcs: usize,
}

/// The number of columns, up to the last that holds anything.
pub(super) fn width(rows: &[Row]) -> usize {
    let filled = |row: &Row| {
        let mut columns = 0..row.cells.len().min(MAX_COLUMNS);
        let last = columns.rfind(|&column| !row.cell(column).is_empty());
        last.map_or(0, |last| last + 1)
    };
    rows.iter().map(filled).max().unwrap_or(0)
}

/// The row that names the columns, among those above the first with data.
fn find_header(rows: &[Row], column: usize) -> Option<usize> {
    let is_data = |row: &Row| {
        let is_long = |cell: &str| likeness(cell.trim()) == Likeness::Long;
        row.cells.iter().any(is_long) || is_an_attempt(row.cell(column))
    };
    let first_data = rows.iter().position(is_data)?;
    // A title fills fewer cells than a header. Among equals, the header is the one that says EPC,
    // or else the first.
    (0..first_data).max_by_key(|&position| {
        let row = &rows[position];
        let filled = row.cells.iter().filter(|cell| !cell.trim().is_empty());
        let name = row.cell(column).to_lowercase();
        let says_epc = (name == "epc", name.contains("epc"));
        (filled.count(), says_epc, Reverse(position))
    })
}

impl Layout {
    /// Fails if no column holds EPCs, or if several could and none has been `chosen`.
    pub fn find(rows: &[Row], chosen: Option<usize>) -> Result<Self, ListError> {
        let sample = &rows[..rows.len().min(SAMPLE_ROWS)];
        if let Some(column) = chosen {
            return Ok(Self::around(sample, column));
        }
        let layouts = (0..width(rows)).map(|column| Self::around(sample, column));
        let mut possible: Vec<_> = layouts.filter(|layout| layout.epcs > 0).collect();
        Self::keep_likeliest(&mut possible, rows);
        if possible.len() > 1 {
            let candidates = possible.iter().map(|layout| layout.candidate(rows));
            return Err(ListError::Ambiguous(candidates.collect()));
        }
        possible.pop().ok_or(ListError::NoEpcs)
    }

    /// The first test that any column passes decides.
    fn keep_likeliest(possible: &mut Vec<Self>, rows: &[Row]) {
        let long_counts = possible.iter().map(|layout| layout.long_epcs);
        let most_long = long_counts.max().unwrap_or(0);
        let name = |layout: &Self| layout.name(rows, layout.column).to_lowercase();
        let tests: [&dyn Fn(&Self) -> bool; 3] = [
            &|layout| name(layout) == "epc",
            &|layout| name(layout).contains("epc") && (layout.has_long_epcs() || most_long == 0),
            &|layout| most_long > 0 && RIVAL_RATIO * layout.long_epcs >= most_long,
        ];
        if let Some(test) = tests.into_iter().find(|test| possible.iter().any(test)) {
            possible.retain(test);
        }
    }

    /// The layout if the EPCs are in this column.
    fn around(sample: &[Row], column: usize) -> Self {
        let count = |least| {
            let likenesses = sample.iter().map(|row| likeness(row.cell(column)));
            likenesses.filter(|&likeness| likeness >= least).count()
        };
        let epcs = count(Likeness::Short);
        let header = find_header(sample, column);
        Self {
            column,
            header,
            body: header.map_or(0, |header| header + 1),
            epcs,
            long_epcs: count(Likeness::Long),
        }
    }

    /// Whether more than half of its EPCs are long.
    pub fn has_long_epcs(&self) -> bool {
        2 * self.long_epcs > self.epcs
    }

    /// A column's heading, or else its number.
    pub fn name(&self, rows: &[Row], column: usize) -> String {
        let heading = self.header.map_or("", |header| rows[header].cell(column));
        match super::unguarded(heading) {
            "" => format!("Column {}", column + 1),
            name => name.into(),
        }
    }

    fn candidate(&self, rows: &[Row]) -> Candidate {
        let mut cells = rows[self.body..].iter().map(|row| row.cell(self.column));
        let example = cells.find(|cell| !cell.is_empty());
        Candidate {
            column: self.column,
            name: self.name(rows, self.column),
            example: example.unwrap_or_default().into(),
        }
    }
}
