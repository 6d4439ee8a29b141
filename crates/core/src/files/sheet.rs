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
        SheetWriter::csv().write(self)
    }

    /// The table as JSON, with an object for each row.
    pub fn to_json(&self) -> String {
        let mut writer = SheetWriter::json();
        let bytes = [writer.write(self), writer.finish()].concat();
        String::from_utf8(bytes).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug)]
enum Syntax {
    Csv,
    Json,
}

/// What closes the list of rows and the document.
const JSON_END: &str = "]}\n";

/// Writes a long table part by part. Each part is a [`Sheet`] with the same columns.
#[derive(Clone, Debug)]
pub struct SheetWriter {
    syntax: Syntax,
    has_begun: bool,
    has_rows: bool,
}

impl SheetWriter {
    /// For the same bytes as [`Sheet::to_csv`] gives.
    pub fn csv() -> Self {
        Self::new(Syntax::Csv)
    }

    /// For the same bytes as [`Sheet::to_json`] gives.
    pub fn json() -> Self {
        Self::new(Syntax::Json)
    }

    fn new(syntax: Syntax) -> Self {
        Self {
            syntax,
            has_begun: false,
            has_rows: false,
        }
    }

    /// The file's next bytes. It has to be called at least once, if only with no rows.
    pub fn write(&mut self, part: &Sheet) -> Vec<u8> {
        let bytes = match self.syntax {
            Syntax::Csv => self.csv_part(part),
            Syntax::Json => self.json_part(part),
        };
        self.has_begun = true;
        bytes
    }

    /// The file's last bytes.
    pub fn finish(self) -> Vec<u8> {
        match self.syntax {
            Syntax::Csv => Vec::new(),
            Syntax::Json => JSON_END.into(),
        }
    }

    fn csv_part(&self, part: &Sheet) -> Vec<u8> {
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
        if !self.has_begun {
            let _ = writer.write_record(part.columns.iter().map(|name| defused(name)));
        }
        for row in &part.rows {
            let _ = writer.write_record(row.iter().map(text));
        }
        writer.into_inner().unwrap_or_default()
    }

    fn json_part(&mut self, part: &Sheet) -> Vec<u8> {
        #[derive(Serialize)]
        struct EmptyTable<'a> {
            columns: &'a [String],
            rows: &'a [()],
        }
        let columns = &part.columns;
        let mut bytes = Vec::new();
        if !self.has_begun {
            bytes = FORMAT.line(&EmptyTable { columns, rows: &[] }).into_bytes();
            bytes.truncate(bytes.len().saturating_sub(JSON_END.len()));
        }
        for row in &part.rows {
            if std::mem::replace(&mut self.has_rows, true) {
                bytes.push(b',');
            }
            // Its keys are strings and it goes to memory, so this cannot fail.
            let _ = serde_json::to_writer(&mut bytes, &Object(columns, row));
        }
        bytes
    }
}
