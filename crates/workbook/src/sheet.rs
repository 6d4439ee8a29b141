//! One sheet's cells as CSV.

use std::borrow::Cow;

use crate::{
    archive::{MAX_UNPACKED, damaged},
    numbers::Numbers,
    tags::{Tag, tags},
};

const MAX_ROWS: usize = 1_000_000;
const MAX_COLUMNS: usize = 256;

/// Gathers the runs of one string, without the pronunciation that Japanese text has beside it.
#[derive(Default)]
struct Runs<'a> {
    text: Cow<'a, str>,
    is_in_pronunciation: bool,
}

impl<'a> Runs<'a> {
    fn take(&mut self, tag: &Tag<'a>) {
        match tag.name {
            b"rPh" => self.is_in_pronunciation = !tag.is_end && !tag.is_empty,
            b"t" | b"v" if !tag.is_end && !self.is_in_pronunciation => self.text += tag.text(),
            _ => {}
        }
    }

    fn finish(&mut self) -> Cow<'a, str> {
        std::mem::take(self).text
    }
}

/// The strings that cells refer to by number.
pub(crate) fn shared_strings(xml: &str) -> Vec<Cow<'_, str>> {
    let mut strings = Vec::new();
    let mut runs = Runs::default();
    for tag in tags(xml) {
        if tag.name == b"si" && (tag.is_end || tag.is_empty) {
            strings.push(runs.finish());
        } else {
            runs.take(&tag);
        }
    }
    strings
}

/// What a cell's start tag says.
#[derive(Default)]
struct Cell<'a> {
    column: usize,
    kind: &'a str,
    style: usize,
}

impl<'a> Cell<'a> {
    /// A cell that does not say where it is follows the one before.
    fn of(tag: &Tag<'a>, next_column: usize) -> Self {
        let mut cell = Self {
            column: next_column,
            ..Self::default()
        };
        for (name, value) in tag.attributes() {
            match name {
                b"r" => {
                    let letters = value.bytes().take_while(u8::is_ascii_alphabetic);
                    let add = |number: usize, letter: u8| {
                        number
                            .saturating_mul(26)
                            .saturating_add(usize::from(letter & 0x1F))
                    };
                    cell.column = letters.fold(0, add).saturating_sub(1);
                }
                b"t" => cell.kind = value,
                b"s" => cell.style = value.parse().unwrap_or(0),
                _ => {}
            }
        }
        cell
    }
}

/// Takes a sheet's cells in the order of their rows and columns.
#[derive(Default)]
struct Csv {
    text: String,
    /// Where its end is, counted from 0.
    row: usize,
    column: usize,
    is_cell_filled: bool,
}

impl Csv {
    fn set(&mut self, row: usize, column: usize, cell: &str) -> Result<(), String> {
        if row > MAX_ROWS
            || column >= MAX_COLUMNS
            || (self.text.len() + cell.len()) as u64 > MAX_UNPACKED
        {
            return Err(format!(
                "is beyond the limit of 1,000,000 rows, {MAX_COLUMNS} columns or 50 MB of text."
            ));
        }
        if (row, column) < (self.row, self.column + usize::from(self.is_cell_filled)) {
            return Err("has its cells out of order.".into());
        }
        while (self.row, self.column) < (row, column) {
            if !std::mem::take(&mut self.is_cell_filled) {
                self.text += "\"\"";
            }
            if self.row < row {
                self.text.push('\n');
                (self.row, self.column) = (self.row + 1, 0);
            } else {
                self.text.push(',');
                self.column += 1;
            }
        }
        self.is_cell_filled = true;

        self.text.push('"');
        if cell.bytes().any(|byte| byte == b'"') {
            self.text += &cell.replace('"', "\"\"");
        } else {
            self.text += cell;
        }
        self.text.push('"');
        Ok(())
    }
}

/// Empty rows are kept, so that row numbers agree.
pub(crate) fn to_csv(
    name: &str,
    xml: &str,
    strings: &[Cow<str>],
    numbers: &Numbers,
) -> Result<String, String> {
    let mut csv = Csv::default();
    let mut row_number = 0_usize;
    let mut next_column = 0;
    let mut cell = Cell::default();
    let mut runs = Runs::default();
    let mut is_whole = false;
    for tag in tags(xml) {
        match (tag.name, tag.is_end) {
            (b"row", false) => {
                let stated = tag.attribute("r").and_then(|number| number.parse().ok());
                row_number = stated.unwrap_or(row_number.saturating_add(1));
                next_column = 0;
            }
            (b"c", false) => {
                cell = Cell::of(&tag, next_column);
                next_column = cell.column.saturating_add(1);
            }
            (b"c", true) => {
                let written = runs.finish();
                let text = match cell.kind {
                    _ if written.is_empty() => continue,
                    "s" => {
                        let string = written
                            .trim()
                            .parse()
                            .ok()
                            .and_then(|number: usize| strings.get(number));
                        string
                            .ok_or_else(|| damaged("a cell names a text that is missing"))?
                            .as_ref()
                            .into()
                    }
                    "b" => (written != "0").to_string().into(),
                    "" | "n" => numbers.text(written.trim(), cell.style),
                    _ => written.as_ref().into(),
                };
                if !text.is_empty() {
                    csv.set(row_number.saturating_sub(1), cell.column, &text)
                        .map_err(|why| format!("The sheet “{name}” {why}"))?;
                }
            }
            (b"worksheet", _) => is_whole = tag.is_end || tag.is_empty,
            _ => runs.take(&tag),
        }
    }
    if !is_whole {
        return Err(damaged(format!("the sheet “{name}” is cut off")));
    }
    Ok(csv.text + "\n")
}
