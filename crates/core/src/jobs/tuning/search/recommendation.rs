//! What a search comes to, with its evidence.

use std::time::Duration;

use super::{Searching, bench::Attempt};
use crate::{gen2::Session, jobs::settings::configure::Edits};

/// One setting, as it is and as it should be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Its name for people.
    pub label: &'static str,
    /// Its present value, in words.
    pub present: String,
    /// The recommended one, which may be the same.
    pub recommended: String,
}

/// The trials of one combination of settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// What they were to show.
    pub stage: &'static str,
    /// The value of each setting, in the order of [`Recommendation::changes`].
    pub settings: Vec<String>,
    /// How many trials there were.
    pub runs: usize,
    /// The fewest wanted tags that any of them found.
    pub found: usize,
    /// The most strays. A trial that ends with the last wanted tag may miss some.
    pub strays: usize,
    /// The mean time until every wanted tag was seen. `None` unless each trial saw them all.
    pub time_to_all: Option<Duration>,
    /// Over all of them.
    pub reads_a_second: f64,
}

/// The settings that a search recommends. None of them has been left in the reader.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recommendation {
    /// Each setting that was searched.
    pub changes: Vec<Change>,
    /// The reader's settings that have to change, for `Configuration::apply`.
    pub edits: Edits,
    /// The session, with target A, for the inventory's options.
    pub session: Option<Session>,
    /// How many tags the settings were chosen for.
    pub wanted: usize,
    /// Sentences on the margin, and on what could not be reached or tried.
    pub remarks: Vec<String>,
    /// Every trial, in the order in which they ran.
    pub evidence: Vec<Evidence>,
}

impl Searching<'_> {
    pub(super) fn recommend(mut self) -> Recommendation {
        let knobs = self.bench.knobs;
        let pairs = knobs
            .in_words(knobs.present)
            .into_iter()
            .zip(knobs.in_words(self.best));
        let change = |((label, present), (_, recommended))| Change {
            label,
            present,
            recommended,
        };
        if matches!(self.best.session, Some(Session::S2 | Session::S3)) {
            self.remarks.push(
                "In this session a tag answers once, and then stays quiet until it has been out \
                 of the field for a while."
                    .into(),
            );
        }
        Recommendation {
            changes: pairs.map(change).collect(),
            edits: knobs.edits(self.best),
            session: self.best.session,
            wanted: self.bench.goal.len(),
            evidence: self
                .bench
                .attempts
                .iter()
                .map(|attempt| self.evidence(attempt))
                .collect(),
            remarks: self.remarks,
        }
    }

    fn evidence(&self, attempt: &Attempt) -> Evidence {
        let bench = &self.bench;
        let hearings = || attempt.hearings.iter();
        let runs = attempt.hearings.len();
        let most_missed = hearings().map(|hearing| bench.missed(hearing)).max();
        let times: Option<Duration> = hearings().map(|hearing| bench.time_to_all(hearing)).sum();
        let reads: u64 = hearings().map(|hearing| hearing.reads).sum();
        let seconds: f64 = hearings().map(|hearing| hearing.length.as_secs_f64()).sum();
        let words = bench.knobs.in_words(attempt.candidate);
        Evidence {
            stage: attempt.stage,
            settings: words.into_iter().map(|(_, value)| value).collect(),
            runs,
            found: bench.goal.len() - most_missed.unwrap_or(0),
            strays: hearings()
                .map(|hearing| self.strays(hearing))
                .max()
                .unwrap_or(0),
            time_to_all: times.map(|sum| sum / runs as u32),
            reads_a_second: if seconds > 0.0 {
                reads as f64 / seconds
            } else {
                0.0
            },
        }
    }
}
