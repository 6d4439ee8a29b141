//! The R600's channel numbers and channel plans.

use std::ops::RangeInclusive;

use crate::{
    bytes::{self, join},
    units::Khz,
};

/// The frequencies that an R600 hops between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    /// A region's code, and a range of the manual's channel numbers.
    Standard {
        /// The manual's code for the region.
        region: u8,
        /// The lowest channel.
        first: u8,
        /// The highest channel.
        last: u8,
    },
    /// Evenly spaced channels of the user's choosing.
    Custom {
        /// The lowest frequency.
        first: Khz,
        /// The step between two channels.
        spacing: Khz,
        /// How many there are.
        channels: u8,
    },
}

pub(super) const CUSTOM: u8 = 4;
pub(super) const STANDARD_SPACING: Khz = Khz(500);

/// A custom plan gives its spacing in steps of this many kHz.
const SPACING_UNIT: u32 = 10;

// The manual numbers the channels of both bands in one row.
const LOW_BAND: RangeInclusive<u8> = 0..=6;
const HIGH_BAND: RangeInclusive<u8> = 7..=59;
const ALL_CHANNELS: RangeInclusive<u8> = *LOW_BAND.start()..=*HIGH_BAND.end();

pub(super) struct Region {
    pub code: u8,
    pub name: &'static str,
    channels: RangeInclusive<u8>,
}

pub(super) static REGIONS: [Region; 3] = [
    Region {
        code: 1,
        name: "FCC",
        channels: HIGH_BAND,
    },
    Region {
        code: 2,
        name: "ETSI",
        channels: LOW_BAND,
    },
    Region {
        code: 3,
        name: "China",
        channels: 43..=53,
    },
];

impl Region {
    pub fn whole_band(&self) -> Plan {
        Plan::Standard {
            region: self.code,
            first: *self.channels.start(),
            last: *self.channels.end(),
        }
    }
}

#[inline]
pub(super) fn frequency(channel: u8) -> Option<Khz> {
    let (band, first_khz) = if LOW_BAND.contains(&channel) {
        (LOW_BAND, 865_000)
    } else if HIGH_BAND.contains(&channel) {
        (HIGH_BAND, 902_000)
    } else {
        return None;
    };
    let steps = u32::from(channel - band.start());
    Some(Khz(first_khz + STANDARD_SPACING.0 * steps))
}

pub(super) fn channel(wanted: Khz) -> Option<u8> {
    ALL_CHANNELS
        .into_iter()
        .find(|&channel| frequency(channel) == Some(wanted))
}

impl Plan {
    /// The plan that a user asks for, or why the reader cannot have it.
    pub(super) fn new(region: u8, low: Khz, high: Khz, spacing: Khz) -> Result<Self, String> {
        if high < low {
            return Err("The lowest channel lies above the highest.".into());
        }
        if region == CUSTOM {
            return Self::custom(low, high, spacing);
        }
        if spacing != STANDARD_SPACING {
            return Err("Only a custom plan can have a spacing other than 500 kHz.".into());
        }
        let known = REGIONS.iter().find(|known| known.code == region);
        let allowed = known.map_or(ALL_CHANNELS, |known| known.channels.clone());
        let allowed_channel =
            |frequency| channel(frequency).filter(|found| allowed.contains(found));
        match (allowed_channel(low), allowed_channel(high)) {
            (Some(first), Some(last)) => Ok(Self::Standard {
                region,
                first,
                last,
            }),
            _ => Err(format!(
                "{low} to {high} is not a range of this region's channels."
            )),
        }
    }

    fn custom(low: Khz, high: Khz, spacing: Khz) -> Result<Self, String> {
        let span = high.0 - low.0;
        if !span.is_multiple_of(spacing.0) {
            return Err(format!(
                "Steps of {} kHz do not lead from {low} to {high}.",
                spacing.0
            ));
        }
        let steps = span.checked_div(spacing.0).unwrap_or(0);
        let Ok(channels) = u8::try_from(steps + 1) else {
            return Err("A custom plan holds 255 channels at most.".into());
        };
        Ok(Self::Custom {
            first: low,
            spacing,
            channels,
        })
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        match self {
            Self::Standard {
                region,
                first,
                last,
            } => vec![region, first, last],
            Self::Custom {
                first,
                spacing,
                channels,
            } => {
                let spacing = (spacing.0 / SPACING_UNIT) as u8;
                join!([CUSTOM, spacing, channels], bytes::three_bytes(first.0))
            }
        }
    }

    pub(super) fn from_bytes(data: &[u8]) -> Option<Self> {
        match *data {
            [region, first, last] => Some(Self::Standard {
                region,
                first,
                last,
            }),
            [CUSTOM, spacing, channels, a, b, c] => Some(Self::Custom {
                first: Khz(bytes::number(&[a, b, c])),
                spacing: Khz(SPACING_UNIT * u32::from(spacing)),
                channels,
            }),
            _ => None,
        }
    }

    /// Its region and its frequencies. `None` if it names channels that there are not.
    pub(super) fn describe(self) -> Option<String> {
        let (low, high) = self.band()?;
        let (name, spacing) = match self {
            Self::Custom { spacing, .. } => ("Custom", spacing),
            Self::Standard { region, .. } => {
                let known = REGIONS.iter().find(|known| known.code == region)?;
                (known.name, STANDARD_SPACING)
            }
        };
        Some(format!(
            "{name}, {} to {high} in steps of {} kHz",
            low.mhz(),
            spacing.0
        ))
    }

    /// The lowest and the highest frequency.
    pub(super) fn band(self) -> Option<(Khz, Khz)> {
        match self {
            Self::Standard { first, last, .. } => frequency(first).zip(frequency(last)),
            Self::Custom {
                first,
                spacing,
                channels,
            } => {
                let steps = u32::from(channels.saturating_sub(1));
                Some((first, Khz(first.0 + spacing.0 * steps)))
            }
        }
    }
}
