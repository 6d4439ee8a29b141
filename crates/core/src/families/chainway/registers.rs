//! The commands that read and write a Chainway's settings.

use super::{
    command::Command,
    driver::Driver,
    gen2,
    region::Region,
    reply::{AntennaPower, MOST_ANTENNAS, Reply, antennas_in, bit_of},
    settings::Register,
};
use crate::{
    gen2::{Bank, Mask, Password},
    kit::{ask_for, bit_fields},
    reader::{Reader, ReaderError, Value, Values},
    units::{BitAddress, Dbm, Khz, WordAddress},
};

pub(super) fn antenna_bits(is_chosen: impl Fn(u8) -> bool) -> u16 {
    (1..=MOST_ANTENNAS)
        .filter(|&antenna| is_chosen(antenna))
        .map(bit_of)
        .sum()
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
    pub async fn powers(&mut self) -> Result<Vec<AntennaPower>, ReaderError> {
        ask_for!(self.line, Command::GetPower, Reply::Power(powers) => powers)
    }

    pub async fn dwell(&mut self, antenna: u8) -> Result<u16, ReaderError> {
        ask_for!(self.line, Command::GetDwell { antenna }, Reply::Dwell { millis, .. } => millis)
    }

    async fn region_code(&mut self) -> Result<u8, ReaderError> {
        ask_for!(self.line, Command::GetRegion, Reply::Region(code) => code)
    }

    pub async fn read_register(&mut self, register: Register) -> Result<Vec<Value>, ReaderError> {
        let value = match register {
            Register::Power => self.read_powers().await?,
            Register::Region => Value::Code(self.region_code().await?.into()),
            Register::Frequencies => {
                let query = Command::GetFrequencies;
                let list = ask_for!(self.line, query, Reply::Frequencies(list) => list)?;
                Value::Numbers(list.into_iter().map(Khz::mhz).collect())
            }
            Register::Antennas => {
                let bits =
                    ask_for!(self.line, Command::GetAntennas, Reply::Antennas(bits) => bits)?;
                Value::Numbers(antennas_in(bits).into_iter().map(f64::from).collect())
            }
            Register::Dwell => self.read_dwell_times().await?,
            Register::Interval => {
                let query = Command::GetInterval;
                let millis = ask_for!(self.line, query, Reply::Interval { millis } => millis)?;
                Value::Number(millis.into())
            }
            Register::Gen2 => {
                let (bits, _reserved) = self.gen2().await?;
                return Ok(bit_fields::unpack(&gen2::fields(), bits));
            }
            Register::FastId => self.read_switch(Command::GetFastId).await?,
            Register::TagFocus => self.read_switch(Command::GetTagFocus).await?,
            Register::ReadAlong => return self.read_memory_mode().await,
            Register::LinkProfile => {
                let query = Command::GetLinkProfile;
                ask_for!(self.line, query, Reply::LinkProfile(code) => Value::Code(code.into()))?
            }
            Register::TemperatureLimit => {
                let query = Command::GetTemperatureLimit;
                let limit =
                    ask_for!(self.line, query, Reply::TemperatureLimit { celsius } => celsius)?;
                Value::Number(limit.into())
            }
            Register::Filter | Register::InventoryBank => {
                return Err(ReaderError::Unsupported("way to read this setting back"));
            }
        };
        Ok(vec![value])
    }

    async fn read_switch(&mut self, query: Command) -> Result<Value, ReaderError> {
        ask_for!(self.line, query, Reply::Switch(on) => Value::Switch(on))
    }

    async fn read_powers(&mut self) -> Result<Value, ReaderError> {
        let own: Vec<_> = self.powers().await?.iter().map(own_power).collect();
        // A port whose power is zero uses the first port's.
        let in_effect = |&power: &f64| if power == 0.0 { own[0] } else { power };
        Ok(Value::per_antenna(own.iter().map(in_effect).collect()))
    }

    async fn read_dwell_times(&mut self) -> Result<Value, ReaderError> {
        let first = self.dwell(1).await?;
        let mut times = vec![first.into()];
        for antenna in 2..=self.antenna_count().await? {
            let time = match self.dwell(antenna).await {
                // A single-port module lists four powers, but has one dwell time.
                Err(ReaderError::Refused(_)) => first,
                time => time?,
            };
            times.push(time.into());
        }
        Ok(Value::per_antenna(times))
    }

    async fn read_memory_mode(&mut self) -> Result<Vec<Value>, ReaderError> {
        let query = Command::GetReadAlong;
        ask_for!(self.line, query, Reply::ReadAlong { mode, user_at, user_words } => vec![
            Value::Code(mode.into()),
            Value::Number(user_at.into()),
            Value::Number(user_words.into()),
        ])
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
                let antennas = antenna_bits(|antenna| wanted.contains(&antenna.into()));
                Command::SetAntennas { save, antennas }
            }
            Register::Interval => Command::SetInterval {
                save,
                millis: values.int()?,
            },
            Register::Gen2 => {
                let (bits, reserved) = self.gen2().await?;
                Command::SetGen2 {
                    bits: bit_fields::pack(&gen2::fields(), bits, values)?,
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
            Register::Filter => return self.write_filter(values, save).await,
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

    async fn write_filter(
        &mut self,
        values: &mut Values<'_>,
        save: bool,
    ) -> Result<(), ReaderError> {
        let bank = Bank::from_bits(values.int()?);
        let start = BitAddress(values.int()?);
        let pattern = values.bytes()?;
        let filter = (!pattern.is_empty()).then(|| Mask::new(bank, start, pattern, usize::MAX));
        let mask = filter.clone().unwrap_or_else(Mask::any);
        self.line.execute(Command::SetFilter { save, mask }).await?;
        self.filter = filter;
        Ok(())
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
            let is_unchanged = !save && held == Some(dbm);
            if follows_first || is_unchanged {
                continue;
            }
            let power = Dbm::new(dbm);
            let command = Command::SetPower {
                save,
                antenna,
                read: power,
                write: power,
            };
            self.line.execute(command).await?;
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
                // A single-port module has no dwell time for the other ports that it lists.
                Err(ReaderError::Refused(_)) if antenna > 1 && wanted.len() == 1 => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }

    async fn within_region(&mut self, mhz: &[f64]) -> Result<Vec<Khz>, ReaderError> {
        if let Some(region) = Region::find(self.region_code().await?)
            && let Some(outside) = mhz.iter().find(|mhz| !region.mhz.contains(mhz))
        {
            let band = region.band();
            let why = format!(
                "{outside} MHz is outside {}, which has {band}.",
                region.name
            );
            return Err(ReaderError::Invalid(why));
        }
        Ok(mhz.iter().copied().map(Khz::from_mhz).collect())
    }
}
