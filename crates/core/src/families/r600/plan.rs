//! The R600's channel numbers and channel plans.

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

/// Code, name, first and last channel.
pub(super) const REGIONS: [(u8, &str, u8, u8); 3] =
    [(1, "FCC", 7, 59), (2, "ETSI", 0, 6), (3, "China", 43, 53)];

#[inline]
pub(super) fn frequency(channel: u8) -> Option<Khz> {
    match u32::from(channel) {
        channel @ 0..=6 => Some(Khz(865_000 + 500 * channel)),
        channel @ 7..=59 => Some(Khz(902_000 + 500 * (channel - 7))),
        _ => None,
    }
}

pub(super) fn channel(wanted: Khz) -> Option<u8> {
    (0..60).find(|&channel| frequency(channel) == Some(wanted))
}

impl Plan {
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
                join!(
                    [CUSTOM, (spacing.0 / 10) as u8, channels],
                    bytes::three_bytes(first.0)
                )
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
                spacing: Khz(10 * u32::from(spacing)),
                channels,
            }),
            _ => None,
        }
    }

    /// The lowest and the highest frequency.
    pub(super) fn band(self) -> Option<(Khz, Khz)> {
        match self {
            Self::Standard { first, last, .. } => frequency(first).zip(frequency(last)),
            Self::Custom {
                first,
                spacing,
                channels,
            } => Some((
                first,
                Khz(first.0 + spacing.0 * u32::from(channels.saturating_sub(1))),
            )),
        }
    }
}
