//! The columns of the Inventory's table that follow a tag's identity.

use backscatter_core::{
    hex,
    jobs::{stocktake::Filled, table::Column, tally::Row},
};

use crate::browser::time::{clock, fine_clock};

/// A column that holds plain text.
pub struct Reading {
    pub heading: &'static str,
    /// What a click on the heading sorts by.
    pub sorts_by: Option<Column>,
    pub class: &'static str,
    pub text: fn(&Row) -> Option<String>,
    is_filled: fn(Filled) -> bool,
}

/// The columns in which at least one tag has something.
pub fn filled(filled: Filled) -> impl Iterator<Item = &'static Reading> {
    READINGS
        .iter()
        .filter(move |reading| (reading.is_filled)(filled))
}

static READINGS: [Reading; 9] = [
    Reading {
        heading: "Chip",
        sorts_by: None,
        class: "",
        text: |row| row.chip()?.name(),
        is_filled: |filled| filled.tid,
    },
    Reading {
        heading: "Min / mean / max",
        sorts_by: Some(Column::Strongest),
        class: "number",
        text: levels,
        is_filled: |filled| filled.levels,
    },
    Reading {
        heading: "Strongest at",
        sorts_by: Some(Column::StrongestAt),
        class: "",
        text: |row| Some(fine_clock(row.levels?.strongest_at())),
        is_filled: |filled| filled.levels,
    },
    Reading {
        heading: "Antenna",
        sorts_by: Some(Column::Antenna),
        class: "number",
        text: |row| Some(row.latest.antenna.to_string()),
        is_filled: |_| true,
    },
    Reading {
        heading: "MHz",
        sorts_by: Some(Column::Frequency),
        class: "number",
        text: |row| Some(format!("{:.2}", row.latest.frequency?.mhz())),
        is_filled: |filled| filled.frequency,
    },
    Reading {
        heading: "First seen",
        sorts_by: Some(Column::FirstSeen),
        class: "",
        text: |row| Some(clock(row.first_seen)),
        is_filled: |_| true,
    },
    Reading {
        heading: "Last seen",
        sorts_by: Some(Column::LastSeen),
        class: "",
        text: |row| Some(clock(row.last_seen)),
        is_filled: |_| true,
    },
    Reading {
        heading: "PC",
        sorts_by: Some(Column::Pc),
        class: "hex",
        text: pc,
        is_filled: |filled| filled.pc,
    },
    Reading {
        heading: "TID",
        sorts_by: Some(Column::Tid),
        class: "hex",
        text: |row| Some(hex::grouped(row.tid()?, 2)),
        is_filled: |filled| filled.tid,
    },
];

fn levels(row: &Row) -> Option<String> {
    let levels = row.levels?;
    let [weakest, mean, strongest] =
        [levels.weakest(), levels.mean(), levels.strongest()].map(|level| level.value());
    Some(format!("{weakest:.0} / {mean:.0} / {strongest:.0}"))
}

/// An ISO 18000-6B tag has none, and some readers leave it out.
fn pc(row: &Row) -> Option<String> {
    if !row.latest.is_gen2() {
        return Some("6B".into());
    }
    Some(row.latest.pc?.to_string())
}
