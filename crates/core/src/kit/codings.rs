//! What fields stand for that more than one family has.

use super::gen2_settings as shared;
use crate::reader::{
    Kind, Range, Setting, Value,
    coding::{Coding, Part},
};

/// No family's reader takes more.
const HIGHEST_DBM: f64 = 36.0;
const MOST_ANTENNAS: usize = 16;
const LONGEST_MS: f64 = u16::MAX as f64;

/// What a field stands for wherever it has this label.
pub(crate) fn by_label(label: &'static str) -> Option<Coding> {
    let part = match label {
        "Hundredths of a dBm" => hundredths_of_a_dbm("Transmit power"),
        "dBm" => {
            let each = Range::new(0.0, HIGHEST_DBM, 1.0, "dBm");
            Part::new(shared::power(Kind::List(each, 1, MOST_ANTENNAS)))
        }
        "Bank" | "Mask bank" => bank(label),
        "On" | "Save" | "Not saved" | "Permanent" => Part::named(label, Kind::Switch),
        "Milliseconds" | "Time-out in ms" => Part::number("Time", LONGEST_MS, "ms"),
        "dB" => Part::number("Return loss", u8::MAX.into(), "dB"),
        "PC" | "CRC" | "Config word" | "Control word" | "Bits to toggle" => hex(label, 2),
        "Lock payload" => hex(label, 3),
        "Reserved" => Part::number(label, LONGEST_MS, "").usually(Value::Number(0.0)),
        _ => return None,
    };
    Some(part.into())
}

pub(crate) fn hundredths_of_a_dbm(label: &'static str) -> Part {
    let kind = Kind::Number(Range::new(0.0, HIGHEST_DBM, 0.01, "dBm"));
    Part::named(label, kind).counted_in(100.0)
}

pub(crate) fn bank(label: &'static str) -> Part {
    choice(label, 0, &["Reserved", "EPC", "TID", "User"])
}

/// Choices with consecutive codes.
pub(crate) fn choice(label: &'static str, first: u32, names: &[&'static str]) -> Part {
    Part::named(label, Kind::counted(first, names))
}

/// A switch whose code for on is not 1.
pub(crate) fn switch(label: &'static str, on: u32) -> Part {
    Part::named(label, Kind::coded(&[(0, "off"), (on, "on")]))
}

pub(crate) fn hex(label: &'static str, bytes: usize) -> Part {
    Part::named(label, Kind::Bytes(bytes, bytes))
}

/// A list of frequencies, each of so many bytes, that the frame gives in kHz.
pub(crate) fn frequencies(label: &'static str, item_bytes: usize, most: usize) -> Part {
    let kind = Kind::List(Range::new(840.0, 960.0, 0.001, "MHz"), 0, most);
    Part::named(label, kind)
        .counted_in(1000.0)
        .in_items_of(item_bytes)
}

/// One frequency that the frame gives in kHz.
pub(crate) fn frequency(label: &'static str) -> Part {
    let kind = Kind::Number(Range::new(840.0, 960.0, 0.001, "MHz"));
    Part::named(label, kind).counted_in(1000.0)
}

/// The setting at this position of a block.
pub(crate) fn nth(mut settings: Vec<Setting>, position: usize) -> Part {
    Part::new(settings.swap_remove(position))
}
