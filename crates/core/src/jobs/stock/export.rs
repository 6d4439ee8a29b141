//! The inventory and its reads as tables for a file.

use std::ops::Range;

use super::{
    list::Entry,
    read_log::{Logged, ReadLog},
    stocktake::{Known, Stocktake},
    tally::{Levels, Row, Tally},
};
use crate::{
    files::{Cell, Sheet},
    hex,
    identity::Identity,
    units::{Dbm, Khz, Phase},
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
const LAST_COLUMNS: [&str; 9] = [
    "rssi_min_dbm",
    "rssi_max_dbm",
    "strongest_at",
    "element_string",
    "rssi_mean_dbm",
    "rssi_is_estimate",
    "rssi_raw",
    "phase_deg",
    "chip",
];

const READ_COLUMNS: [&str; 7] = [
    "time",
    "epc",
    "tid",
    "rssi_dbm",
    "antenna",
    "frequency_mhz",
    "phase_deg",
];

fn seen(row: &Row, identity: Option<&str>) -> Vec<Cell> {
    let read = &row.latest;
    vec![
        Cell::text(read.epc),
        Cell::maybe_text(read.pc),
        Cell::maybe_text(row.tid().map(hex::plain)),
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

fn last_cells(tag: &Known) -> [Cell; LAST_COLUMNS.len()] {
    let row = tag.row;
    let read = &row.latest;
    let is_estimate = if read.rssi_raw.is_some() { "yes" } else { "no" };
    let level =
        |of: fn(&Levels) -> Dbm| Cell::maybe_number(row.levels.as_ref().map(of).map(Dbm::value));
    [
        level(Levels::weakest),
        level(Levels::strongest),
        Cell::maybe_text(row.levels.map(|levels| levels.strongest_at())),
        Cell::maybe_text(tag.element_string),
        level(Levels::mean),
        Cell::maybe_text(read.rssi.map(|_| is_estimate)),
        Cell::maybe_number(read.rssi_raw.map(f64::from)),
        Cell::maybe_number(read.phase.map(|phase| phase.degrees())),
        Cell::maybe_text(row.chip().and_then(|chip| chip.name())),
    ]
}

/// An entry that is known by its identity alone has that in place of an EPC.
fn unseen<const N: usize>(
    entry: &Entry,
    identity: Option<&Identity>,
    columns: [&str; N],
) -> [Cell; N] {
    let cell = |column: &str| match column {
        "epc" => Cell::text(&entry.key),
        "reads" => Cell::Whole(0),
        "identity" => Cell::maybe_text(identity.map(Identity::pure_uri)),
        "element_string" => Cell::maybe_text(identity.and_then(Identity::element_string)),
        _ => Cell::Empty,
    };
    columns.map(cell)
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
            cells.extend(last_cells(&tag));
            sheet.rows.push(cells);
        }
        for &position in missing {
            if let Some(entry) = entries.get(position as usize) {
                let identity = entry.key.identity();
                let first_cells = unseen(entry, identity.as_ref(), COLUMNS).into();
                let mut cells = with_status(&sheet, first_cells, "missing", Some(entry));
                cells.extend(unseen(entry, identity.as_ref(), LAST_COLUMNS));
                sheet.rows.push(cells);
            }
        }
        sheet.columns.extend(LAST_COLUMNS.map(String::from));
        sheet
    }
}

impl Tally {
    /// A row for each read in this range of the log's reports. The log is this tally's, or a clone
    /// that was made of it earlier.
    pub fn export_reads(&self, log: &ReadLog, reports: Range<usize>) -> Sheet {
        let mut sheet = Sheet::new(&READ_COLUMNS, []);
        for report in log.starting_at(reports.start).take(reports.len()) {
            let Some(row) = self.rows().get(report.position as usize) else {
                continue;
            };
            // A report that stands for several reads has the measurements of only one.
            for _ in 1..report.count {
                sheet.rows.push(read_cells(row, report, None));
            }
            sheet.rows.push(read_cells(row, report, Some(report)));
        }
        sheet
    }
}

fn read_cells(row: &Row, report: &Logged, measured: Option<&Logged>) -> Vec<Cell> {
    vec![
        Cell::text(report.at),
        Cell::text(row.latest.epc),
        Cell::maybe_text(row.latest.tid.filter(|_| report.has_tid)),
        Cell::maybe_number(measured.and_then(Logged::rssi).map(Dbm::value)),
        Cell::Whole(report.antenna.into()),
        Cell::maybe_number(measured.and_then(Logged::frequency).map(Khz::mhz)),
        Cell::maybe_number(measured.and_then(Logged::phase).map(Phase::degrees)),
    ]
}
