//! The power at which a batch is encoded.

use crate::{
    jobs::{running::undo::Undo, settings::configure::Configuration},
    reader::{Reader, ReaderError, Setting, Value},
};

/// A power that the reader is kept at until the batch ends.
pub(super) struct WritePower<'a> {
    dbm: f64,
    undo: &'a Undo,
    configuration: Configuration,
}

impl<'a> WritePower<'a> {
    /// Sets it. The undo is told what to put back.
    pub async fn set(
        reader: &mut dyn Reader,
        undo: &'a Undo,
        dbm: f64,
    ) -> Result<Self, ReaderError> {
        let mut power = Self {
            dbm,
            undo,
            configuration: Configuration::described(reader).await?,
        };
        let range = power.configuration.read_power(reader).await?.range;
        range
            .check(dbm)
            .map_err(|why| ReaderError::Invalid(format!("The write power is not valid: {why}")))?;
        power.set_where_it_differs(reader).await?;
        Ok(power)
    }

    /// Says whether anything had to be set. A reader that restarts goes back to its saved power.
    pub async fn set_where_it_differs(
        &mut self,
        reader: &mut dyn Reader,
    ) -> Result<bool, ReaderError> {
        const KEYS: [&str; 2] = [Setting::POWER, Setting::WRITE_POWER];
        self.configuration
            .refresh_where(reader, |key| KEYS.contains(&key))
            .await?;

        let wanted = Value::Number(self.dbm);
        let mut has_set = false;
        for key in KEYS {
            let held = self.configuration.value(key);
            // Without a write power of its own, a reader writes at its transmit power.
            let follows =
                key == Setting::WRITE_POWER && held.is_none_or(|held| *held == Value::Number(0.0));
            if follows || held == Some(&wanted) {
                continue;
            }
            let held = self
                .undo
                .change(reader, &mut self.configuration, key, wanted.clone())
                .await?;
            if held != wanted {
                return Err(ReaderError::Invalid(format!(
                    "The reader did not take a write power of {} dBm.",
                    self.dbm
                )));
            }
            has_set = true;
        }
        Ok(has_set)
    }
}
