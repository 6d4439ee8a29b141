//! The inventory as a file.

use super::tally::Row;
use crate::hex;

pub const COLUMNS: [&str; 11] = [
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

fn cells(row: &Row) -> [String; 11] {
    fn known(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let read = &row.latest;
    [
        read.epc.to_string(),
        known(read.pc),
        known(read.tid),
        row.reads.to_string(),
        known(read.rssi.map(|rssi| rssi.value())),
        read.antenna.to_string(),
        known(read.frequency.map(|frequency| frequency.mhz())),
        row.first_seen.to_string(),
        row.last_seen.to_string(),
        String::new(),
        hex::plain(&read.extra),
    ]
}

pub fn csv<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Result<Vec<u8>, csv::Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS)?;
    for row in rows {
        writer.write_record(cells(row))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}
