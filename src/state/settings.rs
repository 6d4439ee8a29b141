//! The reader's settings, and the edits that wait for Apply.

use std::collections::BTreeMap;

use backscatter_core::{
    jobs::{
        configure::{Configuration, Edits, Outcome},
        session::Radio,
    },
    reader::{Action, Persistence, Reader, Setting, Value},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    connection::Connection,
    jobs::{JobContext, Jobs},
    leak,
    notices::Notices,
};

/// What the user has entered for a setting.
#[derive(Clone, PartialEq)]
pub struct Edit {
    /// As typed, where it was.
    pub text: Option<String>,
    pub value: Result<Value, String>,
}

pub struct Settings {
    pub connection: &'static Connection,
    jobs: &'static Jobs,
    notices: &'static Notices,
    pub configuration: RwSignal<Option<Configuration>>,
    pub edits: RwSignal<BTreeMap<&'static str, Edit>>,
    pub outcomes: RwSignal<BTreeMap<&'static str, Outcome>>,
    /// 0 is saved, 1 is until power-off.
    pub keep: RwSignal<usize>,
}

impl Settings {
    pub fn new(
        connection: &'static Connection,
        jobs: &'static Jobs,
        notices: &'static Notices,
    ) -> &'static Self {
        let settings = leak(Self {
            connection,
            jobs,
            notices,
            configuration: RwSignal::default(),
            edits: RwSignal::default(),
            outcomes: RwSignal::default(),
            keep: RwSignal::default(),
        });
        connection.on_each(move |is_another_family| {
            settings.configuration.set(None);
            settings.outcomes.set(BTreeMap::new());
            if is_another_family {
                settings.edits.set(BTreeMap::new());
            }
        });
        settings
    }

    pub fn read(&'static self) {
        spawn_local(async move {
            let known = self.configuration.get_untracked();
            let read = self.jobs.attempt(
                "Reading the settings",
                Radio::Off,
                async move |reader, _| match known {
                    Some(mut known) => known.refresh(reader).await.map(|()| known),
                    None => Configuration::read(reader).await,
                },
            );
            read.await
                .into_iter()
                .for_each(|configuration| self.configuration.set(Some(configuration)));
        });
    }

    pub fn held(&self, key: &str) -> Option<Value> {
        self.configuration.read().as_ref()?.value(key).cloned()
    }

    /// The edited value, or else the reader's.
    pub fn shown(&self, key: &str) -> Option<Value> {
        self.edits
            .read()
            .get(key)
            .map_or_else(|| self.held(key), |edit| edit.value.clone().ok())
    }

    pub fn is_changed(&self, key: &str) -> bool {
        let can_be_checked = || {
            self.configuration
                .read()
                .as_ref()
                .and_then(|all| all.find(key))
                .is_some_and(|(held, _)| held.block.is_readable())
        };
        self.edits.read().get(key).is_some_and(|edit| {
            edit.value.as_ref().ok() != self.held(key).as_ref() || !can_be_checked()
        })
    }

    pub fn edit(&self, setting: &Setting, text: Option<String>, value: Result<Value, String>) {
        let implied = value
            .iter()
            .filter_map(|value| setting.choice(value))
            .flat_map(|choice| choice.implies.clone())
            .collect();
        self.adopt(implied);
        self.outcomes.write().remove(setting.key);
        self.edits.write().insert(setting.key, Edit { text, value });
    }

    pub fn adopt(&self, edits: Edits) {
        self.outcomes
            .write()
            .retain(|key, _| !edits.contains_key(key));
        self.edits
            .write()
            .extend(edits.into_iter().map(|(key, value)| {
                (
                    key,
                    Edit {
                        text: None,
                        value: Ok(value),
                    },
                )
            }));
    }

    fn persistence(&self) -> Persistence {
        [Persistence::Saved, Persistence::UntilPowerOff][self.keep.get()]
    }

    /// The settings that Apply would send.
    pub fn pending(&self) -> Vec<Setting> {
        let configuration = self.configuration.get().unwrap_or_default();
        let settings = configuration.blocks().iter().flat_map(|held| {
            held.block
                .settings
                .iter()
                .map(move |setting| (held, setting))
        });
        let to_save = self.persistence() == Persistence::Saved;
        settings
            .filter(|(held, setting)| {
                self.is_changed(setting.key) || (to_save && held.is_unsaved())
            })
            .map(|(_, setting)| setting.clone())
            .collect()
    }

    fn checked_edits(&self) -> Result<Edits, String> {
        let edited =
            |setting: Setting| Some((self.edits.read().get(setting.key)?.value.clone(), setting));
        let check = |(value, setting): (Result<Value, String>, Setting)| {
            Ok((
                setting.key,
                value.map_err(|why| format!("{}: {why}", setting.label))?,
            ))
        };
        self.pending()
            .into_iter()
            .filter_map(edited)
            .map(check)
            .collect()
    }

    pub fn apply(&'static self) {
        let (Some(edits), Some(mut configuration)) = (
            self.notices.or_fail(untrack(|| self.checked_edits())),
            self.configuration.get_untracked(),
        ) else {
            return;
        };
        let keep = untrack(|| self.persistence());
        let applied = self.edits.get_untracked();
        spawn_local(async move {
            let warning = edits
                .keys()
                .find_map(|key| configuration.find(key)?.0.block.warning);
            if let Some(warning) = warning
                && !self.notices.confirm("Send it anyway", warning, None).await
            {
                return;
            }
            let job = async move |reader: &mut dyn Reader, job: JobContext| {
                let outcomes = configuration
                    .apply_unless_cancelled(reader, &job.watch, &edits, keep)
                    .await;
                (outcomes, configuration)
            };
            if let Some((outcomes, configuration)) = self
                .jobs
                .run("Applying the settings", Radio::Off, job)
                .await
            {
                // What was typed meanwhile has not been sent, and waits for the next Apply.
                self.edits.write().retain(|key, edit| {
                    let has_failed = matches!(outcomes.get(key), Some(Outcome::Failed(_)));
                    has_failed || applied.get(key) != Some(edit)
                });
                self.report(&configuration, &outcomes);
                self.configuration.set(Some(configuration));
                self.outcomes.set(outcomes);
            }
        });
    }

    fn report(&self, configuration: &Configuration, outcomes: &BTreeMap<&'static str, Outcome>) {
        let complaint = |(key, outcome): (&&str, &Outcome)| {
            let label = configuration.find(key)?.1.label;
            match outcome {
                Outcome::Failed(error) => Some(format!("{label}: {error}")),
                Outcome::Differs => Some(format!(
                    "{label}: the reader holds {}.",
                    configuration.shown(key)?
                )),
                _ => None,
            }
        };
        match outcomes
            .iter()
            .filter_map(complaint)
            .collect::<Vec<_>>()
            .join(" ")
        {
            complaints if !complaints.is_empty() => self.notices.fail(
                format!("Not everything was applied. {complaints}"),
                "Each setting shows what became of it.",
            ),
            _ if outcomes
                .values()
                .any(|outcome| *outcome == Outcome::Unverified) =>
            {
                self.notices
                    .tell("Applied. Some settings cannot be read back.")
            }
            _ => self.notices.tell("Applied and read back."),
        }
    }

    pub fn perform(&'static self, action: &'static Action) {
        spawn_local(async move {
            if let Some(question) = action.question
                && !self.notices.confirm(action.label, question, None).await
            {
                return;
            }
            let job = async move |reader: &mut dyn Reader, _| {
                reader.perform(action).await?;
                // Reading would wake a reader that has just been put to rest.
                if action.restarts {
                    Configuration::read(reader).await.map(Some)
                } else {
                    Ok(None)
                }
            };
            if let Some(fresh) = self.jobs.attempt(action.label, Radio::Off, job).await {
                fresh
                    .into_iter()
                    .for_each(|fresh| self.configuration.set(Some(fresh)));
                self.outcomes.set(BTreeMap::new());
                self.notices.tell(format!("{}: done.", action.label));
            }
        });
    }
}
