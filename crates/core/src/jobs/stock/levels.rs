//! How strongly one tag has answered over all its reads.

use serde::{Deserialize, Serialize};

use crate::units::{Dbm, Timestamp};

/// The weakest, the mean and the strongest of a tag's signal levels.
// It is stored in postcard's encoding, so the order of the fields is a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Levels {
    weakest_hundredths: i16,
    strongest_hundredths: i16,
    strongest_at_ms: u64,
    sum_of_hundredths: i64,
    reads: u64,
}

impl Levels {
    /// Of so many reads that were reported together, with one level.
    pub(super) fn new(level: Dbm, reads: u8, at: Timestamp) -> Self {
        Self {
            weakest_hundredths: level.hundredths(),
            strongest_hundredths: level.hundredths(),
            strongest_at_ms: at.0,
            sum_of_hundredths: i64::from(level.hundredths()) * i64::from(reads),
            reads: reads.into(),
        }
    }

    /// These together with later ones.
    pub(super) fn and(mut self, later: Self) -> Self {
        if later.strongest_hundredths > self.strongest_hundredths {
            self.strongest_hundredths = later.strongest_hundredths;
            self.strongest_at_ms = later.strongest_at_ms;
        }
        self.weakest_hundredths = self.weakest_hundredths.min(later.weakest_hundredths);
        self.sum_of_hundredths = self
            .sum_of_hundredths
            .saturating_add(later.sum_of_hundredths);
        self.reads = self.reads.saturating_add(later.reads);
        self
    }

    /// The lowest level.
    pub fn weakest(&self) -> Dbm {
        Dbm::from_hundredths(self.weakest_hundredths)
    }

    /// The mean of the levels in dBm, which is not the level of the mean power.
    pub fn mean(&self) -> Dbm {
        let hundredths = self.sum_of_hundredths as f64 / self.reads.max(1) as f64;
        Dbm::from_hundredths(hundredths.round() as i16)
    }

    /// The highest level.
    pub fn strongest(&self) -> Dbm {
        Dbm::from_hundredths(self.strongest_hundredths)
    }

    /// When the highest level was first reached.
    pub fn strongest_at(&self) -> Timestamp {
        Timestamp(self.strongest_at_ms)
    }

    /// How many reads these figures cover. Reads that an earlier release stored are not among them.
    pub fn reads(&self) -> u64 {
        self.reads
    }
}
