//! From text to rows of cells.

use csv::StringRecord;
use serde_json::{Map, Value};

use super::{
    ListError, MAX_BYTES, MAX_COLUMNS, MAX_ROWS,
    cell::{Likeness, likeness},
};
use crate::files::{FileError, TABLE_FORMAT};

const DELIMITERS: [u8; 4] = *b"|,;\t";
/// The delimiter is judged by so many of the first rows.
const SAMPLE_ROWS: usize = 200;
/// One byte of a legacy encoding can become three of UTF-8.
const MAX_TEXT_BYTES: usize = 3 * MAX_BYTES;

/// Whether quotation marks hold a cell together.
#[derive(Clone, Copy, PartialEq)]
enum Quotes {
    Obeyed,
    Ignored,
}

/// A row of cells, with its number as a spreadsheet shows it.
pub(super) struct Row {
    pub number: usize,
    pub cells: StringRecord,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }
}

/// The rows that are not empty.
pub(super) fn split(text: &str) -> Result<Vec<Row>, ListError> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(FileError::TooLarge(MAX_BYTES).into());
    }
    if text.trim().is_empty() {
        return Err(FileError::Empty.into());
    }
    let count = |byte| text.trim_end().bytes().filter(|&held| held == byte).count();
    if count(b'\n').max(count(b'\r')) > MAX_ROWS {
        return Err(ListError::TooManyRows);
    }
    if text.trim_start().starts_with('{') {
        return exported(text);
    }

    let delimiter = likeliest_delimiter(text);
    let mut rows: Vec<_> = records(text, delimiter, Quotes::Obeyed).collect();
    if rows.iter().any(|row| hides_an_epc(row, delimiter)) {
        rows = records(text, delimiter, Quotes::Ignored).collect();
    }
    if rows.iter().any(is_too_wide) {
        return Err(ListError::TooManyColumns);
    }
    Ok(rows)
}

/// The one that sets the most EPCs apart, and among equals the one that splits the most rows.
fn likeliest_delimiter(text: &str) -> u8 {
    let best_likeness = |row: &Row| {
        let cells = row.cells.iter().take(MAX_COLUMNS);
        let best = cells.map(|cell| likeness(cell.trim())).max();
        best.unwrap_or(Likeness::None) as usize
    };
    let score = |&delimiter: &u8| {
        let rows = records(text, delimiter, Quotes::Obeyed);
        let sample: Vec<_> = rows.take(SAMPLE_ROWS).collect();
        let epcs: usize = sample.iter().map(best_likeness).sum();
        let split_rows = sample.iter().filter(|row| row.cells.len() > 1);
        (epcs, split_rows.count())
    };
    DELIMITERS.into_iter().max_by_key(score).unwrap_or(b',')
}

/// A quotation mark that is never closed swallows the rows after it.
fn hides_an_epc(row: &Row, delimiter: u8) -> bool {
    let with_breaks = row.cells.iter().filter(|cell| cell.contains('\n'));
    let mut parts = with_breaks.flat_map(|cell| cell.split([char::from(delimiter), '\n']));
    parts.any(|part| likeness(part.trim()) == Likeness::Long)
}

fn is_too_wide(row: &Row) -> bool {
    let mut surplus = row.cells.iter().skip(MAX_COLUMNS);
    surplus.any(|cell| !cell.is_empty())
}

fn records(text: &str, delimiter: u8, quotes: Quotes) -> impl Iterator<Item = Row> {
    let bytes = text.as_bytes();
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .quoting(quotes == Quotes::Obeyed)
        .from_reader(bytes);
    let mut number = 0;
    let numbered = reader.into_records().flatten().map(move |cells| {
        let start = cells.position().map_or(0, csv::Position::byte);
        number += 1 + empty_lines_at(bytes, start as usize);
        Row { number, cells }
    });
    numbered.filter(|row| row.cells.iter().any(|cell| !cell.trim().is_empty()))
}

/// The parser passes over empty lines, which a spreadsheet counts.
fn empty_lines_at(bytes: &[u8], start: usize) -> usize {
    let breaks = (start..bytes.len()).take_while(|&at| matches!(bytes[at], b'\r' | b'\n'));
    let ends_a_crlf = |at: usize| bytes[..=at].ends_with(b"\r\n");
    breaks.filter(|&at| !ends_a_crlf(at)).count()
}

/// The rows of this page's own JSON export.
fn exported(text: &str) -> Result<Vec<Row>, ListError> {
    #[derive(serde::Deserialize)]
    struct Table {
        columns: Vec<String>,
        rows: Vec<Map<String, Value>>,
    }
    let table: Table = TABLE_FORMAT.open(text.as_bytes())?;
    if table.rows.len() > MAX_ROWS {
        return Err(ListError::TooManyRows);
    } else if table.columns.len() > MAX_COLUMNS {
        return Err(ListError::TooManyColumns);
    }
    let cell = |value: Option<&Value>| match value {
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    };
    let mut rows = vec![Row {
        number: 1,
        cells: table.columns.iter().collect(),
    }];
    for object in &table.rows {
        let cells = table.columns.iter().map(|name| cell(object.get(name)));
        rows.push(Row {
            number: rows.len() + 1,
            cells: cells.collect(),
        });
    }
    Ok(rows)
}
