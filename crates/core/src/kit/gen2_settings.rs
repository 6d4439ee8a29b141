//! Settings that more than one family has, and the packing of settings into a word of bits.

use crate::reader::{Choice, Kind, ReaderError, Setting, Value, Values};

pub(crate) fn power(kind: Kind) -> Setting {
    let help = "More power reads farther, and also reads tags that you may not want. The legal limit includes the antenna's gain.";
    Setting::new(Setting::POWER, "Transmit power", kind, help)
}

pub(crate) fn region(choices: Vec<Choice>) -> Setting {
    Setting::new(
        Setting::REGION,
        "Region",
        Kind::Choice(choices),
        "The band in which the reader transmits.",
    )
}

pub(crate) fn session() -> Setting {
    let help = "In S0 a tag answers every round. In S1 it rests for a second or so. In S2 and S3 it stays quiet while it has power.";
    Setting::new(
        Setting::SESSION,
        "Session",
        Kind::counted(0, &["S0", "S1", "S2", "S3"]),
        help,
    )
}

pub(crate) fn target() -> Setting {
    let help =
        "Tags wake in state A and move to B once read, so B finds only tags that were just read.";
    Setting::new(
        Setting::TARGET,
        "Target",
        Kind::counted(0, &["A", "B"]),
        help,
    )
}

pub(crate) fn sel() -> Setting {
    let kind = Kind::counted(0, &["All", "All (second code)", "Not selected", "Selected"]);
    Setting::new(
        Setting::SEL,
        "Tags asked",
        kind,
        "Limits a round to tags by their SL flag. Anything but All can hide tags.",
    )
}

pub(crate) fn divide_ratio(help: &'static str) -> Setting {
    Setting::new(
        "divide_ratio",
        "Divide ratio",
        Kind::counted(0, &["8", "64/3"]),
        help,
    )
}

pub(crate) fn coding(help: &'static str) -> Setting {
    Setting::new(
        "coding",
        "Tag coding",
        Kind::counted(0, &["FM0", "Miller 2", "Miller 4", "Miller 8"]),
        help,
    )
}

pub(crate) fn pilot_tone(help: &'static str) -> Setting {
    Setting::new("pilot_tone", "Pilot tone", Kind::Switch, help)
}

pub(crate) fn link_profile(kind: Kind) -> Setting {
    Setting::new(
        "link_profile",
        "Link profile",
        kind,
        "Faster profiles read more tags a second; slower ones reach farther and bear more noise.",
    )
}

pub(crate) fn baud(rates: &[(u32, &'static str)]) -> Setting {
    let help =
        "The speed of the serial line. The page follows the change; other software must be told.";
    Setting::new("baud", "Baud rate", Kind::coded(rates), help)
}

/// A setting, the position of its lowest bit, and its width.
pub(crate) type BitField = (Setting, u32, u32);

pub(crate) fn settings(fields: &[BitField]) -> Vec<Setting> {
    fields.iter().map(|(setting, ..)| setting.clone()).collect()
}

pub(crate) fn unpack(fields: &[BitField], word: u32) -> Vec<Value> {
    fields
        .iter()
        .map(|(setting, shift, width)| setting.value_of(word >> shift & ((1 << width) - 1)))
        .collect()
}

/// Bits that belong to no field keep their value.
pub(crate) fn pack(
    fields: &[BitField],
    mut word: u32,
    values: &mut Values,
) -> Result<u32, ReaderError> {
    for (setting, shift, width) in fields {
        let (bits, mask): (u32, u32) = (values.int()?, (1 << width) - 1);
        if bits > mask {
            return Err(ReaderError::Invalid(format!(
                "{} has no code 0x{bits:02X}.",
                setting.label
            )));
        }
        word = word & !(mask << shift) | bits << shift;
    }
    Ok(word)
}
