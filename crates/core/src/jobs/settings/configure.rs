//! Reading a reader's settings, and changing them with proof.

use std::collections::BTreeMap;

use crate::{
    jobs::running::watch::Watch,
    reader::{Block, Persistence, Reader, ReaderError, Setting, Storage, Value},
};

pub use super::power::Power;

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
        self.values.as_ref()?.get(self.position(key)?)
    }

    /// Whether this model has these settings, as far as is known.
    pub fn is_offered(&self) -> bool {
        !matches!(self.problem, Some(ReaderError::Unsupported(_)))
    }

    fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.block.settings.iter().map(|setting| setting.key)
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.keys().position(|own| own == key)
    }

    /// Whether it was last written without saving, so that a power cycle will undo it.
    pub fn is_unsaved(&self) -> bool {
        self.block.storage == Storage::Either && self.written == Some(Persistence::UntilPowerOff)
    }

    /// The block's values with these edits. `None` if any of the others is not known.
    fn with(&self, edits: &Edits) -> Option<Vec<Value>> {
        let base = self.values.as_ref().or(self.block.fallback.as_ref());
        let value = |(index, setting): (usize, &Setting)| {
            edits.get(setting.key).or_else(|| base?.get(index)).cloned()
        };
        self.block.settings.iter().enumerate().map(value).collect()
    }

    /// What became of one setting of a block that was sent. `None` if there is nothing to say of
    /// it.
    fn outcome(
        &self,
        sent: &Result<(), ReaderError>,
        wanted: Option<&Value>,
        read_back: Option<&Value>,
    ) -> Option<Outcome> {
        let is_held = wanted.is_some() && read_back == wanted;
        Some(match sent {
            Ok(()) if wanted.is_none() => return None,
            Ok(()) if is_held => Outcome::Confirmed,
            Ok(()) if read_back.is_none() => Outcome::Unverified,
            Ok(()) => Outcome::Differs,
            // Reading back cannot show whether a value was saved, but shows that it was set.
            Err(ReaderError::NoReply { .. }) if is_held => Outcome::Confirmed,
            Err(_) if wanted.is_none() && !self.is_unsaved() => return None,
            Err(error) => Outcome::Failed(error.clone()),
        })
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
    pub(super) blocks: Vec<Held>,
}

impl Configuration {
    /// Changes nothing. A block that cannot be read is marked, and the others carry on.
    pub async fn read(reader: &mut dyn Reader) -> Result<Self, ReaderError> {
        let mut configuration = Self::described(reader).await?;
        configuration.refresh(reader).await?;
        Ok(configuration)
    }

    /// With no values yet.
    pub async fn described(reader: &mut dyn Reader) -> Result<Self, ReaderError> {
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
            let position = held.position(key)?;
            Some((held, &held.block.settings[position]))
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

    /// The position of the block that has the setting with this key.
    pub(crate) fn block_of(&self, key: &str) -> Result<usize, ReaderError> {
        let has_key = |held: &Held| held.position(key).is_some();
        let index = self.blocks.iter().position(has_key);
        index.ok_or(ReaderError::Unsupported("such setting"))
    }

    /// The ports that an inventory with no options uses.
    pub(crate) fn antennas_in_use(&self) -> Vec<u8> {
        let enabled = self.value(Setting::ANTENNAS);
        match enabled.or(self.value(Setting::WORKING_ANTENNA)) {
            Some(ports) => ports.numbers().iter().map(|&port| port as u8).collect(),
            None => vec![1],
        }
    }

    /// Reads the values again.
    pub async fn refresh(&mut self, reader: &mut dyn Reader) -> Result<(), ReaderError> {
        let former: Vec<_> = self.blocks.iter().map(|held| held.values.clone()).collect();
        self.refresh_where(reader, |_| true).await?;
        for (held, former) in self.blocks.iter_mut().zip(former) {
            let are_known = former.is_some() && held.values.is_some();
            if are_known && held.values != former {
                // What was written is gone, as after a restart, so there is nothing to save.
                held.written = None;
            }
        }
        Ok(())
    }

    pub(crate) async fn refresh_where(
        &mut self,
        reader: &mut dyn Reader,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<(), ReaderError> {
        for index in 0..self.blocks.len() {
            if self.blocks[index].keys().any(&wanted) {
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
        match &held.problem {
            Some(error) if error.is_fatal() => Err(error.clone()),
            _ => Ok(()),
        }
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
            let is_edited = held.keys().any(|key| edits.contains_key(key));
            if !to_save && !is_edited {
                continue;
            }
            let forced = if to_save { held.with(edits) } else { None };
            let outcome = match &lost {
                Some(error) => Err(error.clone()),
                None if watch.is_cancelled() => Err(ReaderError::Cancelled),
                None => self.write_block(reader, index, edits, forced, keep).await,
            };
            lost = outcome.clone().err().filter(ReaderError::is_fatal);
            sent.push((index, outcome));
        }
        // One change can bring others, as a restart drops what was not saved.
        let reread = lost.is_none() && self.refresh_where(reader, |_| true).await.is_ok();
        let mut outcomes = BTreeMap::new();
        for (index, outcome) in sent {
            let held = &self.blocks[index];
            let is_read_back = reread && held.block.is_readable();
            for key in held.keys() {
                let read_back = held.value(key).filter(|_| is_read_back);
                if let Some(outcome) = held.outcome(&outcome, edits.get(key), read_back) {
                    outcomes.insert(key, outcome);
                }
            }
        }
        outcomes
    }

    /// `forced` values are sent even if the reader holds them already.
    pub(super) async fn write_block(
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
        let is_forced = forced.is_some();
        let Some(wanted) = forced.or_else(|| held.with(edits)) else {
            let unreadable = ReaderError::Unsupported("way to read the related settings");
            return Err(held.problem.clone().unwrap_or(unreadable));
        };
        let is_held = held.block.is_readable() && held.values.as_ref() == Some(&wanted);
        if is_held && !is_forced {
            return Ok(());
        }
        reader.write_block(index, &wanted, keep).await?;
        held.values = Some(wanted);
        held.written = Some(keep);
        Ok(())
    }

    /// Changes one setting, without saving it if the reader allows, and returns what the reader
    /// then holds.
    pub(crate) async fn set_briefly(
        &mut self,
        reader: &mut dyn Reader,
        key: &'static str,
        value: Value,
    ) -> Result<Value, ReaderError> {
        let index = self.block_of(key)?;
        let edits = Edits::from([(key, value)]);
        let unsaved = self.write_block(reader, index, &edits, None, Persistence::UntilPowerOff);
        match unsaved.await {
            // The reader has no command that sets this value without saving it.
            Err(ReaderError::Invalid(_)) => {
                self.write_block(reader, index, &edits, None, Persistence::Saved)
                    .await?
            }
            outcome => outcome?,
        }
        self.read_block(reader, index).await?;
        let held = &self.blocks[index];
        match held.value(key) {
            Some(value) => Ok(value.clone()),
            None => Err(held.problem.clone().unwrap_or(ReaderError::Silent)),
        }
    }
}
