//! Runs the search's short trials, within its time and its power limit, and keeps what they heard.

use std::{collections::BTreeSet, time::Duration};

use super::knobs::{Candidate, Knobs, Q};
use crate::{
    gen2::{Epc, Session, Target},
    jobs::{
        running::{undo::Undo, watch::Watch},
        settings::configure::Configuration,
        tuning::hearing::{Hearing, listen, wake_tags},
    },
    reader::{InventoryOptions, Reader, ReaderError},
};

/// No trial begins that could end later than this, which leaves time to wake the tags and to put
/// the settings back.
pub(super) const TIME_LIMIT: Duration = Duration::from_secs(53);

/// A census is complete once no new tag has answered for this long.
const CENSUS_QUIET: Duration = Duration::from_millis(800);

/// A step of the search.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub name: &'static str,
    /// Counted from the start of the search. Time that one stage leaves goes to the next.
    pub ends: Duration,
}

/// When a trial ends, if that is before its time is up.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Until {
    /// It takes all its time, so that strays have their chance too.
    TimeIsUp,
    AllAreFound,
    NoNewTag,
}

/// The trials of one candidate in one stage.
pub(super) struct Attempt {
    pub stage: &'static str,
    pub candidate: Candidate,
    pub hearings: Vec<Hearing>,
}

/// Why a trial was not run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Skipped {
    NoTime,
    /// The reader did not take one of the candidate's values.
    Refused,
}

pub(super) struct Bench<'a> {
    pub reader: &'a mut dyn Reader,
    pub undo: &'a Undo,
    pub watch: &'a Watch,
    pub knobs: &'a Knobs,
    pub configuration: Configuration,
    pub options: InventoryOptions,
    pub began: Duration,
    /// The tags that are wanted, and that have been heard at all.
    pub goal: BTreeSet<Epc>,
    /// A Q that the whole field is known to get through with.
    pub roomy_q: Option<Q>,
    pub attempts: Vec<Attempt>,
    /// The most that setting up, stopping and waking the tags have added to a trial.
    pub overhead: Duration,
}

impl Bench<'_> {
    pub fn elapsed(&mut self) -> Duration {
        self.reader.link().now() - self.began
    }

    /// How many of the goal's tags a trial did not hear.
    pub fn missed(&self, hearing: &Hearing) -> usize {
        self.goal
            .iter()
            .filter(|epc| !hearing.tags.contains_key(epc))
            .count()
    }

    /// When the last of the goal's tags was heard. `None` if any was not.
    pub fn time_to_all(&self, hearing: &Hearing) -> Option<Duration> {
        let mut firsts = self
            .goal
            .iter()
            .map(|epc| Some(hearing.tags.get(epc)?.first));
        firsts.try_fold(Duration::ZERO, |latest, first| Some(latest.max(first?)))
    }

    /// One trial, of `longest` at most.
    pub async fn run(
        &mut self,
        stage: Stage,
        candidate: Candidate,
        longest: Duration,
        until: Until,
    ) -> Result<Result<Hearing, Skipped>, ReaderError> {
        let start = self.elapsed();
        if start + longest + self.overhead > stage.ends {
            return Ok(Err(Skipped::NoTime));
        }
        let words = self.knobs.in_words(candidate);
        let settings: Vec<_> = words
            .iter()
            .map(|(label, value)| format!("{label} {value}"))
            .collect();
        let doing = format!("{}: {}", stage.name, settings.join(", "));
        if !self
            .watch
            .proceed(start.div_duration_f64(TIME_LIMIT), &doing)
        {
            return Err(ReaderError::Cancelled);
        }
        self.wake_tags(candidate).await?;
        if !self.set(candidate).await? {
            return Ok(Err(Skipped::Refused));
        }

        let hearing = self.listen(candidate, longest, until).await?;

        if self.watch.is_cancelled() {
            return Err(ReaderError::Cancelled);
        }
        let taken = self.elapsed() - start;
        self.overhead = self
            .overhead
            .max(taken.saturating_sub(hearing.length.min(longest)));
        self.keep(stage, candidate, hearing.clone());
        Ok(Ok(hearing))
    }

    /// Has every tag that this candidate can reach ready to answer in its session.
    pub async fn wake_tags(&mut self, candidate: Candidate) -> Result<(), ReaderError> {
        let Some(session) = candidate.session.filter(|&session| session != Session::S0) else {
            return Ok(());
        };
        // The candidate's own Q may be one that no tag gets through with.
        let roomy = Candidate {
            q: self.roomy_q.or(candidate.q),
            ..candidate
        };
        if self.set(roomy).await? {
            wake_tags(self.reader, self.watch, &self.options, session).await?;
        }
        Ok(())
    }

    /// False unless the reader then holds exactly the candidate's values. Each is read anew, since
    /// a restart drops those that were not saved, and the saved power may be above the limit.
    pub async fn set(&mut self, candidate: Candidate) -> Result<bool, ReaderError> {
        for (key, value) in self.knobs.values(candidate) {
            let change = self
                .undo
                .change(self.reader, &mut self.configuration, key, value.clone());
            match change.await {
                Ok(held) if held == value => {}
                // Some models have fewer values than their manual.
                Ok(_) | Err(ReaderError::Refused(_)) => return Ok(false),
                Err(error) => return Err(error),
            }
        }
        Ok(true)
    }

    async fn listen(
        &mut self,
        candidate: Candidate,
        longest: Duration,
        until: Until,
    ) -> Result<Hearing, ReaderError> {
        let options = InventoryOptions {
            session: candidate.session.map(|session| (session, Target::A)),
            ..self.options.clone()
        };
        let mut unheard: Vec<Epc> = self.goal.iter().copied().collect();
        let mut goes_on = |hearing: &Hearing| {
            while unheard
                .pop_if(|epc| hearing.tags.contains_key(epc))
                .is_some()
            {}
            let is_over = match until {
                Until::TimeIsUp => false,
                Until::AllAreFound => unheard.is_empty(),
                Until::NoNewTag => hearing.time_without_news() >= CENSUS_QUIET,
            };
            !is_over && hearing.length < longest && !self.watch.is_cancelled()
        };
        listen(self.reader, &options, &mut goes_on, &mut drop).await
    }

    fn keep(&mut self, stage: Stage, candidate: Candidate, hearing: Hearing) {
        match self.attempts.last_mut() {
            Some(last) if last.stage == stage.name && last.candidate == candidate => {
                last.hearings.push(hearing)
            }
            _ => self.attempts.push(Attempt {
                stage: stage.name,
                candidate,
                hearings: vec![hearing],
            }),
        }
    }

    /// What all trials so far have heard.
    pub fn hearings(&self) -> impl Iterator<Item = &Hearing> {
        self.attempts.iter().flat_map(|attempt| &attempt.hearings)
    }
}
