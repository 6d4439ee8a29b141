//! Chainway's radio regions.

use std::ops::RangeInclusive;

use crate::reader::Choice;

pub(super) struct Region {
    code: u8,
    pub name: &'static str,
    pub mhz: RangeInclusive<f64>,
}

const fn region(code: u8, name: &'static str, mhz: RangeInclusive<f64>) -> Region {
    Region { code, name, mhz }
}

/// The manual's regions. The last two codes are literal, not bit flags.
static REGIONS: [Region; 6] = [
    region(0x08, "United States", 902.0..=928.0),
    region(0x04, "Europe", 865.0..=868.0),
    region(0x02, "China 900", 920.0..=925.0),
    region(0x01, "China 800", 840.0..=845.0),
    region(0x16, "Korea", 917.0..=923.0),
    region(0x32, "Japan", 952.0..=953.0),
];

/// The regions that newer firmware adds, by consecutive codes. No source gives their bands.
const NEWER_REGIONS: [&str; 19] = [
    "South Africa",
    "Taiwan",
    "Vietnam",
    "Peru",
    "Russia",
    "Sri Lanka",
    "Azerbaijan",
    "Iran",
    "Malaysia",
    "Brazil",
    "Europe, upper band",
    "Australia",
    "Indonesia",
    "Israel",
    "Hong Kong",
    "New Zealand",
    "880 to 930 MHz",
    "Singapore",
    "Thailand",
];
const FIRST_NEWER_REGION: u8 = 0x33;

impl Region {
    /// `None` for a region whose band is not known.
    pub fn find(code: u8) -> Option<&'static Self> {
        REGIONS.iter().find(|region| region.code == code)
    }

    pub fn band(&self) -> String {
        format!("{} to {} MHz", self.mhz.start(), self.mhz.end())
    }
}

pub(super) fn choices(newer: bool) -> Vec<Choice> {
    let with_band = |region: &Region| Choice::new(region.code, region.name, region.band());
    let mut choices: Vec<_> = REGIONS.iter().map(with_band).collect();
    if newer {
        for (name, code) in NEWER_REGIONS.into_iter().zip(FIRST_NEWER_REGION..) {
            choices.push(Choice::new(code, name, String::new()));
        }
    }
    choices
}
