//! Noticing that a reader has lost its range in mid-run, while its frames stay valid.
//!
//! A falling read rate alone proves nothing, since tags are taken away all the time. What tells the
//! two apart is the tags that are still heard. If they come in as strongly and as often as before,
//! the others have merely left. The thresholds are rules of thumb.

mod passing;
mod seconds;
mod standing;

use self::{passing::PassingTags, seconds::Seconds, standing::StandingTags};
use super::tally::Tally;
use crate::units::Timestamp;

/// A longer gap between two looks means that the computer slept, or that its clock was set.
const LONGEST_GAP_MS: u64 = 120_000;

/// What has gone wrong with the reads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Symptom {
    /// Fewer tags answer, and those are weaker than before, by so many dB.
    Weaker(f64),
    /// The same tags answer, far less often.
    Slower,
    /// No tag answers. That is no alarm, since they may all have been taken away.
    Silent,
}

impl Symptom {
    /// Whether it cannot be explained by tags that were taken away.
    pub fn is_alarm(self) -> bool {
        self != Self::Silent
    }

    /// The likely causes, as sentences.
    pub fn causes(self) -> &'static str {
        match self {
            Self::Weaker(_) => {
                "Likely causes are a loose or damaged antenna cable, an antenna that was moved or \
                 has water or metal on it, or a reader that has cut its power because of heat or a \
                 weak supply."
            }
            Self::Slower => {
                "Likely causes are a reader that is overheating, another transmitter nearby, or \
                 a bad USB or serial cable."
            }
            Self::Silent => {
                "If the tags are still there, check the antenna and its cable. In sessions S2 and \
                 S3, a tag that has been read stays quiet."
            }
        }
    }
}

/// A fall in the reads that has lasted some seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collapse {
    /// When it began, to the second.
    pub since: Timestamp,
    /// What it looks like.
    pub symptom: Symptom,
    /// A usual second before it.
    pub before: Pace,
    /// A second of it.
    pub during: Pace,
}

/// What one second brought.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pace {
    /// How many reads.
    pub reads: u32,
    /// How many different tags.
    pub tags: u32,
}

/// Follows one run of an inventory. Make a new one whenever the reader's settings change, the run
/// is paused or the tally is replaced.
pub struct RateWatch {
    seconds: Seconds,
    standing: StandingTags,
    passing: PassingTags,
    last_look: Timestamp,
    reports_seen: u64,
}

impl RateWatch {
    /// Begins with the reads that come after this moment.
    pub fn new(tally: &Tally, now: Timestamp) -> Self {
        Self {
            seconds: Seconds::starting(now),
            standing: StandingTags::default(),
            passing: PassingTags::default(),
            last_look: now,
            reports_seen: tally.log().reports_ever(),
        }
    }

    /// Takes in the tally's new reads, and returns the collapse that is going on, if any.
    pub fn look(&mut self, tally: &Tally, now: Timestamp) -> Option<Collapse> {
        if now < self.last_look || now.0 > self.last_look.0 + LONGEST_GAP_MS {
            *self = Self::new(tally, now);
        }
        for report in tally.log().since(self.reports_seen) {
            self.close_seconds_before(report.at.min(now));
            self.seconds.count(report);
        }
        self.close_seconds_before(now);
        self.reports_seen = tally.log().reports_ever();
        self.last_look = now;

        let collapses = [self.standing.collapse(), self.passing.collapse()];
        let alarm = collapses
            .into_iter()
            .flatten()
            .find(|collapse| collapse.symptom.is_alarm());
        alarm.or(self.standing.collapse())
    }

    fn close_seconds_before(&mut self, moment: Timestamp) {
        while let Some(second) = self.seconds.close_if_over(moment) {
            self.standing.take(second);
            self.passing.take(second);
            self.seconds.is_learning = !self.standing.is_in_doubt();
        }
    }
}
