//! One sheet's cells as CSV.

use std::borrow::Cow;

use crate::{
    archive::damaged,
    numbers::Numbers,
    tags::{Tag, Tags, tags},
};

/// For all of a workbook's sheets together.
pub(crate) const MAX_TEXT: usize = 50_000_000;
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
    let mut tags = tags(xml);
    std::iter::from_fn(|| next_string(&mut tags)).collect()
}

/// Not inlined, for the same reason as [`Reading::take_row`].
#[inline(never)]
fn next_string<'a>(tags: &mut Tags<'a>) -> Option<Cow<'a, str>> {
    if let Some(text) = tags.plain_string() {
        return Some(text.into());
    }
    let mut runs = Runs::default();
    for tag in tags {
        if tag.name == b"si" && (tag.is_end || tag.is_empty) {
            return Some(runs.finish());
        }
        runs.take(&tag);
    }
    None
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
                b"r" => cell.column = column_of(value),
                b"t" => cell.kind = value,
                b"s" => cell.style = value.parse().unwrap_or(0),
                _ => {}
            }
        }
        cell
    }
}

/// The column of an address such as `C7`, counted from 0.
fn column_of(address: &str) -> usize {
    let letters = address.bytes().take_while(u8::is_ascii_alphabetic);
    let add = |number: usize, letter: u8| {
        let place_in_alphabet = usize::from(letter & 0x1F);
        number.saturating_mul(26).saturating_add(place_in_alphabet)
    };
    letters.fold(0, add).saturating_sub(1)
}

/// Which cells of the CSV stand in quotation marks.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Quoting {
    #[default]
    Always,
    WhereNeeded,
}

/// Takes a sheet's cells in the order of their rows and columns.
#[derive(Default)]
struct Csv {
    quoting: Quoting,
    text: String,
    /// How long the text may get.
    room: usize,
    /// Where its end is, counted from 0.
    row: usize,
    column: usize,
    is_cell_filled: bool,
}

impl Csv {
    fn set(&mut self, row: usize, column: usize, cell: &str) -> Result<(), String> {
        if row > MAX_ROWS || column >= MAX_COLUMNS || self.text.len() + cell.len() > self.room {
            return Err(format!(
                "is beyond the limit of 1,000,000 rows, {MAX_COLUMNS} columns or 50 MB of text."
            ));
        }
        if (row, column) < (self.row, self.column + usize::from(self.is_cell_filled)) {
            return Err("has its cells out of order.".into());
        }
        let quotes_all = self.quoting == Quoting::Always;
        while (self.row, self.column) < (row, column) {
            if !std::mem::take(&mut self.is_cell_filled) && quotes_all {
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

        // Bare, these would split the cell, or make the text look like JSON or XML.
        let needs_quotes = |byte| {
            matches!(
                byte,
                b',' | b';' | b'|' | b'\t' | b'"' | b'\r' | b'\n' | b'{' | b'[' | b'<'
            )
        };
        if quotes_all || cell.bytes().any(needs_quotes) {
            self.text.push('"');
            self.text += &cell.replace('"', "\"\"");
            self.text.push('"');
        } else {
            self.text += cell;
        }
        Ok(())
    }
}

/// A sheet that is being read.
struct Reading<'a> {
    name: &'a str,
    strings: &'a [Cow<'a, str>],
    numbers: &'a Numbers,
    csv: Csv,
    row_number: usize,
    next_column: usize,
    cell: Cell<'a>,
    runs: Runs<'a>,
    is_whole: bool,
}

impl<'a> Reading<'a> {
    /// Takes the tags up to a row's end. False if there are no more.
    ///
    /// Browsers optimise a function only between its calls, so this must not be part of one long
    /// loop.
    #[inline(never)]
    fn take_row(&mut self, tags: &mut Tags<'a>) -> Result<bool, String> {
        loop {
            while let Some(plain) = tags.plain_cell() {
                self.begin_cell(Cell {
                    column: column_of(plain.address),
                    kind: plain.kind,
                    style: plain.style.parse().unwrap_or(0),
                });
                self.finish_cell(plain.value)?;
            }
            let Some(tag) = tags.next() else {
                return Ok(false);
            };
            match (tag.name, tag.is_end) {
                (b"row", false) => {
                    let stated = tag.attribute("r").and_then(|number| number.parse().ok());
                    self.row_number = stated.unwrap_or(self.row_number.saturating_add(1));
                    self.next_column = 0;
                }
                (b"row", true) => return Ok(true),
                (b"c", false) => self.begin_cell(Cell::of(&tag, self.next_column)),
                (b"c", true) => {
                    let written = self.runs.finish();
                    self.finish_cell(&written)?;
                }
                (b"worksheet", _) => self.is_whole = tag.is_end || tag.is_empty,
                _ => self.runs.take(&tag),
            }
        }
    }

    fn begin_cell(&mut self, cell: Cell<'a>) {
        self.next_column = cell.column.saturating_add(1);
        self.cell = cell;
    }

    fn finish_cell(&mut self, written: &str) -> Result<(), String> {
        let text = match self.cell.kind {
            _ if written.is_empty() => return Ok(()),
            "s" => {
                let string = written
                    .trim()
                    .parse()
                    .ok()
                    .and_then(|number: usize| self.strings.get(number));
                string
                    .ok_or_else(|| damaged("a cell names a text that is missing"))?
                    .as_ref()
                    .into()
            }
            "b" => (written != "0").to_string().into(),
            "" | "n" => self.numbers.text(written.trim(), self.cell.style),
            _ => written.into(),
        };
        if text.is_empty() {
            return Ok(());
        }
        let placed = self
            .csv
            .set(self.row_number.saturating_sub(1), self.cell.column, &text);
        placed.map_err(|why| format!("The sheet “{}” {why}", self.name))
    }
}

/// Empty rows are kept, so that row numbers agree. The CSV may have `room` bytes.
pub(crate) fn to_csv(
    name: &str,
    xml: &str,
    strings: &[Cow<str>],
    numbers: &Numbers,
    quoting: Quoting,
    room: usize,
) -> Result<String, String> {
    let mut reading = Reading {
        name,
        strings,
        numbers,
        csv: Csv {
            quoting,
            text: String::with_capacity(xml.len() / 2),
            room,
            ..Csv::default()
        },
        row_number: 0,
        next_column: 0,
        cell: Cell::default(),
        runs: Runs::default(),
        is_whole: false,
    };
    let mut tags = tags(xml);
    while reading.take_row(&mut tags)? {}
    if !reading.is_whole {
        return Err(damaged(format!("the sheet “{name}” is cut off")));
    }
    Ok(reading.csv.text + "\n")
}
