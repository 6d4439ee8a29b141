//! Finding the best settings for a read zone, by short trials.
//!
//! A minute is too short for every combination, so one setting is settled after another:
//!
//! 1. **Survey** (`survey`), at the highest power allowed. It finds a Q that the tags get through
//!    with, and which of the wanted tags can be heard at all. Those are the goal.
//! 2. **Session** (`race`). The quickest one makes the remaining trials short.
//! 3. **Power** (`power`). Halving finds the lowest that reaches the goal, and a margin is added.
//! 4. **Q and link profile** (`race`), at that power, where fewer tags compete.
//! 5. **A last check** of the whole.
//!
//! A setting gives way only to one that is clearly better, so chance changes little.

mod bench;
mod knobs;
mod power;
mod race;
mod recommendation;
mod survey;

use std::{collections::BTreeSet, time::Duration};

pub use self::recommendation::{Change, Evidence, Recommendation};
use self::{
    bench::{Bench, Stage, TIME_LIMIT, Until},
    knobs::{Candidate, Knobs, Q},
};
use crate::{
    gen2::Epc,
    jobs::{
        list::List,
        running::{undo::Undo, watch::Watch},
        settings::configure::Configuration,
    },
    reader::{InventoryOptions, Reader, ReaderError},
};

const fn stage(name: &'static str, ends_after_seconds: u64) -> Stage {
    Stage {
        name,
        ends: Duration::from_secs(ends_after_seconds),
    }
}

const AS_IT_IS: Stage = stage("As it is now", 10);
const SURVEY: Stage = stage("Survey", 20);
const SESSION: Stage = stage("Session", 27);
const LOWEST_POWER: Stage = stage("Lowest power", 41);
const MARGIN: Stage = stage("Margin and strays", 46);
const BEST_Q: Stage = stage("Q", 45);
const PROFILE: Stage = stage("Link profile", 47);
const PROFILE_MARGIN: Stage = stage("Margin with that profile", 49);
const LAST_CHECK: Stage = stage("Recommended", TIME_LIMIT.as_secs());

/// A trial that is to show the strays lasts at least this long.
const STRAY_TIME: Duration = Duration::from_millis(1500);

/// What the best settings are sought for.
#[derive(Clone, Debug)]
pub struct Search {
    /// The tags that should be found. Without a list, it is those that answer steadily at the
    /// highest power.
    pub expected: Option<List>,
    /// No trial uses more power, in dBm.
    pub highest_dbm: f64,
    /// The antennas and the filter to use, and the session that is in use now.
    pub options: InventoryOptions,
}

/// A search that is under way.
struct Searching<'a> {
    search: &'a Search,
    bench: Bench<'a>,
    /// The best candidate so far.
    best: Candidate,
    /// How long a trial gets to find the whole goal.
    patience: Duration,
    /// The lowest power at which it has been found.
    least_dbm: Option<f64>,
    remarks: Vec<String>,
}

impl Search {
    /// Runs the trials, which takes a minute at most, and puts every setting back. It never changes
    /// the region or the frequencies, and sends no command that saves.
    pub async fn run(
        &self,
        reader: &mut dyn Reader,
        undo: &Undo,
        watch: &Watch,
    ) -> Result<Recommendation, ReaderError> {
        let outcome = self.run_trials(reader, undo, watch).await;
        undo.finish(reader, outcome).await
    }

    async fn run_trials(
        &self,
        reader: &mut dyn Reader,
        undo: &Undo,
        watch: &Watch,
    ) -> Result<Recommendation, ReaderError> {
        let began = reader.link().now();
        let configuration = Configuration::read(reader).await?;
        let knobs = Knobs::of(reader, &configuration, &self.options).await?;
        // The other modes report late, or take no session.
        let modes = reader.info().capabilities.modes;
        let options = InventoryOptions {
            mode: modes.first().copied().unwrap_or_default(),
            ..self.options.clone()
        };
        let bench = Bench {
            reader,
            undo,
            watch,
            knobs: &knobs,
            configuration,
            options,
            began,
            goal: BTreeSet::new(),
            roomy_q: None,
            attempts: Vec::new(),
            overhead: Duration::ZERO,
        };
        let mut searching = Searching {
            search: self,
            bench,
            best: knobs.present,
            patience: race::LONGEST_PATIENCE,
            least_dbm: None,
            remarks: knobs.remarks.clone(),
        };

        searching.survey().await?;
        searching.choose_session().await?;
        searching.choose_power().await?;
        searching.choose_q().await?;
        searching.choose_profile().await?;
        searching.check().await?;
        // The inventory that the user starts next should find them all too.
        searching.bench.wake_tags(searching.best).await?;
        Ok(searching.recommend())
    }
}

impl Searching<'_> {
    fn is_stray(&self, epc: &Epc) -> bool {
        match &self.search.expected {
            Some(list) => !self.bench.goal.contains(epc) && !list.expects(epc),
            None => !self.bench.goal.contains(epc),
        }
    }

    async fn choose_session(&mut self) -> Result<(), ReaderError> {
        let knobs = self.bench.knobs;
        let with = |session| Candidate {
            session,
            ..self.best
        };
        let mut candidates = vec![with(knobs.present.session)];
        // The last is the one that large fields need, and those leave time for few trials.
        candidates.extend(
            knobs
                .sessions
                .iter()
                .rev()
                .map(|&session| with(Some(session))),
        );
        let preferred = candidates[0];
        if let Some(winner) = self.race(SESSION, preferred, candidates).await?.first() {
            self.best = winner.candidate;
            self.patience = race::patience_after(winner.time);
        }
        Ok(())
    }

    async fn choose_q(&mut self) -> Result<(), ReaderError> {
        let knobs = self.bench.knobs;
        if self.best.q.is_none() {
            return Ok(());
        }
        // Strays take slots too.
        let at_this_power = self
            .bench
            .attempts
            .iter()
            .filter(|attempt| attempt.candidate.dbm == self.best.dbm);
        let hearings = at_this_power.flat_map(|attempt| &attempt.hearings);
        let tags = hearings
            .map(|hearing| hearing.tags.len())
            .max()
            .unwrap_or(0);

        let with = |q| Candidate { q, ..self.best };
        let preferred = with(knobs.present.q);
        let mut candidates = vec![self.best, preferred];
        candidates.extend([0, -1, 1].map(|steps| with(Some(Q::fitting(tags, steps)))));
        if knobs.has_dynamic_q() {
            candidates.push(with(Some(Q::Dynamic)));
        }
        if let Some(winner) = self.race(BEST_Q, preferred, candidates).await?.first() {
            self.best = winner.candidate;
        }
        Ok(())
    }

    /// A faster profile needs a stronger answer, so it also has to keep the margin.
    async fn choose_profile(&mut self) -> Result<(), ReaderError> {
        let with = |code| Candidate {
            profile: Some(code),
            ..self.best
        };
        let mut candidates = vec![self.best];
        candidates.extend(
            self.bench
                .knobs
                .profiles
                .iter()
                .map(|choice| with(choice.code)),
        );
        for runner in self.race(PROFILE, self.best, candidates).await? {
            if runner.candidate == self.best {
                break;
            }
            let without_margin = Candidate {
                dbm: self.least_dbm.or(self.best.dbm),
                ..runner.candidate
            };
            if self.finds_all(PROFILE_MARGIN, without_margin).await? == Ok(true) {
                self.best = runner.candidate;
                break;
            }
        }
        Ok(())
    }

    async fn check(&mut self) -> Result<(), ReaderError> {
        let length = self.patience.max(STRAY_TIME);
        let Ok(hearing) = self
            .bench
            .run(LAST_CHECK, self.best, length, Until::TimeIsUp)
            .await?
        else {
            self.remarks
                .push("These settings were not checked together.".into());
            return Ok(());
        };
        let missed = self.bench.missed(&hearing);
        if missed > 0 {
            self.remarks.push(format!(
                "The last check missed {missed} of the wanted tags in {:.1} s. Run a longer \
                 trial before you rely on these settings.",
                length.as_secs_f64()
            ));
        }
        let strays = self.strays(&hearing);
        if strays > 0 {
            self.remarks.push(format!(
                "Strays that still answer: {strays}. Move them, shield them or turn the antenna \
                 away."
            ));
        }
        Ok(())
    }
}
