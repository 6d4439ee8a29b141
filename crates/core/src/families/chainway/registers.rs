//! The commands that read and write a Chainway's settings.

use super::{
    command::Command,
    driver::Driver,
    reply::{AntennaPower, Reply},
    settings::{REGIONS, Register, gen2_fields},
};
use crate::{
    gen2::{Bank, Mask, Password},
    kit::{ask_for, gen2_settings as shared},
    reader::{Reader, ReaderError, Value, Values},
    units::{BitAddress, Dbm, Khz, WordAddress},
};

pub(super) fn antennas_in(bits: u16) -> Vec<u8> {
    (1..=16)
        .filter(|antenna| bits >> (antenna - 1) & 1 == 1)
        .collect()
}

/// The manual calls the read power reserved, and its own example sets it to zero.
fn own_power(power: &AntennaPower) -> f64 {
    if power.read.hundredths() == 0 {
        power.write.value()
    } else {
        power.read.value()
    }
}

/// The value for an antenna, from one for all or one for each.
fn value_for(antenna: u8, values: &[f64]) -> Option<f64> {
    if let [all] = values {
        Some(*all)
    } else {
        values.get(usize::from(antenna.checked_sub(1)?)).copied()
    }
}

impl Driver {
    async fn powers(&mut self) -> Result<Vec<AntennaPower>, ReaderError> {
        ask_for!(self.line, Command::GetPower, Reply::Power(powers) => powers)
    }

    async fn dwell(&mut self, antenna: u8) -> Result<u16, ReaderError> {
        ask_for!(self.line, Command::GetDwell { antenna }, Reply::Dwell { millis, .. } => millis)
    }

    pub async fn read_register(&mut self, register: Register) -> Result<Vec<Value>, ReaderError> {
        let value = match register {
            Register::Power => {
                // A port whose power is zero uses the first port's.
                let own: Vec<_> = self.powers().await?.iter().map(own_power).collect();
                Value::per_antenna(
                    own.iter()
                        .map(|&power| if power == 0.0 { own[0] } else { power })
                        .collect(),
                )
            }
            Register::Region => {
                ask_for!(self.line, Command::GetRegion, Reply::Region(code) => Value::Code(code.into()))?
            }
            Register::Frequencies => {
                ask_for!(self.line, Command::GetFrequencies, Reply::Frequencies(list) => {
                    Value::Numbers(list.into_iter().map(Khz::mhz).collect())
                })?
            }
            Register::Antennas => {
                ask_for!(self.line, Command::GetAntennas, Reply::Antennas(bits) => {
                    Value::Numbers(antennas_in(bits).into_iter().map(f64::from).collect())
                })?
            }
            Register::Dwell => {
                let mut times = vec![self.dwell(1).await?.into()];
                for antenna in 2..=self.antenna_count().await? {
                    // A single-port module lists four powers, but has one dwell time.
                    match self.dwell(antenna).await {
                        Err(ReaderError::Refused(_)) => times.push(times[0]),
                        time => times.push(time?.into()),
                    }
                }
                Value::per_antenna(times)
            }
            Register::Interval => {
                ask_for!(self.line, Command::GetInterval, Reply::Interval { millis } => Value::Number(millis.into()))?
            }
            Register::Gen2 => return Ok(shared::unpack(&gen2_fields(), self.gen2().await?.0)),
            Register::FastId => {
                ask_for!(self.line, Command::GetFastId, Reply::Switch(on) => Value::Switch(on))?
            }
            Register::TagFocus => {
                ask_for!(self.line, Command::GetTagFocus, Reply::Switch(on) => Value::Switch(on))?
            }
            Register::ReadAlong => {
                return ask_for!(self.line, Command::GetReadAlong, Reply::ReadAlong { mode, user_at, user_words } => {
                    vec![Value::Code(mode.into()), Value::Number(user_at.into()), Value::Number(user_words.into())]
                });
            }
            Register::LinkProfile => {
                ask_for!(self.line, Command::GetLinkProfile, Reply::LinkProfile(code) => Value::Code(code.into()))?
            }
            Register::TemperatureLimit => {
                ask_for!(self.line, Command::GetTemperatureLimit, Reply::TemperatureLimit { celsius } => Value::Number(celsius.into()))?
            }
            Register::Filter | Register::InventoryBank => {
                return Err(ReaderError::Unsupported("way to read this setting back"));
            }
        };
        Ok(vec![value])
    }

    pub async fn write_register(
        &mut self,
        register: Register,
        values: &mut Values<'_>,
        save: bool,
    ) -> Result<(), ReaderError> {
        let command = match register {
            Register::Power => return self.write_powers(values.numbers()?, save).await,
            Register::Dwell => return self.write_dwell_times(values.numbers()?, save).await,
            Register::Region => Command::SetRegion {
                save,
                code: values.int()?,
            },
            Register::Frequencies => {
                Command::SetFrequencies(self.within_region(values.numbers()?).await?)
            }
            Register::Antennas => {
                let wanted = values.numbers()?;
                let antennas = (0..16)
                    .filter(|bit| wanted.contains(&f64::from(bit + 1)))
                    .fold(0, |bits, bit| bits | 1 << bit);
                Command::SetAntennas { save, antennas }
            }
            Register::Interval => Command::SetInterval {
                save,
                millis: values.int()?,
            },
            Register::Gen2 => {
                let (bits, reserved) = self.gen2().await?;
                Command::SetGen2 {
                    bits: shared::pack(&gen2_fields(), bits, values)?,
                    reserved,
                }
            }
            Register::FastId => Command::SetFastId(values.switch()?),
            Register::TagFocus => Command::SetTagFocus(values.switch()?),
            Register::ReadAlong => Command::SetReadAlong {
                save,
                mode: values.int()?,
                user_at: values.int()?,
                user_words: values.int()?,
            },
            Register::Filter => {
                let bank = Bank::from_bits(values.int()?);
                let start = BitAddress(values.int()?);
                let pattern = values.bytes()?;
                let filter =
                    (!pattern.is_empty()).then(|| Mask::new(bank, start, pattern, usize::MAX));
                self.line
                    .execute(Command::SetFilter {
                        save,
                        mask: filter.clone().unwrap_or_else(Mask::any),
                    })
                    .await?;
                self.filter = filter;
                return Ok(());
            }
            Register::InventoryBank => Command::SetInventoryBank {
                password: Password::ZERO,
                banks: values.int()?,
                at: WordAddress(values.int()?),
                words: values.int()?,
            },
            Register::LinkProfile => Command::SetLinkProfile {
                save,
                profile: values.int()?,
            },
            Register::TemperatureLimit => Command::SetTemperatureLimit {
                celsius: values.int()?,
            },
        };
        self.line.execute(command).await
    }

    async fn write_powers(&mut self, wanted: &[f64], save: bool) -> Result<(), ReaderError> {
        let mut powers = self.powers().await?;
        powers.sort_by_key(|power| power.antenna);
        let antennas: Vec<u8> = powers.iter().map(|power| power.antenna).collect();
        for antenna in antennas {
            let Some(dbm) = value_for(antenna, wanted) else {
                continue;
            };
            let held = powers
                .iter()
                .find(|power| power.antenna == antenna)
                .map(own_power);
            let follows_first =
                antenna > 1 && held == Some(0.0) && Some(dbm) == value_for(1, wanted);
            if follows_first || (!save && held == Some(dbm)) {
                continue;
            }
            let power = Dbm::new(dbm);
            self.line
                .execute(Command::SetPower {
                    save,
                    antenna,
                    read: power,
                    write: power,
                })
                .await?;
            // A UR4 hands a power down to the higher ports that have never had one of their own.
            // So the ports go from the lowest up, and what they hold is asked anew.
            powers = self.powers().await?;
        }
        Ok(())
    }

    async fn write_dwell_times(&mut self, wanted: &[f64], save: bool) -> Result<(), ReaderError> {
        for antenna in 1..=self.antenna_count().await? {
            let Some(millis) = value_for(antenna, wanted) else {
                continue;
            };
            let set = |save| Command::SetDwell {
                save,
                antenna,
                millis: millis as u16,
            };
            let mut outcome = self.line.execute(set(save)).await;
            // A UR4 takes a dwell time only unsaved.
            if self.newer && save && matches!(outcome, Err(ReaderError::Refused(_))) {
                outcome = self.line.execute(set(false)).await;
            }
            match outcome {
                Err(ReaderError::Refused(_)) if antenna > 1 && wanted.len() == 1 => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }

    async fn within_region(&mut self, mhz: &[f64]) -> Result<Vec<Khz>, ReaderError> {
        let code = ask_for!(self.line, Command::GetRegion, Reply::Region(code) => code)?;
        if let Some(&(_, name, low, high)) = REGIONS.iter().find(|region| region.0 == code)
            && let Some(outside) = mhz.iter().find(|mhz| !(low..=high).contains(*mhz))
        {
            return Err(ReaderError::Invalid(format!(
                "{outside} MHz is outside {name}, which has {low} to {high} MHz."
            )));
        }
        Ok(mhz.iter().copied().map(Khz::from_mhz).collect())
    }
}
