//! Finding the best settings, and applying them.

use backscatter_core::{
    gen2::Target,
    jobs::{
        configure::Configuration,
        session::Radio,
        tuning::{Recommendation, Search},
    },
    reader::{Persistence, Reader, ReaderError},
};
use leptos::prelude::*;

use crate::state::{App, jobs::JobContext};

/// What the last search on this connection came to.
#[derive(Default)]
pub struct Finder {
    pub recommendation: RwSignal<Option<Recommendation>>,
}

impl App {
    /// Searches with at most this power, for the expected list's tags or for those in the field.
    pub async fn find_best_settings(
        &'static self,
        highest_dbm: &str,
        seeks_the_list: bool,
    ) -> Option<()> {
        let highest_dbm = highest_dbm
            .trim()
            .parse()
            .ok()
            .filter(|dbm: &f64| dbm.is_finite());
        let search = Search {
            highest_dbm: self
                .notices
                .or_fail(highest_dbm.ok_or("Enter the power limit as a number of dBm."))?,
            expected: self.expected_list().filter(|_| seeks_the_list),
            options: self.prepare_to_tune().await?,
        };

        self.finder.recommendation.set(None);
        let run = async move |reader: &mut dyn Reader, job: JobContext| match search
            .run(reader, &job.undo, &job.watch)
            .await
        {
            Err(ReaderError::Cancelled) => Ok(None),
            outcome => outcome.map(Some),
        };
        let found = self
            .jobs
            .attempt("Finding the best settings", Radio::On, run)
            .await?;
        if found.is_none() {
            self.notices
                .tell("Cancelled. The settings are as they were.");
        }
        self.finder.recommendation.set(found);
        Some(())
    }

    /// Sets the reader as recommended until it loses power, and the session among the options.
    pub async fn apply_recommendation(&'static self) -> Option<()> {
        let Recommendation { edits, session, .. } = self.finder.recommendation.get_untracked()?;
        let apply = async move |reader: &mut dyn Reader, _| {
            let mut known = match self.settings.known() {
                Some(known) => known,
                None => Configuration::described(reader).await?,
            };
            let outcomes = known
                .apply(reader, &edits, Persistence::UntilPowerOff)
                .await;
            let is_applied = self.settings.report(&known, &outcomes);
            self.settings.keep(known);
            Ok(is_applied)
        };
        let is_applied = self
            .jobs
            .attempt("Applying the settings", Radio::Off, apply)
            .await?;
        if is_applied && session.is_some() {
            self.options.form.session.set(session);
            self.options.form.target.set(Target::A);
        }
        Some(())
    }
}
