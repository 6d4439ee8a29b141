//! What a reader needs the user to decide: a setting without which it will not transmit, or a mode
//! that only the user may change.

use backscatter_core::{
    jobs::{
        configure::{Configuration, Edits, Outcome},
        session::Radio,
    },
    reader::{Action, Advisory, Choice, Kind, Occasion, Persistence, Reader, Value},
};
use futures::channel::oneshot;
use leptos::prelude::*;

use super::{connection::Connection, jobs::Jobs, leak, notices::Notices, settings::Settings};

/// A setting for which the user is being asked to pick a value.
#[derive(Clone)]
pub struct Pick {
    pub label: &'static str,
    pub choices: Vec<Choice>,
}

/// Asks the user, and acts on the answer.
pub struct Advice {
    connection: &'static Connection,
    jobs: &'static Jobs,
    settings: &'static Settings,
    notices: &'static Notices,
    pub pick: RwSignal<Option<Pick>>,
    /// Takes the code of the choice, or nothing if the user declines.
    picked: StoredValue<Option<oneshot::Sender<Option<u32>>>>,
}

impl Advice {
    pub fn new(
        jobs: &'static Jobs,
        settings: &'static Settings,
        notices: &'static Notices,
    ) -> &'static Self {
        let advice = leak(Self {
            connection: jobs.connection,
            jobs,
            settings,
            notices,
            pick: RwSignal::default(),
            picked: StoredValue::default(),
        });
        // A question about one reader must not be answered for the next.
        jobs.connection.on_each(move |_| advice.answer(None));
        advice
    }

    /// The state of the reader that the user must know of, if any.
    pub fn advisory(&self) -> Option<&'static Advisory> {
        self.connection.info.read().as_ref()?.advisory
    }

    /// The action that the reader advises at this moment, if any.
    pub fn action_for(&self, occasion: Occasion) -> Option<&'static Action> {
        let advisory = untrack(|| self.advisory())?;
        (advisory.occasion == occasion).then_some(advisory.action)
    }

    /// The key of the setting without which the reader will not transmit, if it lacks one.
    pub fn unset_setting(&self) -> Option<&'static str> {
        self.connection.info.read().as_ref()?.unset_setting
    }

    /// Has the user pick the setting that the reader lacks, if it lacks one. Says whether the
    /// reader can transmit now.
    pub async fn make_ready(&'static self) -> bool {
        let Some(key) = untrack(|| self.unset_setting()) else {
            return true;
        };
        let read = async |reader: &mut dyn Reader, _| Configuration::read(reader).await;
        let Some(configuration) = self
            .jobs
            .attempt("Reading the settings", Radio::Off, read)
            .await
        else {
            return false;
        };
        let Some(pick) = pick_for(&configuration, key) else {
            return false;
        };
        let (sender, picked) = oneshot::channel();
        self.picked.set_value(Some(sender));
        self.pick.set(Some(pick));
        match picked.await {
            Ok(Some(code)) => self.set(configuration, key, code).await,
            _ => false,
        }
    }

    /// Answers the open question, if there is one.
    pub fn answer(&self, code: Option<u32>) {
        self.pick.set(None);
        if let Some(sender) = self.picked.write_value().take() {
            let _ = sender.send(code);
        }
    }

    /// The value is not saved: the user has asked to read, and not to change the reader for good.
    async fn set(
        &'static self,
        mut configuration: Configuration,
        key: &'static str,
        code: u32,
    ) -> bool {
        let apply = async move |reader: &mut dyn Reader, _| {
            let edits = Edits::from([(key, Value::Code(code))]);
            let outcomes = configuration
                .apply(reader, &edits, Persistence::UntilPowerOff)
                .await;
            (outcomes, configuration)
        };
        let Some((outcomes, configuration)) = self
            .jobs
            .run("Applying the setting", Radio::Off, apply)
            .await
        else {
            return false;
        };
        // Configuration then shows it as unsaved, and offers to save it.
        self.settings.configuration.set(Some(configuration));
        match outcomes.get(key) {
            Some(Outcome::Confirmed) => return true,
            Some(Outcome::Failed(error)) => self.notices.reader_failed(error),
            _ => self.notices.fail(
                "The reader did not take the setting.",
                "Try it in Configuration.",
            ),
        }
        false
    }
}

/// Every choice but the one that stands for no value.
fn pick_for(configuration: &Configuration, key: &str) -> Option<Pick> {
    let (held, setting) = configuration.find(key)?;
    let Kind::Choice(choices) = &setting.kind else {
        return None;
    };
    let is_a_value = |choice: &&Choice| held.value(key) != Some(&Value::Code(choice.code));
    Some(Pick {
        label: setting.label,
        choices: choices.iter().filter(is_a_value).cloned().collect(),
    })
}
