//! The inventory as a table for a file.

use super::{list::Entry, stocktake::Stocktake, tally::Row};
use crate::{
    files::{Cell, Sheet},
    hex, identity,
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

/// An entry that is known by its identity alone has that in place of an EPC.
fn unseen(entry: &Entry) -> Vec<Cell> {
    let mut cells = vec![Cell::Empty; COLUMNS.len()];
    cells[0] = Cell::text(&entry.key);
    cells[3] = Cell::Whole(0);
    cells[9] = Cell::maybe_text(
        entry
            .key
            .identity()
            .as_ref()
            .map(identity::Identity::pure_uri),
    );
    cells
}

impl Stocktake {
    /// These rows of the tally, then these missing entries of the list. With a list, a status
    /// and the list's other columns follow the usual ones.
    pub fn export(&self, rows: &[u32], missing: &[u32]) -> Sheet {
        let mut sheet = Sheet::new(&COLUMNS, []);
        let list = self.list();
        for name in list.iter().flat_map(|list| {
            ["status"]
                .into_iter()
                .chain(list.columns().iter().map(String::as_str))
        }) {
            let mut name = name.to_owned();
            while sheet.columns.contains(&name) {
                name.insert_str(0, "list_");
            }
            sheet.columns.push(name);
        }
        let found = rows.iter().filter_map(|&index| self.tag(index)).map(|tag| {
            (
                seen(tag.row, tag.identity),
                if tag.entry.is_some() {
                    "found"
                } else {
                    "unexpected"
                },
                tag.entry,
            )
        });
        let missing = missing
            .iter()
            .filter_map(|&index| list?.entries().get(index as usize));
        for (mut cells, status, entry) in
            found.chain(missing.map(|entry| (unseen(entry), "missing", Some(entry))))
        {
            cells.push(Cell::text(status));
            cells.extend(entry.into_iter().flat_map(Entry::cells).map(Cell::text));
            cells.resize(sheet.columns.len(), Cell::Empty);
            sheet.rows.push(cells);
        }
        sheet
    }
}
