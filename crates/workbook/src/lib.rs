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

mod archive;
mod numbers;
mod read;
mod sheet;
mod tags;

use rust_xlsxwriter::{Format, Workbook, XlsxError};
use serde::Deserialize;
use serde_json::{Map, Value};

pub use self::read::{read, read_lean};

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
