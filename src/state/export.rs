//! Exporting a table of any length, in slices and with its progress on show.

use std::ops::Range;

use backscatter_core::files::{Sheet, SheetWriter};
use leptos::task::spawn_local;

use super::{notices::Notices, tasks::Task};
use crate::browser::{
    files::{self, Blob, Parts},
    slices::Slices,
    workbook,
};

/// So many rows take a millisecond or two.
const ROWS_A_STEP: usize = 128;
/// The browser is handed the file in parts of about this size.
const PART_BYTES: usize = 256 * 1024;

/// The kinds of file that a table is exported as.
#[derive(Clone, Copy, PartialEq)]
pub enum TableFormat {
    Csv,
    Json,
    Xlsx,
}

/// A table that gives its rows a few at a time.
pub struct LongTable<'a> {
    /// How many rows it has.
    pub count: usize,
    /// Gives some of them, or says why it no longer can.
    pub rows: &'a dyn Fn(Range<usize>) -> Result<Sheet, String>,
}

impl Notices {
    /// Hands the user a table as a file, whose name starts with `stem`.
    pub fn export(&'static self, stem: &'static str, sheet: &Sheet, format: TableFormat) {
        let Sheet { columns, rows } = sheet.clone();
        spawn_local(async move {
            let some_rows = |range: Range<usize>| {
                Ok(Sheet {
                    columns: columns.clone(),
                    rows: rows[range].to_vec(),
                })
            };
            let table = LongTable {
                count: rows.len(),
                rows: &some_rows,
            };
            self.export_long(stem, table, format).await;
        });
    }

    /// Like `export`, and says whether the user got the file.
    pub async fn export_long(&self, stem: &str, table: LongTable<'_>, format: TableFormat) -> bool {
        let making = self.tasks.run("Exporting", async |task| {
            make_file(table, format, task).await
        });
        let Some(file) = making.await else {
            return false;
        };

        let extension = match format {
            TableFormat::Csv => "csv",
            TableFormat::Json => "json",
            TableFormat::Xlsx => "xlsx",
        };
        let outcome = file.and_then(|file| files::download(stem, extension, &file));
        self.or_fail_with(outcome, "The export failed.").is_some()
    }
}

async fn make_file(table: LongTable<'_>, format: TableFormat, task: &Task) -> Result<Blob, String> {
    // The worker makes a workbook from JSON.
    let mut writer = match format {
        TableFormat::Csv => SheetWriter::csv(),
        TableFormat::Json | TableFormat::Xlsx => SheetWriter::json(),
    };
    let parts = Parts::default();
    let mut part = Vec::new();
    let mut slices = Slices::begin();
    // A table with no rows still has headings.
    for first in (0..table.count.max(1)).step_by(ROWS_A_STEP) {
        if task.is_cancelled() {
            return Err("It was cancelled.".into());
        }
        let rows = (table.rows)(first..table.count.min(first + ROWS_A_STEP))?;
        part.extend(writer.write(&rows));
        if part.len() >= PART_BYTES {
            parts.push(&std::mem::take(&mut part))?;
            task.advance(first as f64 / table.count as f64);
        }
        slices.pause_if_due().await;
    }
    part.extend(writer.finish());
    parts.push(&part)?;

    if format != TableFormat::Xlsx {
        return parts.join();
    }
    task.advance(0.0);
    workbook::write(&parts.join()?).await
}
