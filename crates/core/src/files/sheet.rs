//! A table on its way to a file.

use serde::{Serialize, Serializer};

use super::Format;

pub(crate) const FORMAT: Format = Format {
    kind: "table",
    version: 1,
    max_bytes: 50_000_000,
};

/// One value of an exported table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Cell {
    /// A value that is not known.
    Empty,
    /// Text, which a spreadsheet is kept from running as a formula.
    Text(String),
    /// A count.
    Whole(u64),
    /// A measurement.
    Number(f64),
}

impl Cell {
    /// A text cell.
    pub fn text(value: impl ToString) -> Self {
        match value.to_string() {
            text if text.is_empty() => Self::Empty,
            text => Self::Text(text),
        }
    }

    /// A text cell, or an empty one for `None`.
    pub fn maybe_text(value: Option<impl ToString>) -> Self {
        value.map_or(Self::Empty, Self::text)
    }

    /// A number cell, or an empty one for `None`.
    pub fn maybe_number(value: Option<f64>) -> Self {
        value.map_or(Self::Empty, Self::Number)
    }
}

/// A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
fn defused(text: &str) -> String {
    if starts_like_a_formula(text) {
        format!("'{text}")
    } else {
        text.into()
    }
}

pub(crate) fn starts_like_a_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// A table that is to be exported.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sheet {
    /// The headings.
    pub columns: Vec<String>,
    /// The rows, each with a cell for every column.
    pub rows: Vec<Vec<Cell>>,
}

struct Object<'a>(&'a [String], &'a [Cell]);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().zip(self.1))
    }
}

impl Sheet {
    /// A table with these headings and rows.
    pub fn new(columns: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self {
            columns: columns.iter().map(|&name| name.into()).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    /// The table as UTF-8 CSV, with one row of headings.
    pub fn to_csv(&self) -> Vec<u8> {
        let text = |cell: &Cell| match cell {
            Cell::Empty => String::new(),
            Cell::Text(text) => defused(text),
            Cell::Whole(number) => number.to_string(),
            Cell::Number(number) => number.to_string(),
        };
        let mut writer = csv::WriterBuilder::new()
            .flexible(true)
            .from_writer(Vec::new());
        // Writing rows of any length to memory cannot fail.
        let _ = writer.write_record(self.columns.iter().map(|name| defused(name)));
        for row in &self.rows {
            let _ = writer.write_record(row.iter().map(text));
        }
        writer.into_inner().unwrap_or_default()
    }

    /// The table as JSON, with an object for each row.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Table<'a> {
            columns: &'a [String],
            rows: Vec<Object<'a>>,
        }
        let columns = &self.columns;
        let rows = self.rows.iter().map(|row| Object(columns, row)).collect();
        FORMAT.line(&Table { columns, rows })
    }
}
