//! From text to rows of cells.

use csv::StringRecord;
use serde_json::{Map, Value};

use super::{
    ListError, MAX_BYTES, MAX_COLUMNS, MAX_ROWS,
    cell::{Likeness, likeness},
};
use crate::files::{FileError, TABLE_FORMAT};

const DELIMITERS: [u8; 4] = *b"|,;\t";
const SAMPLE_ROWS: usize = 200;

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
    let breaks = |byte| text.trim_end().bytes().filter(|&held| held == byte).count();
    if text.len() > 3 * MAX_BYTES {
        return Err(FileError::TooLarge(MAX_BYTES).into());
    } else if text.trim().is_empty() {
        return Err(FileError::Empty.into());
    } else if breaks(b'\n').max(breaks(b'\r')) > MAX_ROWS {
        return Err(ListError::TooManyRows);
    } else if text.trim_start().starts_with('{') {
        return exported(text);
    }
    let score = |&delimiter: &u8| {
        let sample: Vec<_> = records(text, delimiter, true).take(SAMPLE_ROWS).collect();
        let best = |row: &Row| {
            row.cells
                .iter()
                .take(MAX_COLUMNS)
                .map(|cell| likeness(cell.trim()) as usize)
                .max()
                .unwrap_or(0)
        };
        (
            sample.iter().map(best).sum::<usize>(),
            sample.iter().filter(|row| row.cells.len() > 1).count(),
        )
    };
    let delimiter = DELIMITERS.into_iter().max_by_key(score).unwrap_or(b',');
    let mut rows: Vec<_> = records(text, delimiter, true).collect();
    // A quotation mark that is never closed would swallow the rows after it.
    let hides_an_epc = |cell: &str| {
        cell.contains('\n')
            && cell
                .split([char::from(delimiter), '\n'])
                .any(|part| likeness(part.trim()) == Likeness::Long)
    };
    if rows.iter().any(|row| row.cells.iter().any(hides_an_epc)) {
        rows = records(text, delimiter, false).collect();
    }
    match rows.iter().any(|row| {
        row.cells
            .iter()
            .skip(MAX_COLUMNS)
            .any(|cell| !cell.is_empty())
    }) {
        true => Err(ListError::TooManyColumns),
        false => Ok(rows),
    }
}

fn records(text: &str, delimiter: u8, quoting: bool) -> impl Iterator<Item = Row> {
    let bytes = text.as_bytes();
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .quoting(quoting)
        .from_reader(bytes);
    let mut number = 0;
    let numbered = reader.into_records().flatten().map(move |cells| {
        // The parser passes over empty lines, which a spreadsheet counts.
        let start = cells
            .position()
            .map_or(0, |position| position.byte() as usize);
        let breaks = (start..bytes.len()).take_while(|&at| matches!(bytes[at], b'\r' | b'\n'));
        number += 1 + breaks
            .filter(|&at| bytes[at] == b'\r' || at == 0 || bytes[at - 1] != b'\r')
            .count();
        Row { number, cells }
    });
    numbered.filter(|row| row.cells.iter().any(|cell| !cell.trim().is_empty()))
}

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
    let body = table.rows.iter().map(|row| {
        table
            .columns
            .iter()
            .map(|name| cell(row.get(name)))
            .collect()
    });
    Ok([StringRecord::from(table.columns.clone())]
        .into_iter()
        .chain(body)
        .zip(1..)
        .map(|(cells, number)| Row { number, cells })
        .collect())
}
