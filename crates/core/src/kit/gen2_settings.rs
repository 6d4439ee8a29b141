//! Settings that more than one family has.

use crate::reader::{Choice, Kind, Range, Setting};

pub(crate) fn power(kind: Kind) -> Setting {
    let help = "More power reads farther, and also reads tags that you may not want. \
                The legal limit includes the antenna's gain.";
    Setting::new(Setting::POWER, "Transmit power", kind, help)
}

pub(crate) fn region(choices: Vec<Choice>) -> Setting {
    let help = "The band in which the reader transmits.";
    Setting::new(Setting::REGION, "Region", Kind::Choice(choices), help)
}

/// The region, and the lowest and the highest channel that are used of it.
pub(crate) fn region_with_channels(choices: Vec<Choice>) -> Vec<Setting> {
    let mhz = Kind::Number(Range::new(840.0, 960.0, 0.001, "MHz"));
    let help = "The reader hops from here up.";
    let lowest = Setting::new(Setting::LOWEST, "Lowest channel", mhz.clone(), help);
    let help = "The same as the lowest means a fixed frequency.";
    let highest = Setting::new(Setting::HIGHEST, "Highest channel", mhz, help);
    vec![region(choices), lowest, highest]
}

/// The ports that are in use, out of so many.
pub(crate) fn antennas(ports: u8, help: &'static str) -> Setting {
    let kind = Kind::List(Range::new(1.0, ports.into(), 1.0, ""), 1, ports.into());
    Setting::new(Setting::ANTENNAS, "Antennas in use", kind, help)
}

pub(crate) fn working_antenna(ports: u8, help: &'static str) -> Setting {
    let kind = Kind::whole(1, ports.into(), "");
    Setting::new(Setting::WORKING_ANTENNA, "Working antenna", kind, help)
}

pub(crate) fn session() -> Setting {
    let kind = Kind::counted(0, &["S0", "S1", "S2", "S3"]);
    let help = "In S0 a tag answers every round. In S1 it rests for a second or so. \
                In S2 and S3 it stays quiet while it has power.";
    Setting::new(Setting::SESSION, "Session", kind, help)
}

pub(crate) fn target() -> Setting {
    let kind = Kind::counted(0, &["A", "B"]);
    let help = "Tags wake in state A and move to B once read, \
                so B finds only tags that were just read.";
    Setting::new(Setting::TARGET, "Target", kind, help)
}

pub(crate) fn sel() -> Setting {
    let kind = Kind::counted(0, &["All", "All (second code)", "Not selected", "Selected"]);
    let help = "Limits a round to tags by their SL flag. Anything but All can hide tags.";
    Setting::new(Setting::SEL, "Tags asked", kind, help)
}

pub(crate) fn select_target() -> Setting {
    let kind = Kind::counted(0, &["S0", "S1", "S2", "S3", "SL"]);
    let help = "The flag of a tag that a filter acts on.";
    Setting::new("select_target", "Select flag", kind, help)
}

pub(crate) fn select_action() -> Setting {
    let actions = [
        "Matching to A, others to B",
        "Matching to A",
        "Others to B",
        "Flip matching",
        "Matching to B, others to A",
        "Matching to B",
        "Others to A",
        "Flip others",
    ];
    let kind = Kind::counted(0, &actions);
    let help = "What a filter does to that flag. For SL, A means asserted.";
    Setting::new("select_action", "Select action", kind, help)
}

/// The Q of a reader that has only one.
pub(crate) fn q() -> Setting {
    let help = "A round has 2 to the power Q slots. Aim for about as many as there are tags.";
    Setting::new(Setting::Q, "Q", Kind::whole(0, 15, ""), help)
}

pub(crate) fn divide_ratio(help: &'static str) -> Setting {
    let kind = Kind::counted(0, &["8", "64/3"]);
    Setting::new("divide_ratio", "Divide ratio", kind, help)
}

pub(crate) fn coding(help: &'static str) -> Setting {
    let kind = Kind::counted(0, &["FM0", "Miller 2", "Miller 4", "Miller 8"]);
    Setting::new(Setting::CODING, "Tag coding", kind, help)
}

pub(crate) fn pilot_tone(help: &'static str) -> Setting {
    Setting::new("pilot_tone", "Pilot tone", Kind::Switch, help)
}

/// The link profiles of Impinj's R2000 chip, in the order of their codes.
pub(crate) const R2000_PROFILES: [&str; 4] = [
    "FM0 40 kHz",
    "Miller 4 250 kHz",
    "Miller 4 300 kHz",
    "FM0 400 kHz",
];

pub(crate) fn link_profile(kind: Kind) -> Setting {
    let help = "Faster profiles read more tags a second; \
                slower ones reach farther and bear more noise.";
    Setting::new(Setting::LINK_PROFILE, "Link profile", kind, help)
}

pub(crate) fn baud(rates: &[(u32, &'static str)]) -> Setting {
    let help = "The speed of the serial line. \
                The page follows the change; other software must be told.";
    Setting::new("baud", "Baud rate", Kind::coded(rates), help)
}

/// The address on a bus. 255 is the one that all readers share.
pub(crate) fn address() -> Setting {
    let help = "Tells readers on one RS-485 bus apart.";
    Setting::new("address", "Address", Kind::whole(0, 254, ""), help)
}
