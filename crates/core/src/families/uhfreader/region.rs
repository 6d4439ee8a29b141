//! The bands of a UHFReader, and the channels of one that it hops over.

use std::fmt;

use super::generation::Generation;
use crate::units::Khz;

/// A band's channels lie evenly from its first.
pub(super) struct Band {
    pub code: u8,
    pub name: &'static str,
    first_khz: u32,
    spacing_khz: u32,
    pub top_channel: u8,
}

const fn band(
    code: u8,
    name: &'static str,
    first_khz: u32,
    spacing_khz: u32,
    top_channel: u8,
) -> Band {
    Band {
        code,
        name,
        first_khz,
        spacing_khz,
        top_channel,
    }
}

static BANDS: [Band; 11] = [
    band(0, "Maker's own band", 902_600, 400, 62),
    band(1, "China 920 MHz", 920_125, 250, 19),
    band(2, "United States", 902_750, 500, 49),
    band(3, "Korea", 917_100, 200, 31),
    band(4, "Europe", 865_100, 200, 14),
    band(6, "Ukraine", 868_000, 100, 6),
    band(7, "Peru", 916_200, 900, 11),
    band(8, "China 840 MHz", 840_125, 250, 19),
    band(9, "Europe, four channels", 865_700, 600, 3),
    band(10, "Taiwan", 922_250, 500, 11),
    band(12, "United States, 53 channels", 902_000, 500, 52),
];

/// On a 288, band 0 means something else on each radio chip, and nothing names the chip.
pub(super) fn bands(generation: Generation) -> impl Iterator<Item = &'static Band> {
    let codes = if generation == Generation::G288 {
        1..=12
    } else {
        0..=4
    };
    BANDS.iter().filter(move |band| codes.contains(&band.code))
}

impl Band {
    pub fn find(generation: Generation, code: u8) -> Option<&'static Self> {
        bands(generation).find(|band| band.code == code)
    }

    pub fn frequency(&self, channel: u8) -> Khz {
        Khz(self.first_khz + self.spacing_khz * u32::from(channel))
    }

    /// Says why if the band has no channel there.
    fn channel(&self, frequency: Khz) -> Result<u8, String> {
        let channel = (0..=self.top_channel).find(|&channel| self.frequency(channel) == frequency);
        channel
            .ok_or_else(|| format!("{frequency} is no channel of this region, which has {self}."))
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let lowest = self.frequency(0).mhz();
        let highest = self.frequency(self.top_channel);
        write!(
            f,
            "{lowest} to {highest} in steps of {} kHz",
            self.spacing_khz
        )
    }
}

/// A band, and the channels of it that are in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Plan {
    pub band: u8,
    pub lowest: u8,
    pub highest: u8,
}

impl Plan {
    /// Each of the two bytes holds a channel, under two bits of the band.
    const CHANNEL_BITS: u32 = 6;
    const CHANNEL: u8 = 0x3F;

    /// Says why if the frequencies are no range of the band's channels.
    pub fn new(band: &Band, lowest: Khz, highest: Khz) -> Result<Self, String> {
        if lowest > highest {
            return Err("The lowest channel lies above the highest.".into());
        }
        Ok(Self {
            band: band.code,
            lowest: band.channel(lowest)?,
            highest: band.channel(highest)?,
        })
    }

    pub fn unpack([max, min]: [u8; 2]) -> Self {
        Self {
            band: (max >> Self::CHANNEL_BITS) << 2 | min >> Self::CHANNEL_BITS,
            lowest: min & Self::CHANNEL,
            highest: max & Self::CHANNEL,
        }
    }

    pub fn pack(self) -> [u8; 2] {
        [
            (self.band >> 2) << Self::CHANNEL_BITS | self.highest,
            (self.band & 0b11) << Self::CHANNEL_BITS | self.lowest,
        ]
    }

    /// There are none if the band is not known.
    pub fn frequencies(self, generation: Generation) -> Vec<Khz> {
        let Some(band) = Band::find(generation, self.band) else {
            return Vec::new();
        };
        let channels = self.lowest..=self.highest;
        channels.map(|channel| band.frequency(channel)).collect()
    }

    pub fn describe(self, generation: Generation) -> String {
        let Self {
            band,
            lowest,
            highest,
        } = self;
        match Band::find(generation, band) {
            Some(known) => {
                let from = known.frequency(lowest).mhz();
                format!("{}, {from} to {}", known.name, known.frequency(highest))
            }
            None => format!("band {band}, channels {lowest} to {highest}"),
        }
    }
}
