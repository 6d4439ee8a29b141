//! Sums a run's reads up, second by second.

use super::Pace;
use crate::{jobs::stock::read_log::Logged, units::Timestamp};

const SECOND_MS: u64 = 1000;
/// A tag that has not been heard for this long arrives anew.
const SECONDS_UNTIL_GONE: u32 = 20;
/// A tag's usual level moves by this share towards each second's, so a sudden fall stands out.
const LEARNING_RATE: f32 = 1.0 / 16.0;

/// One second of a run.
#[derive(Clone, Copy, Default)]
pub(super) struct Second {
    pub began: Timestamp,
    pub pace: Pace,
    /// How many tags have arrived: for the first time in this run, or on a further lap.
    pub new_tags: u32,
    /// In dBm.
    pub strongest: Option<f64>,
    /// Over the tags that had been heard before: how far below its usual level each one was.
    sum_of_losses_db: f64,
    losses: u32,
}

impl Second {
    /// How much weaker than usual the tags were, in dB. `None` if none had a usual level.
    pub fn loss_db(&self) -> Option<f64> {
        (self.losses > 0).then(|| self.sum_of_losses_db / f64::from(self.losses))
    }
}

/// The middle one of some values, or zero if there are none.
pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The pace of a usual one of these seconds.
pub(super) fn usual_pace<'a>(seconds: impl Iterator<Item = &'a Second> + Clone) -> Pace {
    Pace {
        reads: median(seconds.clone().map(|second| second.pace.reads.into())) as u32,
        tags: median(seconds.map(|second| second.pace.tags.into())) as u32,
    }
}

#[derive(Clone, Copy, Default)]
struct Heard {
    /// The number of the last second in which it was heard. Zero if it has not been.
    second: u32,
    usual_dbm: Option<f32>,
}

/// The second that is going on, and what is remembered of each tag.
pub(super) struct Seconds {
    present: Second,
    /// Counted from 1.
    number: u32,
    /// By the tags' positions in the tally.
    tags: Vec<Heard>,
    /// Whether the levels that are heard now may become the usual ones.
    pub is_learning: bool,
}

impl Seconds {
    pub fn starting(began: Timestamp) -> Self {
        Self {
            present: Second {
                began,
                ..Second::default()
            },
            number: 1,
            tags: Vec::new(),
            is_learning: true,
        }
    }

    /// Returns the present second and begins the next, if it has ended by that moment.
    pub fn close_if_over(&mut self, moment: Timestamp) -> Option<Second> {
        let end = Timestamp(self.present.began.0 + SECOND_MS);
        if moment < end {
            return None;
        }
        self.number += 1;
        let next = Second {
            began: end,
            ..Second::default()
        };
        Some(std::mem::replace(&mut self.present, next))
    }

    pub fn count(&mut self, report: &Logged) {
        let second = &mut self.present;
        let level = report.rssi().map(|level| level.value());
        second.pace.reads += u32::from(report.count);
        if level > second.strongest {
            second.strongest = level;
        }

        let position = report.position as usize;
        if position >= self.tags.len() {
            self.tags.resize(position + 1, Heard::default());
        }
        let tag = &mut self.tags[position];
        // Only a tag's first read of each second is weighed, so that every tag counts the same.
        if tag.second == self.number {
            return;
        }
        second.new_tags +=
            u32::from(tag.second == 0 || self.number - tag.second > SECONDS_UNTIL_GONE);
        second.pace.tags += 1;
        tag.second = self.number;

        let Some(level) = level.map(|level| level as f32) else {
            return;
        };
        let Some(usual) = &mut tag.usual_dbm else {
            tag.usual_dbm = Some(level);
            return;
        };
        second.sum_of_losses_db += f64::from(*usual - level);
        second.losses += 1;
        if self.is_learning {
            *usual += LEARNING_RATE * (level - *usual);
        }
    }
}
