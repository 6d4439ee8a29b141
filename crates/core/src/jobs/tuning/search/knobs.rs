//! What the search may turn on this reader: the settings that change without writing flash.

use crate::{
    gen2::{Session, Target},
    jobs::{
        settings::configure::{Configuration, Edits, Power},
        tuning::hearing::session_in_use,
    },
    reader::{
        Choice, Feature, InventoryOptions, Kind, Persistence, Reader, ReaderError, Setting,
        Storage, Value,
    },
};

const HIGHEST_Q: u8 = 15;

/// How many slots a round has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Q {
    Dynamic,
    Fixed(u8),
}

impl Q {
    /// The Q that gives about one slot to each of so many tags, moved up or down by some steps.
    pub fn fitting(tags: usize, steps: i8) -> Self {
        let q = (tags.max(1) as f64).log2().round() as u8;
        Self::Fixed(q.saturating_add_signed(steps).min(HIGHEST_Q))
    }
}

/// One combination of settings. `None` stands for one that the search cannot turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Candidate {
    pub dbm: Option<f64>,
    pub session: Option<Session>,
    pub q: Option<Q>,
    /// The reader's code for it.
    pub profile: Option<u32>,
}

/// How a reader holds its Q.
#[derive(Clone, Copy)]
enum QForm {
    Number,
    /// As a choice, of which this code is dynamic Q.
    Choice(Option<u32>),
    /// As a switch for dynamic Q, and a starting Q that stays put without it.
    SwitchAndStart,
}

/// The settings that can be turned, and where they stood at first.
pub(super) struct Knobs {
    pub present: Candidate,
    pub power: Option<Power>,
    pub sessions: Vec<Session>,
    pub profiles: Vec<Choice>,
    /// Sentences on the settings that the reader has, and that have to be left alone.
    pub remarks: Vec<String>,
    q_form: Option<QForm>,
    profile_key: &'static str,
    at_first: Configuration,
}

impl Knobs {
    pub async fn of(
        reader: &mut dyn Reader,
        configuration: &Configuration,
        options: &InventoryOptions,
    ) -> Result<Self, ReaderError> {
        let mut remarks = Vec::new();
        let mut power = configuration.power();
        if let Some(why) = why_power_is_fixed(reader, configuration).await? {
            remarks.push(format!("The power was left as it is: {why}."));
            power = None;
        }

        let can = reader.info().capabilities;
        // S3 behaves as S2 does. Without target B, only waiting turns a flag back, and that can
        // take minutes in S2.
        let sessions = match (can.has(Feature::Session), can.has(Feature::TargetB)) {
            (true, true) => vec![Session::S0, Session::S1, Session::S2],
            (true, false) => vec![Session::S0, Session::S1],
            (false, _) => Vec::new(),
        };
        let (session, _) = session_in_use(options, configuration);

        let (q_form, q) = find_q(configuration).unzip();
        let has_profiles = configuration.find(Setting::LINK_PROFILE).is_some();
        let profile_key = if has_profiles {
            Setting::LINK_PROFILE
        } else {
            Setting::CODING
        };
        let (profiles, profile) = find_profiles(configuration, profile_key).unzip();
        if has_profiles && profiles.is_none() {
            remarks.push(
                "The link profile was left as it is: this reader saves it, or does not \
                list its choices."
                    .into(),
            );
        }

        let present = Candidate {
            dbm: power.as_ref().map(|power| power.dbm),
            session: can.has(Feature::Session).then_some(session),
            q,
            profile,
        };
        Ok(Self {
            present,
            power,
            sessions,
            profiles: profiles.unwrap_or_default(),
            remarks,
            q_form,
            profile_key,
            at_first: configuration.clone(),
        })
    }

    pub fn has_dynamic_q(&self) -> bool {
        matches!(
            self.q_form,
            Some(QForm::Choice(Some(_)) | QForm::SwitchAndStart)
        )
    }

    /// The values that the reader's settings have under a candidate.
    pub fn values(&self, candidate: Candidate) -> Edits {
        let mut values = Edits::new();
        values.extend(
            candidate
                .dbm
                .map(|dbm| (Setting::POWER, Value::Number(dbm))),
        );
        values.extend(
            candidate
                .profile
                .map(|code| (self.profile_key, Value::Code(code))),
        );
        if let Some((form, q)) = self.q_form.zip(candidate.q) {
            values.extend(self.q_values(form, q));
        }
        // Other readers are given the session with each inventory.
        if let (Some(session), Some(_)) = (candidate.session, self.at_first.value(Setting::SESSION))
        {
            values.insert(Setting::SESSION, Value::Code(session as u32));
            values.insert(Setting::TARGET, Value::Code(Target::A as u32));
        }
        values
    }

    fn q_values(&self, form: QForm, q: Q) -> Vec<(&'static str, Value)> {
        match (form, q) {
            (QForm::Number, Q::Fixed(q)) => vec![(Setting::Q, Value::Number(q.into()))],
            (QForm::Choice(_), Q::Fixed(q)) => vec![(Setting::Q, Value::Code(q.into()))],
            (QForm::Choice(Some(code)), Q::Dynamic) => vec![(Setting::Q, Value::Code(code))],
            (QForm::SwitchAndStart, Q::Fixed(q)) => vec![
                (Setting::DYNAMIC_Q, Value::Switch(false)),
                (Setting::START_Q, Value::Number(q.into())),
            ],
            (QForm::SwitchAndStart, Q::Dynamic) => {
                let start = self.at_first.value(Setting::START_Q).cloned();
                let mut values = vec![(Setting::DYNAMIC_Q, Value::Switch(true))];
                values.extend(start.map(|start| (Setting::START_Q, start)));
                values
            }
            (QForm::Number | QForm::Choice(None), Q::Dynamic) => Vec::new(),
        }
    }

    /// Those of a candidate's values that the reader did not have at first.
    pub fn edits(&self, candidate: Candidate) -> Edits {
        let mut edits = self.values(candidate);
        edits.retain(|key, value| self.at_first.value(key) != Some(value));
        edits
    }

    /// The label of each setting that can be turned, and its value under a candidate.
    pub fn in_words(&self, candidate: Candidate) -> Vec<(&'static str, String)> {
        let q = |q| match q {
            Q::Dynamic => "dynamic".into(),
            Q::Fixed(q) => q.to_string(),
        };
        let profile = |code| {
            let (_, setting) = self.at_first.find(self.profile_key)?;
            Some((setting.label, setting.show(&Value::Code(code))))
        };
        let words = [
            candidate.dbm.map(|dbm| ("Power", format!("{dbm} dBm"))),
            candidate
                .session
                .map(|session| ("Session", format!("{session:?}"))),
            candidate.q.map(|value| ("Q", q(value))),
            candidate.profile.and_then(profile),
        ];
        words.into_iter().flatten().collect()
    }
}

async fn why_power_is_fixed(
    reader: &mut dyn Reader,
    configuration: &Configuration,
) -> Result<Option<&'static str>, ReaderError> {
    const SAVES: &str = "this reader writes each power to its flash";
    let Some(power) = configuration.power() else {
        return Err(ReaderError::Unsupported("way to read its power"));
    };
    if !reader.info().capabilities.has(Feature::PowerSweep) {
        return Ok(Some(SAVES));
    }
    if power.each_dbm.len() > 1 {
        return Ok(Some(
            "the antennas have different powers. Set one for all to have it searched",
        ));
    }
    if !power.has_unsaved_form {
        return Ok(None);
    }
    // Some firmware lacks the unsaved form of its family. The present power is a harmless test.
    let block = configuration.block_of(Setting::POWER)?;
    let present = [Value::Number(power.dbm)];
    match reader
        .write_block(block, &present, Persistence::UntilPowerOff)
        .await
    {
        Err(ReaderError::Unsupported(_)) => Ok(Some(SAVES)),
        outcome => outcome.map(|()| None),
    }
}

fn find_q(configuration: &Configuration) -> Option<(QForm, Q)> {
    if let Some(&Value::Switch(is_dynamic)) = configuration.value(Setting::DYNAMIC_Q) {
        let &start = configuration.value(Setting::START_Q)?.numbers().first()?;
        let q = if is_dynamic {
            Q::Dynamic
        } else {
            Q::Fixed(start as u8)
        };
        return Some((QForm::SwitchAndStart, q));
    }
    let (held, setting) = configuration.find(Setting::Q)?;
    match (&setting.kind, held.value(Setting::Q)?) {
        _ if held.block.storage == Storage::Saved => None,
        (Kind::Choice(choices), &Value::Code(code)) => {
            let mut codes = choices.iter().map(|choice| choice.code);
            let dynamic = codes.find(|&code| code > HIGHEST_Q.into());
            let q = if Some(code) == dynamic {
                Q::Dynamic
            } else {
                Q::Fixed(code as u8)
            };
            Some((QForm::Choice(dynamic), q))
        }
        (_, &Value::Number(q)) => Some((QForm::Number, Q::Fixed(q as u8))),
        _ => None,
    }
}

/// The choices, and the code of the present one.
fn find_profiles(configuration: &Configuration, key: &str) -> Option<(Vec<Choice>, u32)> {
    let (held, setting) = configuration.find(key)?;
    match (held.block.storage, &setting.kind, held.value(key)?) {
        (Storage::Either, Kind::Choice(choices), &Value::Code(code)) => {
            Some((choices.clone(), code))
        }
        _ => None,
    }
}
