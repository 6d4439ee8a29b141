//! A named, timed inventory, kept with the settings that it ran under.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::hearing::{Hearing, listen, session_in_use, wake_tags};
use crate::{
    files::{FileError, Format},
    gen2::Target,
    jobs::{list::List, running::watch::Watch, settings::configure::Configuration},
    reader::{Feature, Group, InventoryOptions, Reader, ReaderError, Setting, Sink},
    units::{Dbm, Timestamp},
};

const FORMAT: Format = Format {
    kind: "trial",
    version: 1,
    max_bytes: 500_000_000,
};

/// What a trial is to be.
#[derive(Clone, Debug)]
pub struct TrialPlan {
    /// What the user calls it.
    pub name: String,
    /// How long it reads.
    pub length: Duration,
    /// How its inventory is run.
    pub options: InventoryOptions,
    /// The tags that it should find. Any others are strays.
    pub expected: Option<List>,
}

/// One tag of a trial.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Found {
    pub epc: String,
    /// From the start of the trial.
    pub first_ms: u64,
    pub reads: u64,
    /// The position of its entry in the expected list.
    pub entry: Option<u32>,
}

/// A trial that has been run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// What the user calls it.
    pub name: String,
    /// Whether the reader was a simulated one, which only the caller knows.
    pub is_simulated: bool,
    pub(super) started_ms: u64,
    pub(super) length_ms: u64,
    pub(super) was_cut_short: bool,
    pub(super) reader: String,
    /// Each setting's label and its value in words.
    pub(super) settings: Vec<(String, String)>,
    /// How many entries the expected list had, if there was one.
    pub(super) expected: Option<usize>,
    pub(super) reads: u64,
    pub(super) median_rssi_dbm: Option<f64>,
    /// In the order in which they were first heard.
    pub(super) tags: Vec<Found>,
}

impl TrialPlan {
    /// Runs the trial, and hands its events to the sink as they come. One that is cancelled in
    /// mid-run is returned as far as it got. `now` tells the time of day.
    pub async fn run(
        &self,
        reader: &mut dyn Reader,
        watch: &Watch,
        now: impl Fn() -> Timestamp,
        sink: Sink<'_>,
    ) -> Result<Trial, ReaderError> {
        let configuration = Configuration::read(reader).await?;
        if let (session, Target::A) = session_in_use(&self.options, &configuration) {
            wake_tags(reader, watch, &self.options, session).await?;
        }
        if watch.is_cancelled() {
            return Err(ReaderError::Cancelled);
        }

        let started = now();
        let doing = format!("Running the trial “{}”", self.name);
        let mut goes_on = |hearing: &Hearing| {
            let done = hearing.length.div_duration_f64(self.length);
            hearing.length < self.length && watch.proceed(done, &doing)
        };
        let hearing = listen(reader, &self.options, &mut goes_on, sink).await?;
        Ok(Trial {
            name: self.name.clone(),
            is_simulated: false,
            started_ms: started.0,
            length_ms: hearing.length.as_millis() as u64,
            was_cut_short: hearing.length < self.length,
            reader: reader.info().summary(),
            settings: self.settings(reader, &configuration),
            expected: self.expected.as_ref().map(|list| list.entries().len()),
            reads: hearing.reads,
            median_rssi_dbm: hearing.median_level().map(Dbm::value),
            tags: self.tags(&hearing),
        })
    }

    fn tags(&self, hearing: &Hearing) -> Vec<Found> {
        let mut tags = Vec::new();
        for (epc, heard) in &hearing.tags {
            tags.push(Found {
                epc: epc.to_string(),
                first_ms: heard.first.as_millis() as u64,
                reads: heard.reads,
                entry: self
                    .expected
                    .as_ref()
                    .and_then(|list| list.position_of(epc)),
            });
        }
        tags.sort_by_key(|tag| tag.first_ms);
        tags
    }

    /// The reader's settings that bear on reading, with the inventory's options over them.
    fn settings(
        &self,
        reader: &dyn Reader,
        configuration: &Configuration,
    ) -> Vec<(String, String)> {
        let mut settings = Vec::new();
        for held in configuration.blocks() {
            if held.block.drifts || matches!(held.block.group, Group::Device | Group::Connection) {
                continue;
            }
            for Setting { key, label, .. } in &held.block.settings {
                settings.extend(
                    configuration
                        .shown(key)
                        .map(|shown| (label.to_string(), shown)),
                );
            }
        }
        for (label, shown) in self.options_in_words(reader) {
            match settings.iter_mut().find(|(known, _)| known == label) {
                Some((_, overridden)) => *overridden = shown,
                None => settings.push((label.into(), shown)),
            }
        }
        settings
    }

    fn options_in_words(&self, reader: &dyn Reader) -> Vec<(&'static str, String)> {
        let options = &self.options;
        let info = reader.info();
        let mut words = vec![("Mode", options.mode.name().into())];
        if let Some((session, target)) = options.session {
            words.push(("Session", format!("{session:?}")));
            if info.capabilities.has(Feature::TargetB) {
                words.push(("Target", format!("{target:?}")));
            }
        }
        if !options.antennas.is_empty() {
            let each: Vec<_> = options.antennas.iter().map(u8::to_string).collect();
            words.push(("Antennas in use", each.join(", ")));
        }
        if let Some(mask) = options.filter.as_ref().or(info.standing_filter.as_ref()) {
            words.push(("Filter", mask.to_string()));
        }
        if options.with_tid {
            words.push(("Read the TID too", "on".into()));
        }
        words
    }
}

impl Trial {
    /// The trial as it is stored.
    pub fn to_json(&self) -> String {
        FORMAT.line(self)
    }

    /// Reads a stored trial.
    pub fn open(stored: &[u8]) -> Result<Self, FileError> {
        FORMAT.open(stored)
    }

    /// When its inventory began.
    pub fn started(&self) -> Timestamp {
        Timestamp(self.started_ms)
    }
}
