//! Turns xlsx into CSV, and a table into xlsx. It is apart from the app so that it loads only when used.
//!
//! ```
//! let table = r#"{"columns": ["epc"], "rows": [{"epc": "3008E200"}]}"#;
//! let workbook = backscatter_workbook::write(table)?;
//!
//! let sheets = backscatter_workbook::read(&workbook)?;
//! let (_name, csv) = &sheets[0];
//! assert_eq!(csv.lines().last(), Some(r#""3008E200""#));
//! # Ok::<(), String>(())
//! ```

#![warn(missing_docs)]

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use serde::Deserialize;
use serde_json::{Map, Value};

const MAX_UNPACKED: u64 = 50_000_000;
const MAX_ROWS: u32 = 1_000_000;
const MAX_COLUMNS: usize = 256;

fn damaged(why: impl std::fmt::Display) -> String {
    format!("The file is not an xlsx workbook, or is damaged ({why}).")
}

/// The sizes that the archive states refuse most at once. They may lie, so the rest are counted.
fn check_unpacked_size(file: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let mut total = u64::try_from(archive.decompressed_size().unwrap_or(0)).unwrap_or(u64::MAX);
    if total <= MAX_UNPACKED {
        total = 0;
        for index in 0..archive.len() {
            let mut part = archive
                .by_index(index)
                .map_err(damaged)?
                .take((MAX_UNPACKED + 1).saturating_sub(total));
            total += io::copy(&mut part, &mut io::sink()).map_err(damaged)?;
        }
    }
    if total > MAX_UNPACKED {
        Err("Unpacked, the workbook is larger than the limit of 50 MB.".into())
    } else {
        Ok(())
    }
}

fn text(cell: &DataRef) -> String {
    match cell {
        // Beyond 15 digits a number has been rounded, and must not pass for an EPC.
        DataRef::Float(number) if number.abs() >= 1e15 => {
            format!("{number:.5E}").replace('E', "E+")
        }
        DataRef::Int(number) if number.unsigned_abs() >= 10_u64.pow(15) => {
            text(&DataRef::Float(*number as f64))
        }
        DataRef::DateTime(moment)
            if moment.is_datetime() && (1.0..2_958_466.0).contains(&moment.as_f64()) =>
        {
            let (year, month, day, hour, minute, ..) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
                .trim_end_matches(" 00:00")
                .into()
        }
        other => calamine::Data::from(other.clone()).to_string(),
    }
}

/// The name and the CSV of each sheet. Empty rows are kept, so that row numbers agree.
pub fn read(file: &[u8]) -> Result<Vec<(String, String)>, String> {
    check_unpacked_size(file)?;
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(damaged)?;
    let mut sheets = Vec::new();
    for name in workbook.sheet_names() {
        // Cell by cell, because a whole range would be as large as its farthest corner.
        let Ok(mut cells) = workbook.worksheet_cells_reader(&name) else {
            continue;
        };
        let mut csv = csv::WriterBuilder::new()
            .flexible(true)
            .quote_style(csv::QuoteStyle::Always)
            .from_writer(Vec::new());
        let mut record = Vec::new();
        let mut number = 0;
        let mut size = 0;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let ((row, column), text) = (cell.get_position(), text(cell.get_value()));
            size += text.len() as u64;
            if text.is_empty() {
                continue;
            } else if row > MAX_ROWS || column as usize >= MAX_COLUMNS || size > MAX_UNPACKED {
                return Err(format!(
                    "The sheet “{name}” is beyond the limit of 1,000,000 rows, {MAX_COLUMNS} columns or 50 MB of text."
                ));
            }
            for _ in number..row {
                csv.write_record(record.drain(..)).map_err(damaged)?;
            }
            number = number.max(row);
            record.resize(record.len().max(column as usize + 1), String::new());
            record[column as usize] = text;
        }
        csv.write_record(record).map_err(damaged)?;
        sheets.push((
            name,
            String::from_utf8(csv.into_inner().map_err(damaged)?).map_err(damaged)?,
        ));
    }
    Ok(sheets)
}

#[derive(Deserialize)]
struct Table {
    columns: Vec<String>,
    rows: Vec<Map<String, Value>>,
}

/// Takes the app's JSON export. Text goes into cells formatted as text, and so stays text when edited.
pub fn write(json: &str) -> Result<Vec<u8>, String> {
    let table: Table = serde_json::from_str(json).map_err(|error| error.to_string())?;
    fill(&table).map_err(|error| format!("The workbook could not be made: {error}"))
}

fn fill(table: &Table) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let as_text = Format::new().set_num_format("@");
    let sheet = workbook.add_worksheet();
    for (name, column) in table.columns.iter().zip(0..) {
        sheet.write_string_with_format(0, column, name, &as_text.clone().set_bold())?;
        for (cells, row) in table.rows.iter().zip(1..) {
            match cells.get(name) {
                Some(Value::String(text)) => {
                    sheet.write_string_with_format(row, column, text, &as_text)?
                }
                Some(Value::Number(number)) => {
                    sheet.write_number(row, column, number.as_f64().unwrap_or_default())?
                }
                _ => continue,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofit();
    workbook.save_to_buffer()
}
