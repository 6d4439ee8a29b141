//! The inventory as a table for a file.

use super::{list::Entry, stocktake::Stocktake, tally::Row};
use crate::{
    files::{Cell, Sheet},
    hex,
};

const COLUMNS: [&str; 11] = [
    "epc",
    "pc",
    "tid",
    "reads",
    "rssi_dbm",
    "antenna",
    "frequency_mhz",
    "first_seen",
    "last_seen",
    "identity",
    "extra_data",
];

/// These come last, so that the status and a list's columns keep their released places.
const LAST_COLUMNS: [&str; 3] = ["rssi_is_estimate", "rssi_raw", "phase_deg"];

fn seen(row: &Row, identity: Option<&str>) -> Vec<Cell> {
    let read = &row.latest;
    vec![
        Cell::text(read.epc),
        Cell::maybe_text(read.pc),
        Cell::maybe_text(read.tid),
        Cell::Whole(row.reads),
        Cell::maybe_number(read.rssi.map(|rssi| rssi.value())),
        Cell::Whole(read.antenna.into()),
        Cell::maybe_number(read.frequency.map(|frequency| frequency.mhz())),
        Cell::text(row.first_seen),
        Cell::text(row.last_seen),
        Cell::maybe_text(identity),
        Cell::text(hex::plain(&read.extra)),
    ]
}

fn last_cells(row: &Row) -> [Cell; LAST_COLUMNS.len()] {
    let read = &row.latest;
    let is_estimate = if read.rssi_raw.is_some() { "yes" } else { "no" };
    [
        Cell::maybe_text(read.rssi.map(|_| is_estimate)),
        Cell::maybe_number(read.rssi_raw.map(f64::from)),
        Cell::maybe_number(read.phase.map(|phase| phase.degrees())),
    ]
}

/// An entry that is known by its identity alone has that in place of an EPC.
fn unseen(entry: &Entry) -> Vec<Cell> {
    let identity = entry.key.identity().map(|identity| identity.pure_uri());
    let cell = |&column: &&str| match column {
        "epc" => Cell::text(&entry.key),
        "reads" => Cell::Whole(0),
        "identity" => Cell::maybe_text(identity.as_ref()),
        _ => Cell::Empty,
    };
    COLUMNS.iter().map(cell).collect()
}

/// The list's names give way to those that the table has already.
fn add_column(sheet: &mut Sheet, name: &str) {
    let mut name = name.to_owned();
    while sheet.columns.contains(&name) || LAST_COLUMNS.contains(&name.as_str()) {
        name.insert_str(0, "list_");
    }
    sheet.columns.push(name);
}

/// Without a list the sheet has no column for the status, which is then cut off.
fn with_status(
    sheet: &Sheet,
    mut cells: Vec<Cell>,
    status: &str,
    entry: Option<&Entry>,
) -> Vec<Cell> {
    cells.push(Cell::text(status));
    if let Some(entry) = entry {
        cells.extend(entry.cells().map(Cell::text));
    }
    cells.resize(sheet.columns.len(), Cell::Empty);
    cells
}

impl Stocktake {
    /// These rows of the tally, then these missing entries of the list. With a list, a status
    /// and the list's other columns follow the usual ones.
    pub fn export(&self, rows: &[u32], missing: &[u32]) -> Sheet {
        let mut sheet = Sheet::new(&COLUMNS, []);
        let mut entries: &[Entry] = &[];
        if let Some(list) = self.list() {
            entries = list.entries();
            add_column(&mut sheet, "status");
            for name in list.columns() {
                add_column(&mut sheet, name);
            }
        }
        for tag in rows.iter().filter_map(|&position| self.tag(position)) {
            let status = match tag.entry {
                Some(_) => "found",
                None => "unexpected",
            };
            let mut cells = with_status(&sheet, seen(tag.row, tag.identity), status, tag.entry);
            cells.extend(last_cells(tag.row));
            sheet.rows.push(cells);
        }
        for &position in missing {
            if let Some(entry) = entries.get(position as usize) {
                let mut cells = with_status(&sheet, unseen(entry), "missing", Some(entry));
                cells.extend(LAST_COLUMNS.map(|_| Cell::Empty));
                sheet.rows.push(cells);
            }
        }
        sheet.columns.extend(LAST_COLUMNS.map(String::from));
        sheet
    }
}
