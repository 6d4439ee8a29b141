//! Running trials, and keeping them.

use std::{ops::RangeInclusive, sync::Arc, time::Duration};

use backscatter_core::{
    jobs::{
        session::Radio,
        tuning::{Comparison, Trial, TrialPlan},
    },
    reader::{Reader, ReaderError},
};
use leptos::{prelude::*, task::spawn_local};

use crate::{
    browser::time::now,
    state::{
        App,
        jobs::JobContext,
        storage::{Change, numbered},
        workspace::Space,
    },
};

const SECONDS: RangeInclusive<f64> = 1.0..=3600.0;
const LONGEST_NAME: usize = 80;

/// A trial that is kept.
#[derive(Clone)]
pub struct Kept {
    /// Its place in storage.
    pub number: usize,
    pub trial: Arc<Trial>,
    /// Whether it is among those that are set side by side.
    pub is_compared: bool,
}

/// The trials of each workspace, oldest first. They are loaded when they are first looked at.
#[derive(Default)]
pub struct Trials {
    by_space: RwSignal<[Option<Vec<Kept>>; Space::ALL.len()]>,
}

fn prefix(space: Space) -> String {
    format!("{}/trials/", space.name())
}

impl App {
    /// The trials of the workspace that is on show.
    pub fn kept_trials(&self) -> Vec<Kept> {
        let space = self.workspace.space.get();
        self.trials.by_space.read()[space as usize]
            .clone()
            .unwrap_or_default()
    }

    /// Asks something of the trials that are set side by side.
    pub fn compare<T>(&self, ask: impl FnOnce(&Comparison) -> T) -> T {
        let kept = self.kept_trials();
        let compared = kept.iter().filter(|kept| kept.is_compared);
        ask(&Comparison::new(
            compared.map(|kept| &*kept.trial).collect(),
        ))
    }

    fn change_trials(&self, space: Space, change: impl FnOnce(&mut Vec<Kept>)) {
        change(self.trials.by_space.write()[space as usize].get_or_insert_default());
    }

    /// Loads a workspace's trials, unless they are loaded.
    pub async fn load_trials(&self, space: Space) {
        let is_loaded = || self.trials.by_space.read_untracked()[space as usize].is_some();
        if is_loaded() {
            return;
        }
        let mut loaded = Vec::new();
        for (key, bytes) in self.storage.read(&prefix(space)).await {
            loaded.extend(
                self.storage
                    .understood(Trial::open(&bytes))
                    .map(|trial| Kept {
                        number: key.parse().unwrap_or(0),
                        trial: trial.into(),
                        is_compared: true,
                    }),
            );
        }
        if !is_loaded() {
            self.change_trials(space, |all| *all = loaded);
        }
    }

    /// Runs a trial with the inventory's options, and keeps it. Its tags go into the inventory too.
    pub async fn run_trial(&'static self, name: &str, seconds: &str) -> Option<()> {
        let space = self.workspace.space.get_untracked();
        self.load_trials(space).await;
        let name = self.notices.or_fail(untrack(|| self.trial_name(name)))?;
        let length = self.notices.or_fail(trial_length(seconds))?;
        let plan = TrialPlan {
            name,
            length,
            options: self.prepare_to_tune().await?,
            expected: self.expected_list(),
        };

        let run = async move |reader: &mut dyn Reader, job: JobContext| match plan
            .run(reader, &job.watch, now, &mut |event| {
                self.inventory.take(event)
            })
            .await
        {
            Err(ReaderError::Cancelled) => Ok(None),
            outcome => outcome.map(Some),
        };
        let mut trial = self
            .jobs
            .attempt("Preparing the trial", Radio::On, run)
            .await??;
        trial.is_simulated = space == Space::Simulated;
        self.keep_trial(space, trial.into());
        Some(())
    }

    /// The name that a trial gets if it is given none.
    pub fn next_trial_name(&self) -> String {
        let kept = self.kept_trials();
        let mut names = (kept.len() + 1..).map(|number| format!("Trial {number}"));
        names
            .find(|name| kept.iter().all(|kept| kept.trial.name != *name))
            .unwrap_or_default()
    }

    fn trial_name(&self, typed: &str) -> Result<String, String> {
        let name = typed.trim();
        if name.is_empty() {
            Ok(self.next_trial_name())
        } else if name.chars().count() > LONGEST_NAME {
            Err(format!(
                "A trial's name has {LONGEST_NAME} characters at most."
            ))
        } else if self
            .kept_trials()
            .iter()
            .any(|kept| kept.trial.name == name)
        {
            Err(format!("There is a trial named “{name}” already."))
        } else {
            Ok(name.into())
        }
    }

    fn keep_trial(&self, space: Space, trial: Arc<Trial>) {
        self.change_trials(space, |all| {
            let number = all.last().map_or(0, |last| last.number + 1);
            let key = numbered(&prefix(space), number);
            self.storage
                .save(vec![Change::Put(key, trial.to_json().into())]);
            all.push(Kept {
                number,
                trial,
                is_compared: true,
            });
        });
    }

    /// Takes a trial into the comparison, or out of it.
    pub fn set_compared(&self, number: usize, is_compared: bool) {
        self.change_trials(self.workspace.space.get_untracked(), |all| {
            for kept in all.iter_mut().filter(|kept| kept.number == number) {
                kept.is_compared = is_compared;
            }
        });
    }

    /// Deletes a trial, and offers to bring it back.
    pub fn delete_trial(&'static self, deleted: &Kept) {
        let space = self.workspace.space.get_untracked();
        self.change_trials(space, |all| {
            all.retain(|kept| kept.number != deleted.number)
        });
        self.storage.save(vec![Change::delete(&numbered(
            &prefix(space),
            deleted.number,
        ))]);

        let trial = deleted.trial.clone();
        let news = format!("Deleted the trial “{}”.", trial.name);
        self.notices
            .offer_undo(news, move || self.keep_trial(space, trial.clone()));
    }

    /// Keeps the trials of whichever workspace is on show loaded, while the present view lasts.
    pub fn follow_trials(&'static self) {
        Effect::new(move || spawn_local(self.load_trials(self.workspace.space.get())));
    }
}

fn trial_length(typed: &str) -> Result<Duration, &'static str> {
    let seconds = typed
        .trim()
        .parse()
        .ok()
        .filter(|seconds| SECONDS.contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("A trial lasts from 1 to 3,600 seconds.")
}
