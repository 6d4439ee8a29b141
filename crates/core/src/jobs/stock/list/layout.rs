//! Which column holds the EPCs, and which rows are headings.

use super::{
    Candidate, ListError, MAX_COLUMNS,
    cell::{Likeness, is_an_attempt, likeness},
    rows::Row,
};

const SAMPLE_ROWS: usize = 1000;

pub(super) struct Layout {
    pub column: usize,
    pub width: usize,
    header: Option<usize>,
    /// The position of the first row after the headings.
    pub body: usize,
    pub has_long_epcs: bool,
}

impl Layout {
    pub fn find(rows: &[Row], chosen: Option<usize>) -> Result<Self, ListError> {
        let filled = |row: &Row| {
            (0..row.cells.len().min(MAX_COLUMNS))
                .rfind(|&column| !row.cell(column).is_empty())
                .map_or(0, |last| last + 1)
        };
        let width = rows.iter().map(filled).max().unwrap_or(0);
        let sample = &rows[..rows.len().min(SAMPLE_ROWS)];
        let count = |column, least| {
            sample
                .iter()
                .filter(|row| likeness(row.cell(column)) >= least)
                .count()
        };
        let layout = |column| {
            Self::around(
                sample,
                column,
                width,
                2 * count(column, Likeness::Long) > count(column, Likeness::Short),
            )
        };
        if let Some(column) = chosen {
            return Ok(layout(column));
        }
        let possible: Vec<_> = (0..width)
            .filter(|&column| count(column, Likeness::Short) > 0)
            .map(layout)
            .collect();
        let name = |layout: &Self| layout.name(rows, layout.column).to_lowercase();
        let most_long = possible
            .iter()
            .map(|layout| count(layout.column, Likeness::Long))
            .max()
            .unwrap_or(0);
        // The first test that any column passes decides.
        let tests: [&dyn Fn(&Self) -> bool; 4] = [
            &|layout| name(layout) == "epc",
            &|layout| name(layout).contains("epc") && (layout.has_long_epcs || most_long == 0),
            &|layout| most_long > 0 && 4 * count(layout.column, Likeness::Long) >= most_long,
            &|_| true,
        ];
        let test = tests
            .into_iter()
            .find(|test| possible.iter().any(test))
            .ok_or(ListError::NoEpcs)?;
        match <[Self; 1]>::try_from(possible.into_iter().filter(test).collect::<Vec<_>>()) {
            Ok([only]) => Ok(only),
            Err(several) => Err(ListError::Ambiguous(
                several
                    .iter()
                    .map(|layout| layout.candidate(rows))
                    .collect(),
            )),
        }
    }

    fn around(rows: &[Row], column: usize, width: usize, has_long_epcs: bool) -> Self {
        let is_data = |row: &Row| {
            row.cells
                .iter()
                .any(|cell| likeness(cell.trim()) == Likeness::Long)
                || is_an_attempt(row.cell(column))
        };
        let above = &rows[..rows.iter().position(is_data).unwrap_or(0)];
        // A title fills fewer cells than a header. Among equals, the header is the one that says EPC, or else the first.
        let rank = |&(position, row): &(usize, &Row)| {
            let name = row.cell(column).to_lowercase();
            (
                row.cells
                    .iter()
                    .filter(|cell| !cell.trim().is_empty())
                    .count(),
                name == "epc",
                name.contains("epc"),
                std::cmp::Reverse(position),
            )
        };
        let header = above
            .iter()
            .enumerate()
            .max_by_key(rank)
            .map(|(position, _)| position);
        Self {
            column,
            width,
            header,
            body: header.map_or(0, |header| header + 1),
            has_long_epcs,
        }
    }

    pub fn name(&self, rows: &[Row], column: usize) -> String {
        let given = self
            .header
            .map(|header| super::unguarded(rows[header].cell(column)))
            .filter(|name| !name.is_empty());
        given.map_or_else(|| format!("Column {}", column + 1), String::from)
    }

    fn candidate(&self, rows: &[Row]) -> Candidate {
        let example = rows[self.body..]
            .iter()
            .map(|row| row.cell(self.column))
            .find(|cell| !cell.is_empty());
        Candidate {
            column: self.column,
            name: self.name(rows, self.column),
            example: example.unwrap_or_default().into(),
        }
    }
}
