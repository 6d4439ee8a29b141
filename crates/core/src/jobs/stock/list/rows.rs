//! From text to rows of cells.

use csv::StringRecord;
use serde_json::{Map, Value};

use super::{
    ListError, MAX_BYTES, MAX_COLUMNS, MAX_ROWS,
    likeness::{Likeness, likeness},
    tree, xml,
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
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub number: usize,
    pub cells: StringRecord,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }
}

/// For each column, whether any row has something in it.
pub(super) fn filled_columns(rows: &[Row]) -> [bool; MAX_COLUMNS] {
    let mut is_filled = [false; MAX_COLUMNS];
    for row in rows {
        for (is_filled, cell) in is_filled.iter_mut().zip(&row.cells) {
            *is_filled = *is_filled || (!cell.is_empty() && !cell.trim().is_empty());
        }
    }
    is_filled
}

/// The rows that are not empty. A single line is left as it is if a column of it has been `chosen`.
pub(super) fn split(text: &str, chosen: Option<usize>) -> Result<Vec<Row>, ListError> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(FileError::TooLarge(MAX_BYTES).into());
    }
    if text.trim().is_empty() {
        return Err(FileError::Empty.into());
    }
    if let Some(rows) = of_document(text.trim()) {
        return rows;
    }
    let has_too_many = |end: char| text.trim_end().matches(end).nth(MAX_ROWS).is_some();
    if has_too_many('\n') || has_too_many('\r') {
        return Err(ListError::TooManyRows);
    }

    let delimiter = likeliest_delimiter(text);
    let mut rows: Vec<_> = records(text, delimiter, Quotes::Obeyed).collect();
    if rows.iter().any(|row| hides_an_epc(row, delimiter)) {
        rows = records(text, delimiter, Quotes::Ignored).collect();
    }
    if chosen.is_none() {
        turn_if_one_line(&mut rows);
    }
    if rows.len() > MAX_ROWS {
        return Err(ListError::TooManyRows);
    }
    if rows.iter().any(is_too_wide) {
        return Err(ListError::TooManyColumns);
    }
    Ok(rows)
}

/// `None` for a text that is neither JSON nor XML, though a log's line may start with a bracket
/// too.
fn of_document(text: &str) -> Option<Result<Vec<Row>, ListError>> {
    const OWN_LABEL: &str = "\"backscatter-";
    let start = &text[..text.floor_char_boundary(200)];
    let marks: Vec<_> = start
        .chars()
        .filter(|c| !c.is_whitespace())
        .take(3)
        .collect();
    let (kind, document) = match marks[..] {
        ['{', ..] if start.contains(OWN_LABEL) => return Some(exported(text)),
        ['{' | '[', '"', _] | ['[', '{', '"'] | ['[', '[', '"'] => ("JSON list", json(text)),
        ['{' | '[', ..] => ("JSON list", Ok(json(text).ok()?)),
        ['<', '?' | '!', _] => ("XML list", xml::parse(text)),
        ['<', ..] => ("XML list", Ok(xml::parse(text).ok()?)),
        _ => return None,
    };
    Some(match document {
        Ok(document) => tree::rows(&document),
        Err(why) => Err(FileError::Damaged { kind, why }.into()),
    })
}

/// One value, or one on each line. The parser refuses more than 128 levels.
fn json(text: &str) -> Result<Value, String> {
    let values: Result<Vec<Value>, _> = serde_json::Deserializer::from_str(text)
        .into_iter()
        .collect();
    values.map(Value::Array).map_err(|error| error.to_string())
}

/// A single line of EPCs becomes a row for each.
fn turn_if_one_line(rows: &mut Vec<Row>) {
    /// Two may be an EPC and its TID.
    const FEWEST_EPCS: usize = 3;
    let [Row { number, cells }] = rows.as_slice() else {
        return;
    };
    let filled = || cells.iter().map(str::trim).filter(|cell| !cell.is_empty());
    if filled().count() >= FEWEST_EPCS && filled().all(|cell| likeness(cell) >= Likeness::Wrapped) {
        *rows = filled()
            .map(|cell| Row {
                number: *number,
                cells: vec![cell].into(),
            })
            .collect();
    }
}

/// The one that sets the most EPCs apart, and among equals the one that splits the most rows.
fn likeliest_delimiter(text: &str) -> u8 {
    let best_likeness = |row: &Row| {
        let cells = row.cells.iter().take(MAX_COLUMNS);
        let best = cells.map(|cell| likeness(cell.trim())).max();
        best.unwrap_or(Likeness::None) as usize
    };
    let score = |delimiter: u8, quotes| {
        let rows = records(text, delimiter, quotes);
        let sample: Vec<_> = rows.take(SAMPLE_ROWS).collect();
        let epcs: usize = sample.iter().map(best_likeness).sum();
        let split_rows = sample.iter().filter(|row| row.cells.len() > 1);
        (epcs, split_rows.count())
    };
    // A quotation mark that is never closed makes the right delimiter look poor.
    let best_score = |&delimiter: &u8| {
        let is_swallowing = |row: Row| hides_an_epc(&row, delimiter);
        let mut sample = records(text, delimiter, Quotes::Obeyed).take(SAMPLE_ROWS);
        let quotes = if sample.any(is_swallowing) {
            Quotes::Ignored
        } else {
            Quotes::Obeyed
        };
        score(delimiter, quotes)
    };
    DELIMITERS
        .into_iter()
        .max_by_key(best_score)
        .unwrap_or(b',')
}

/// A quotation mark that is never closed swallows the rows after it.
fn hides_an_epc(row: &Row, delimiter: u8) -> bool {
    if !row.cells.as_slice().contains('\n') {
        return false;
    }
    let with_breaks = row.cells.iter().filter(|cell| cell.contains('\n'));
    let mut parts = with_breaks.flat_map(|cell| cell.split([char::from(delimiter), '\n']));
    parts.any(|part| likeness(part.trim()) == Likeness::Long)
}

fn is_too_wide(row: &Row) -> bool {
    (MAX_COLUMNS..row.cells.len()).any(|column| !row.cells[column].is_empty())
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
