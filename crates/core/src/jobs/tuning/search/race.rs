//! Which of some candidates finds all the wanted tags soonest.

use std::time::Duration;

use super::{
    Searching,
    bench::{Skipped, Stage, Until},
    knobs::Candidate,
};
use crate::reader::ReaderError;

/// The last tag turns up by chance, so each candidate runs several times if there is time.
const MOST_RUNS: usize = 6;
const LONGEST_TURN: Duration = Duration::from_millis(2500);

/// A candidate is clearly quicker than the preferred one if it takes less than this share of its
/// time, and gains at least that much.
const CLEARLY_QUICKER: f64 = 0.75;
const LEAST_GAIN: Duration = Duration::from_millis(25);

/// A later trial gets this many times the winner's time, within these limits.
const PATIENCE_FACTOR: u32 = 3;
const SHORTEST_PATIENCE: Duration = Duration::from_secs(1);
pub(super) const LONGEST_PATIENCE: Duration = Duration::from_secs(4);

/// How a candidate did, as the mean of its runs.
#[derive(Clone, Copy)]
pub(super) struct Runner {
    pub candidate: Candidate,
    /// Rounded, so that one miss in many runs counts only as a slow run.
    missed: usize,
    /// A run that missed a tag counts with all the time that it had.
    pub time: Duration,
}

/// How long a trial gets before a tag counts as missed, where all are known to be found in this
/// time.
pub(super) fn patience_after(time: Duration) -> Duration {
    (PATIENCE_FACTOR * time).clamp(SHORTEST_PATIENCE, LONGEST_PATIENCE)
}

impl Runner {
    /// Lower is better.
    fn rank(&self, preferred: Candidate) -> (usize, Duration) {
        let time = if self.candidate == preferred {
            self.time
                .mul_f64(CLEARLY_QUICKER)
                .min(self.time.saturating_sub(LEAST_GAIN))
        } else {
            self.time
        };
        (self.missed, time)
    }
}

impl Searching<'_> {
    /// Tries the candidates in their order while there is time, and returns them with the best
    /// first. `preferred` is beaten only clearly.
    pub(super) async fn race(
        &mut self,
        stage: Stage,
        preferred: Candidate,
        offered: Vec<Candidate>,
    ) -> Result<Vec<Runner>, ReaderError> {
        let mut candidates = Vec::new();
        for candidate in offered {
            if !candidates.contains(&candidate) {
                candidates.push(candidate);
            }
        }
        let mut runners = Vec::new();
        if candidates.len() < 2 {
            return Ok(runners);
        }

        let mut is_short_of_time = false;
        for (position, &candidate) in candidates.iter().enumerate() {
            let time_left = stage.ends.saturating_sub(self.bench.elapsed());
            // One share is kept back, since a run begins only if it could take all its time.
            let turn = time_left / (candidates.len() - position + 1) as u32;
            match self
                .take_turn(stage, candidate, turn.min(LONGEST_TURN))
                .await?
            {
                Ok(runner) => runners.push(runner),
                Err(skipped) => is_short_of_time |= skipped == Skipped::NoTime,
            }
        }
        if is_short_of_time {
            self.remarks.push(format!(
                "{}: there was no time to try every value.",
                stage.name
            ));
        }
        runners.sort_by_key(|runner| runner.rank(preferred));
        Ok(runners)
    }

    async fn take_turn(
        &mut self,
        stage: Stage,
        candidate: Candidate,
        turn: Duration,
    ) -> Result<Result<Runner, Skipped>, ReaderError> {
        let end = self.bench.elapsed() + turn;
        let mut runs = 0;
        let mut missed = 0;
        let mut time = Duration::ZERO;
        while runs == 0 || (runs < MOST_RUNS && self.bench.elapsed() < end) {
            let hearing = match self
                .bench
                .run(stage, candidate, self.patience, Until::AllAreFound)
                .await?
            {
                Ok(hearing) => hearing,
                Err(skipped) if runs == 0 => return Ok(Err(skipped)),
                Err(_) => break,
            };
            runs += 1;
            missed += self.bench.missed(&hearing);
            time += self.bench.time_to_all(&hearing).unwrap_or(hearing.length);
        }
        Ok(Ok(Runner {
            candidate,
            missed: (missed as f64 / runs as f64).round() as usize,
            time: time / runs as u32,
        }))
    }

    /// Whether one trial finds the whole goal.
    pub(super) async fn finds_all(
        &mut self,
        stage: Stage,
        candidate: Candidate,
    ) -> Result<Result<bool, Skipped>, ReaderError> {
        let hearing = self
            .bench
            .run(stage, candidate, self.patience, Until::AllAreFound)
            .await?;
        Ok(hearing.map(|hearing| self.bench.missed(&hearing) == 0))
    }
}
