//! Reading a reader's settings, and changing them with proof.

use std::collections::BTreeMap;

use crate::{
    jobs::running::watch::Watch,
    reader::{Block, Persistence, Reader, ReaderError, Setting, Storage, Value},
};

/// New values, by the keys of their settings.
pub type Edits = BTreeMap<&'static str, Value>;

/// A block of settings, and what is known of its values.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Held {
    /// The settings, as the driver describes them.
    pub block: Block,
    /// As last read, or as last sent where the block cannot be read.
    pub values: Option<Vec<Value>>,
    /// Why it could not be read.
    pub problem: Option<ReaderError>,
    /// How it was last written through this connection.
    pub written: Option<Persistence>,
}

impl Held {
    /// The value of the setting with this key, if it is known.
    pub fn value(&self, key: &str) -> Option<&Value> {
        self.values.as_ref()?.get(
            self.block
                .settings
                .iter()
                .position(|setting| setting.key == key)?,
        )
    }

    /// Whether it was last written without saving, so that a power cycle will undo it.
    pub fn is_unsaved(&self) -> bool {
        self.block.storage == Storage::Either && self.written == Some(Persistence::UntilPowerOff)
    }

    fn with(&self, edits: &Edits) -> Option<Vec<Value>> {
        let base = self.values.as_ref().or(self.block.fallback.as_ref());
        let value = |(index, setting): (usize, &Setting)| {
            edits.get(setting.key).or_else(|| base?.get(index)).cloned()
        };
        self.block.settings.iter().enumerate().map(value).collect()
    }
}

/// What became of one edit.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// The reader holds it.
    Confirmed,
    /// The reader accepted it, but it could not be read back.
    Unverified,
    /// The reader accepted it, and holds something else.
    Differs,
    /// The reader refused it, or did not answer.
    Failed(ReaderError),
}

/// All of a reader's settings, with their values.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Configuration {
    blocks: Vec<Held>,
}

impl Configuration {
    /// Changes nothing. A block that cannot be read is marked, and the others carry on.
    pub async fn read(reader: &mut dyn Reader) -> Result<Self, ReaderError> {
        let mut configuration = Self::described(reader).await?;
        configuration.refresh(reader).await?;
        Ok(configuration)
    }

    /// With no values yet.
    pub(crate) async fn described(reader: &mut dyn Reader) -> Result<Self, ReaderError> {
        let blank = |block| Held {
            block,
            values: None,
            problem: None,
            written: None,
        };
        Ok(Self {
            blocks: reader.describe().await?.into_iter().map(blank).collect(),
        })
    }

    /// The settings, in the order in which they are written.
    pub fn blocks(&self) -> &[Held] {
        &self.blocks
    }

    /// The setting with this key, and the block that it is in.
    pub fn find(&self, key: &str) -> Option<(&Held, &Setting)> {
        self.blocks.iter().find_map(|held| {
            Some((
                held,
                held.block
                    .settings
                    .iter()
                    .find(|setting| setting.key == key)?,
            ))
        })
    }

    /// The value of the setting with this key, if it is known.
    pub fn value(&self, key: &str) -> Option<&Value> {
        self.blocks.iter().find_map(|held| held.value(key))
    }

    /// A value in words, with its unit.
    pub fn shown(&self, key: &str) -> Option<String> {
        Some(self.find(key)?.1.show(self.value(key)?))
    }

    /// The ports that an inventory with no options uses.
    pub(crate) fn antennas_in_use(&self) -> Vec<u8> {
        let set = self
            .value(Setting::ANTENNAS)
            .or(self.value(Setting::WORKING_ANTENNA));
        set.map_or(vec![1], |set| {
            set.numbers().iter().map(|&antenna| antenna as u8).collect()
        })
    }

    pub(crate) fn lowest_power_in_use(&self) -> Option<f64> {
        let powers = self.value(Setting::POWER)?.numbers();
        let power = |antenna: u8| {
            powers
                .get(usize::from(antenna).wrapping_sub(1))
                .or(powers.first())
                .copied()
        };
        self.antennas_in_use()
            .into_iter()
            .filter_map(power)
            .reduce(f64::min)
    }

    /// Reads the values again.
    pub async fn refresh(&mut self, reader: &mut dyn Reader) -> Result<(), ReaderError> {
        self.refresh_where(reader, |_| true).await
    }

    pub(crate) async fn refresh_where(
        &mut self,
        reader: &mut dyn Reader,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<(), ReaderError> {
        for index in 0..self.blocks.len() {
            if self.blocks[index]
                .block
                .settings
                .iter()
                .any(|setting| wanted(setting.key))
            {
                self.read_block(reader, index).await?;
            }
        }
        Ok(())
    }

    async fn read_block(
        &mut self,
        reader: &mut dyn Reader,
        index: usize,
    ) -> Result<(), ReaderError> {
        let held = &mut self.blocks[index];
        if held.block.is_readable() {
            let read = reader.read_block(index).await;
            held.values = read.as_ref().ok().cloned();
            held.problem = read.err();
        }
        held.problem
            .clone()
            .filter(ReaderError::is_fatal)
            .map_or(Ok(()), Err)
    }

    /// Sends the blocks that the edits change, reads everything back, and says what became of each
    /// edit. Saving also saves what was set until power-off before.
    pub async fn apply(
        &mut self,
        reader: &mut dyn Reader,
        edits: &Edits,
        keep: Persistence,
    ) -> BTreeMap<&'static str, Outcome> {
        self.apply_unless_cancelled(reader, &Watch::default(), edits, keep)
            .await
    }

    /// Like [`Configuration::apply`]. Once it is cancelled, it sends no further block.
    pub async fn apply_unless_cancelled(
        &mut self,
        reader: &mut dyn Reader,
        watch: &Watch,
        edits: &Edits,
        keep: Persistence,
    ) -> BTreeMap<&'static str, Outcome> {
        let mut sent = Vec::new();
        let mut lost: Option<ReaderError> = None;
        for index in 0..self.blocks.len() {
            let held = &self.blocks[index];
            let to_save = held.is_unsaved() && keep == Persistence::Saved;
            if to_save
                || held
                    .block
                    .settings
                    .iter()
                    .any(|setting| edits.contains_key(setting.key))
            {
                let wanted = if to_save { held.with(edits) } else { None };
                let outcome = match &lost {
                    Some(error) => Err(error.clone()),
                    None if watch.is_cancelled() => Err(ReaderError::Cancelled),
                    None => self.write_block(reader, index, edits, wanted, keep).await,
                };
                lost = outcome.clone().err().filter(ReaderError::is_fatal);
                sent.push((index, outcome));
            }
        }
        // One change can bring others, as a restart drops what was not saved.
        let reread = lost.is_none() && self.refresh(reader).await.is_ok();
        let mut outcomes = BTreeMap::new();
        for (index, outcome) in sent {
            let held = &self.blocks[index];
            for key in held.block.settings.iter().map(|setting| setting.key) {
                let now = held
                    .value(key)
                    .filter(|_| reread && held.block.is_readable());
                let verdict = match (&outcome, edits.get(key)) {
                    (Ok(()), None) => continue,
                    // Reading back cannot show whether a value was saved, but shows that it was set.
                    (Err(ReaderError::NoReply { .. }), Some(wanted)) if now == Some(wanted) => {
                        Outcome::Confirmed
                    }
                    (Err(_), None) if !held.is_unsaved() => continue,
                    (Err(error), _) => Outcome::Failed(error.clone()),
                    (Ok(()), _) if now.is_none() => Outcome::Unverified,
                    (Ok(()), wanted) if now == wanted => Outcome::Confirmed,
                    (Ok(()), _) => Outcome::Differs,
                };
                outcomes.insert(key, verdict);
            }
        }
        outcomes
    }

    /// `forced` values are sent even if the reader holds them already.
    async fn write_block(
        &mut self,
        reader: &mut dyn Reader,
        index: usize,
        edits: &Edits,
        forced: Option<Vec<Value>>,
        keep: Persistence,
    ) -> Result<(), ReaderError> {
        // The block's other settings are sent too, and must be what the reader holds now.
        self.read_block(reader, index).await?;
        let held = &mut self.blocks[index];
        let unread = || {
            held.problem
                .clone()
                .unwrap_or(ReaderError::Unsupported("way to read the related settings"))
        };
        let wanted = forced
            .clone()
            .or_else(|| held.with(edits))
            .ok_or_else(unread)?;
        if forced.is_none() && held.block.is_readable() && held.values.as_ref() == Some(&wanted) {
            return Ok(());
        }
        reader.write_block(index, &wanted, keep).await?;
        held.values = Some(wanted);
        held.written = Some(keep);
        Ok(())
    }

    /// Changes one setting, without saving it if the reader allows, and returns what the reader then holds.
    pub(crate) async fn set_briefly(
        &mut self,
        reader: &mut dyn Reader,
        key: &'static str,
        value: Value,
    ) -> Result<Value, ReaderError> {
        let index = self
            .blocks
            .iter()
            .position(|held| held.block.settings.iter().any(|setting| setting.key == key));
        let index = index.ok_or(ReaderError::Unsupported("such setting"))?;
        let edits = Edits::from([(key, value)]);
        match self
            .write_block(reader, index, &edits, None, Persistence::UntilPowerOff)
            .await
        {
            Err(ReaderError::Invalid(_)) => {
                self.write_block(reader, index, &edits, None, Persistence::Saved)
                    .await?
            }
            outcome => outcome?,
        }
        self.read_block(reader, index).await?;
        let held = &self.blocks[index];
        held.value(key)
            .cloned()
            .ok_or_else(|| held.problem.clone().unwrap_or(ReaderError::Silent))
    }
}
