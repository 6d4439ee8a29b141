//! The M100's channel plans.

use crate::{reader::ReaderError, units::Khz};

pub(super) struct Region {
    pub code: u8,
    pub name: &'static str,
    first_khz: u32,
    spacing_khz: u32,
    /// The manuals give this for China alone. The others are as many as fit the legal band.
    channels: u8,
}

pub(super) static REGIONS: [Region; 5] = [
    Region {
        code: 2,
        name: "United States",
        first_khz: 902_250,
        spacing_khz: 500,
        channels: 52,
    },
    Region {
        code: 3,
        name: "Europe",
        first_khz: 865_100,
        spacing_khz: 200,
        channels: 15,
    },
    Region {
        code: 1,
        name: "China 900",
        first_khz: 920_125,
        spacing_khz: 250,
        channels: 20,
    },
    Region {
        code: 4,
        name: "China 800",
        first_khz: 840_125,
        spacing_khz: 250,
        channels: 20,
    },
    Region {
        code: 6,
        name: "Korea",
        first_khz: 917_100,
        spacing_khz: 200,
        channels: 32,
    },
];

impl Region {
    pub fn find(code: u8) -> Result<&'static Self, ReaderError> {
        let unknown = || {
            ReaderError::Invalid(format!(
                "The channels of region code 0x{code:02X} are not known."
            ))
        };
        REGIONS
            .iter()
            .find(|region| region.code == code)
            .ok_or_else(unknown)
    }

    pub fn frequency(&self, channel: u8) -> Khz {
        Khz(self.first_khz + self.spacing_khz * u32::from(channel))
    }

    pub fn channel(&self, mhz: f64) -> Result<u8, ReaderError> {
        let wanted = Khz::from_mhz(mhz);
        let found = (0..self.channels).find(|&channel| self.frequency(channel) == wanted);
        found.ok_or_else(|| {
            let band = self.band();
            let why = format!(
                "{mhz} MHz is no channel of {}, which has {band}.",
                self.name
            );
            ReaderError::Invalid(why)
        })
    }

    pub fn band(&self) -> String {
        let first = self.frequency(0).mhz();
        let last = self.frequency(self.channels - 1);
        format!("{first} to {last} in steps of {} kHz", self.spacing_khz)
    }
}
