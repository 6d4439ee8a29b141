//! The transmit power on its own, since it is changed far more often than any other setting.

use super::configure::{Configuration, Edits};
use crate::reader::{Kind, Persistence, Range, Reader, ReaderError, Setting, Storage, Value};

const UNREADABLE: ReaderError = ReaderError::Unsupported("way to read its power");

/// A reader's transmit power, as it was last read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Power {
    /// The powers that it takes, in dBm.
    pub range: Range,
    /// One power, or one for each antenna if they differ.
    pub each_dbm: Vec<f64>,
    /// The highest among the antennas in use.
    pub dbm: f64,
    /// Whether it can be set until power-off. Otherwise each change may be written to flash.
    pub has_unsaved_form: bool,
}

impl Configuration {
    /// The transmit power, if it has been read.
    pub fn power(&self) -> Option<Power> {
        let (held, setting) = self.find(Setting::POWER)?;
        let (Kind::Number(range) | Kind::PerAntenna(range, _)) = setting.kind else {
            return None;
        };
        Some(Power {
            range,
            each_dbm: self.value(Setting::POWER)?.numbers().to_vec(),
            dbm: self.powers_in_use().into_iter().reduce(f64::max)?,
            has_unsaved_form: held.block.storage == Storage::Either,
        })
    }

    pub(crate) fn lowest_power_in_use(&self) -> Option<f64> {
        self.powers_in_use().into_iter().reduce(f64::min)
    }

    fn powers_in_use(&self) -> Vec<f64> {
        let powers = self.value(Setting::POWER).map_or(&[][..], Value::numbers);
        let power = |antenna: u8| {
            let own = powers.get(usize::from(antenna).wrapping_sub(1));
            // A single value holds for all antennas.
            own.or(powers.first()).copied()
        };
        self.antennas_in_use()
            .into_iter()
            .filter_map(power)
            .collect()
    }

    /// Reads the power, and no more of the other settings than that takes.
    pub async fn read_power(&mut self, reader: &mut dyn Reader) -> Result<Power, ReaderError> {
        self.refresh_where(reader, |key| key == Setting::POWER)
            .await?;
        if matches!(self.value(Setting::POWER), Some(Value::Numbers(_))) {
            let names_antennas =
                |key: &str| key == Setting::ANTENNAS || key == Setting::WORKING_ANTENNA;
            self.refresh_where(reader, names_antennas).await?;
        }
        let problem = self
            .find(Setting::POWER)
            .and_then(|(held, _)| held.problem.clone());
        self.power().ok_or(problem.unwrap_or(UNREADABLE))
    }

    /// Sets every antenna's power until power-off, and reads it back. A reader that has no unsaved
    /// form is left as it is, so this can be called for each step of a slider.
    pub async fn try_power(
        &mut self,
        reader: &mut dyn Reader,
        dbm: f64,
    ) -> Result<Power, ReaderError> {
        let index = self.block_of(Setting::POWER)?;
        if self.blocks[index].block.storage == Storage::Either {
            match self
                .write_power(reader, dbm, Persistence::UntilPowerOff)
                .await
            {
                // Only trying shows that this firmware saves every power.
                Err(ReaderError::Unsupported(_)) => {
                    self.blocks[index].block.storage = Storage::Saved
                }
                outcome => outcome?,
            }
        }
        self.read_power(reader).await
    }

    /// Like [`Configuration::try_power`], and saves the power if the reader takes it in no other
    /// way.
    pub async fn set_power(
        &mut self,
        reader: &mut dyn Reader,
        dbm: f64,
    ) -> Result<Power, ReaderError> {
        let power = self.try_power(reader, dbm).await?;
        if power.has_unsaved_form {
            return Ok(power);
        }
        self.write_power(reader, dbm, Persistence::Saved).await?;
        self.read_power(reader).await
    }

    async fn write_power(
        &mut self,
        reader: &mut dyn Reader,
        dbm: f64,
        keep: Persistence,
    ) -> Result<(), ReaderError> {
        let value = Value::Number(dbm);
        let (_, setting) = self.find(Setting::POWER).ok_or(UNREADABLE)?;
        setting.check(&value).map_err(ReaderError::Invalid)?;
        let index = self.block_of(Setting::POWER)?;
        let edits = Edits::from([(Setting::POWER, value)]);
        self.write_block(reader, index, &edits, None, keep).await
    }
}
