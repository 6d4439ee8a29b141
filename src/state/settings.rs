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
    /// The value, or why the text is none.
    pub value: Result<Value, String>,
}

impl Edit {
    /// A value that was not typed.
    pub fn chosen(value: Value) -> Self {
        Self {
            text: None,
            value: Ok(value),
        }
    }
}

/// What came of an action.
#[derive(PartialEq)]
pub enum Performed {
    Done,
    Declined,
    Failed,
}

/// The Configuration page's settings. Each is known by its key.
pub struct Settings {
    pub connection: &'static Connection,
    jobs: &'static Jobs,
    notices: &'static Notices,
    /// What the reader holds. `None` until it has been read.
    pub configuration: RwSignal<Option<Configuration>>,
    /// Until then, what the Inventory has read and written of it.
    partial: StoredValue<Option<Configuration>>,
    pub edits: RwSignal<BTreeMap<&'static str, Edit>>,
    /// What became of each setting at the last Apply.
    pub outcomes: RwSignal<BTreeMap<&'static str, Outcome>>,
    /// How long the changes are to last, where the reader offers the choice.
    pub persistence: RwSignal<Persistence>,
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
            partial: StoredValue::default(),
            edits: RwSignal::default(),
            outcomes: RwSignal::default(),
            persistence: RwSignal::new(Persistence::Saved),
        });
        connection.on_each(move |is_another_family| {
            settings.configuration.set(None);
            settings.partial.set_value(None);
            settings.outcomes.set(BTreeMap::new());
            if is_another_family {
                settings.edits.set(BTreeMap::new());
            }
        });
        settings
    }

    /// All that is known of the reader's settings, which may be only some of them.
    pub fn known(&self) -> Option<Configuration> {
        self.configuration
            .get_untracked()
            .or_else(|| self.partial.get_value())
    }

    /// Takes back what `known` gave, or what stood in for it, after some of it was read or written.
    pub fn keep(&self, known: Configuration) {
        if self.configuration.read_untracked().is_some() {
            self.configuration.set(Some(known));
        } else {
            self.partial.set_value(Some(known));
        }
    }

    /// Reads every setting from the reader.
    pub fn read(&'static self) {
        spawn_local(async move {
            // Refreshing keeps what was sent of the settings that cannot be read.
            let known = self.known();
            let read = async move |reader: &mut dyn Reader, _| match known {
                Some(mut known) => known.refresh(reader).await.map(|()| known),
                None => Configuration::read(reader).await,
            };
            let reading = self.jobs.attempt("Reading the settings", Radio::Off, read);
            if let Some(configuration) = reading.await {
                self.configuration.set(Some(configuration));
            }
        });
    }

    /// The reader's value.
    pub fn held(&self, key: &str) -> Option<Value> {
        self.configuration.read().as_ref()?.value(key).cloned()
    }

    /// The edited value, or else the reader's.
    pub fn shown(&self, key: &str) -> Option<Value> {
        match self.edits.read().get(key) {
            Some(edit) => edit.value.clone().ok(),
            None => self.held(key),
        }
    }

    /// Whether it has an edit that the reader is not known to hold already.
    pub fn is_changed(&self, key: &str) -> bool {
        let is_edited = self.edits.read().contains_key(key);
        is_edited && (self.shown(key) != self.held(key) || !self.is_readable(key))
    }

    fn is_readable(&self, key: &str) -> bool {
        let configuration = self.configuration.read();
        let found = configuration.as_ref().and_then(|all| all.find(key));
        found.is_some_and(|(held, _)| held.block.is_readable())
    }

    /// Takes what the user has entered. A choice can bring other settings' values with it.
    pub fn edit(&self, setting: &Setting, edit: Edit) {
        if let Ok(value) = &edit.value
            && let Some(choice) = setting.choice(value)
        {
            self.adopt(choice.implies.iter().cloned().collect());
        }
        self.outcomes.write().remove(setting.key);
        self.edits.write().insert(setting.key, edit);
    }

    /// Drops a setting's edit.
    pub fn discard(&self, key: &str) {
        self.edits.write().remove(key);
    }

    /// Takes values as if the user had chosen them.
    pub fn adopt(&self, edits: Edits) {
        for (key, value) in edits {
            self.outcomes.write().remove(key);
            self.edits.write().insert(key, Edit::chosen(value));
        }
    }

    /// The settings that Apply would send.
    pub fn pending(&self) -> Vec<Setting> {
        let configuration = self.configuration.get().unwrap_or_default();
        let is_saving = self.persistence.get() == Persistence::Saved;
        let mut pending = Vec::new();
        for held in configuration.blocks() {
            let is_to_be_saved = is_saving && held.is_unsaved();
            for setting in &held.block.settings {
                if self.is_changed(setting.key) || is_to_be_saved {
                    pending.push(setting.clone());
                }
            }
        }
        pending
    }

    /// The values to send, or an error for the first that is not valid.
    fn checked_edits(&self) -> Result<Edits, String> {
        let mut checked = Edits::new();
        for setting in self.pending() {
            if let Some(edit) = self.edits.read().get(setting.key) {
                let with_label = |why| format!("{}: {why}", setting.label);
                checked.insert(setting.key, edit.value.clone().map_err(with_label)?);
            }
        }
        Ok(checked)
    }

    /// Sends the pending settings and reads them back. It asks first where one carries a warning.
    pub fn apply(&'static self) {
        let Some(edits) = self.notices.or_fail(untrack(|| self.checked_edits())) else {
            return;
        };
        let Some(mut configuration) = self.configuration.get_untracked() else {
            return;
        };
        let keep = self.persistence.get_untracked();
        let applied = self.edits.get_untracked();
        spawn_local(async move {
            let warning_of = |key: &&str| {
                let (held, _) = configuration.find(key)?;
                held.block.warning
            };
            let warning = edits.keys().find_map(warning_of);
            if let Some(warning) = warning
                && !self.notices.confirm("Send it anyway", warning, None).await
            {
                return;
            }
            let send = async move |reader: &mut dyn Reader, job: JobContext| {
                let outcomes = configuration
                    .apply_unless_cancelled(reader, &job.watch, &edits, keep)
                    .await;
                (outcomes, configuration)
            };
            let sending = self.jobs.run("Applying the settings", Radio::Off, send);
            if let Some((outcomes, configuration)) = sending.await {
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

    /// Tells the user what became of some edits, and says whether the reader took them all.
    pub fn report(
        &self,
        configuration: &Configuration,
        outcomes: &BTreeMap<&'static str, Outcome>,
    ) -> bool {
        let complaint = |(key, outcome): (&&str, &Outcome)| {
            let (_, Setting { label, .. }) = configuration.find(key)?;
            match outcome {
                Outcome::Failed(error) => Some(format!("{label}: {error}")),
                Outcome::Differs => Some(format!(
                    "{label}: the reader holds {}.",
                    configuration.shown(key)?
                )),
                _ => None,
            }
        };
        let complaints: Vec<_> = outcomes.iter().filter_map(complaint).collect();
        if !complaints.is_empty() {
            let what = format!("Not everything was applied. {}", complaints.join(" "));
            self.notices
                .fail(what, "Configuration shows what the reader holds.");
        } else if outcomes
            .values()
            .any(|outcome| *outcome == Outcome::Unverified)
        {
            self.notices
                .tell("Applied. Some settings cannot be read back.");
        } else {
            self.notices.tell("Applied and read back.");
        }
        complaints.is_empty()
    }

    /// Has the reader carry out an action, after asking if that has a question.
    pub fn perform(&'static self, action: &'static Action) {
        spawn_local(async move {
            self.perform_if_agreed(action).await;
        });
    }

    /// Like `perform`, and says what came of it.
    pub async fn perform_if_agreed(&'static self, action: &'static Action) -> Performed {
        if let Some(question) = action.question
            && !self.notices.confirm(action.label, question, None).await
        {
            return Performed::Declined;
        }
        let perform = async move |reader: &mut dyn Reader, _| {
            reader.perform(action).await?;
            // Reading would wake a reader that has just been put to rest.
            if action.restarts {
                Configuration::read(reader).await.map(Some)
            } else {
                Ok(None)
            }
        };
        let Some(fresh) = self.jobs.attempt(action.label, Radio::Off, perform).await else {
            return Performed::Failed;
        };
        if fresh.is_some() {
            self.configuration.set(fresh);
        }
        self.outcomes.set(BTreeMap::new());
        self.notices.tell(format!("{}: done.", action.label));
        Performed::Done
    }
}
