//! Turns xlsx into CSV, and a table into xlsx. It is apart from the app so that it loads only when
//! used.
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

use std::{
    io::{self, Cursor, Read},
    ops::Range,
};

use calamine::{DataRef, Reader, Xlsx};
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use serde::Deserialize;
use serde_json::{Map, Value};

const MAX_UNPACKED: u64 = 50_000_000;
const MAX_ROWS: u32 = 1_000_000;
const MAX_COLUMNS: usize = 256;

/// The day numbers that a spreadsheet shows as dates: 1900 to 9999.
const DATES: Range<f64> = 1.0..2_958_466.0;

fn damaged(why: impl std::fmt::Display) -> String {
    format!("The file is not an xlsx workbook, or is damaged ({why}).")
}

/// The sizes that the archive states refuse most at once. They may lie, so the rest are counted.
fn check_unpacked_size(file: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let too_large = || Err("Unpacked, the workbook is larger than the limit of 50 MB.".into());
    if archive.decompressed_size() > Some(MAX_UNPACKED.into()) {
        return too_large();
    }
    let mut room = MAX_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        if size > room {
            return too_large();
        }
        room -= size;
    }
    Ok(())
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
        DataRef::DateTime(moment) if moment.is_datetime() && DATES.contains(&moment.as_f64()) => {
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
        let mut sheet = CsvSheet::new();
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let text = text(cell.get_value());
            if text.is_empty() {
                continue;
            }
            if !sheet.has_room(row, column as usize, &text) {
                return Err(format!(
                    "The sheet “{name}” is beyond the limit of 1,000,000 rows, \
                     {MAX_COLUMNS} columns or 50 MB of text."
                ));
            }
            sheet.set(row, column as usize, text).map_err(damaged)?;
        }
        sheets.push((name, sheet.finish()?));
    }
    Ok(sheets)
}

/// Takes a sheet's cells in the order of their rows.
struct CsvSheet {
    csv: csv::Writer<Vec<u8>>,
    row: u32,
    cells_of_row: Vec<String>,
    text_bytes: u64,
}

impl CsvSheet {
    fn new() -> Self {
        let csv = csv::WriterBuilder::new()
            .flexible(true)
            .quote_style(csv::QuoteStyle::Always)
            .from_writer(Vec::new());
        Self {
            csv,
            row: 0,
            cells_of_row: Vec::new(),
            text_bytes: 0,
        }
    }

    fn has_room(&self, row: u32, column: usize, text: &str) -> bool {
        let text_bytes = self.text_bytes + text.len() as u64;
        row <= MAX_ROWS && column < MAX_COLUMNS && text_bytes <= MAX_UNPACKED
    }

    fn set(&mut self, row: u32, column: usize, text: String) -> csv::Result<()> {
        while self.row < row {
            self.csv.write_record(self.cells_of_row.drain(..))?;
            self.row += 1;
        }
        if self.cells_of_row.len() <= column {
            self.cells_of_row.resize(column + 1, String::new());
        }
        self.text_bytes += text.len() as u64;
        self.cells_of_row[column] = text;
        Ok(())
    }

    fn finish(mut self) -> Result<String, String> {
        self.csv.write_record(self.cells_of_row).map_err(damaged)?;
        let bytes = self.csv.into_inner().map_err(damaged)?;
        String::from_utf8(bytes).map_err(damaged)
    }
}

#[derive(Deserialize)]
struct Table {
    columns: Vec<String>,
    rows: Vec<Map<String, Value>>,
}

/// Takes the app's JSON export. Text goes into cells formatted as text, and so stays text when
/// edited.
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
