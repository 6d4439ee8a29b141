//! The commands that read and write a UHFReader's settings.

use std::time::Duration;

use super::{
    driver::{Driver, NOT_OFFERED},
    error::{BAD_PARAMETER, NOT_SAVED, WRONG_LENGTH, has_status},
    frame::PUBLIC,
    generation::Generation,
    opcode as op,
    region::{Band, Plan},
    settings::{RATES, Register, registers},
};
use crate::{
    kit::find_again,
    reader::{Persistence, Reader, ReaderError, Value, Values},
    units::Khz,
};

/// How long the reader is looked for at a new address.
const MOVE_TIME: Duration = Duration::from_secs(1);
/// Added to a power or a mask of antennas, it keeps that out of the reader's flash.
const UNSAVED: u8 = 0x80;
// Some commands ask and set in one byte: this asks, and the value is added to the other.
const ASK: u8 = 0x00;
const SET: u8 = 0x80;
/// The bits of such a byte that hold a link profile.
const PROFILE_BITS: u8 = 0x3F;

fn number(number: impl Into<f64>) -> Value {
    Value::Number(number.into())
}

fn invalid(why: &str) -> ReaderError {
    ReaderError::Invalid(why.into())
}

impl Driver {
    fn register(&self, block: usize) -> Result<Register, ReaderError> {
        let register = registers(self.generation()).get(block).copied();
        register.ok_or(ReaderError::Unsupported("such setting"))
    }

    pub async fn read_register(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        let value = match self.register(block)? {
            Register::Baud => Value::Code(self.line.link.baud()),
            Register::Address => number(self.line.protocol.address),
            Register::Power => self.read_power().await?,
            Register::WritePower => number(self.byte(op::GET_WRITE_POWER, &[]).await? & !SET),
            Register::Plan => return self.read_plan_values().await,
            Register::Antennas => {
                let ports = self.read_info().await?.ports_in_use();
                Value::Numbers(ports.into_iter().map(f64::from).collect())
            }
            Register::AntennaCheck => Value::Switch(self.read_info().await?.checks_antenna),
            Register::CheckThreshold => {
                number(self.byte(op::CHECK_THRESHOLD, &[ASK]).await? & !SET)
            }
            Register::ScanTime => number(100 * u16::from(self.read_info().await?.scan_time)),
            Register::Q if self.generation() == Generation::G18 => return Err(NOT_OFFERED),
            Register::Q => number(self.q),
            Register::Phase => Value::Switch(self.wants_phase),
            Register::WriteRetries => number(self.byte(op::WRITE_RETRIES, &[ASK]).await? & !SET),
            Register::LinkProfile => number(self.byte(op::PROFILE, &[ASK]).await? & PROFILE_BITS),
            Register::DenseMode => Value::Switch(self.byte(op::DENSE_MODE, &[ASK]).await? & 1 == 1),
            Register::Beeper => Value::Switch(self.read_beeper().await?),
            Register::WorkMode => {
                Value::Code(self.read_work_mode().await?.ok_or(NOT_OFFERED)?.mode.into())
            }
        };
        Ok(vec![value])
    }

    async fn byte(&mut self, opcode: u8, data: &[u8]) -> Result<u8, ReaderError> {
        let [byte] = self.query(opcode, data).await?;
        Ok(byte)
    }

    async fn read_power(&mut self) -> Result<Value, ReaderError> {
        if self.ports().await?.has_power_for_each && !self.is_auto_reading() {
            let powers = self.exchange(op::GET_POWERS, &[]).await?;
            return Ok(Value::per_antenna(
                powers.into_iter().map(f64::from).collect(),
            ));
        }
        let dbm = self.read_info().await?.dbm;
        dbm.map(number)
            .ok_or(invalid("The reader does not know its own power."))
    }

    /// The newest firmware has bands that its information cannot show, and a query for them.
    pub async fn read_plan(&mut self) -> Result<Plan, ReaderError> {
        if self.is_288()
            && let Some([band, highest, lowest]) =
                ReaderError::optional(self.query(op::GET_REGION, &[]).await)?
        {
            return Ok(Plan {
                band,
                lowest,
                highest,
            });
        }
        Ok(self.read_info().await?.plan)
    }

    /// The channels of a band that is not known have no known frequency, and show as none.
    async fn read_plan_values(&mut self) -> Result<Vec<Value>, ReaderError> {
        let plan = self.read_plan().await?;
        let band = Band::find(self.generation(), plan.band);
        let mhz = |channel| match band {
            Some(band) => number(band.frequency(channel).mhz()),
            None => Value::Numbers(Vec::new()),
        };
        Ok(vec![
            Value::Code(plan.band.into()),
            mhz(plan.lowest),
            mhz(plan.highest),
        ])
    }

    /// Desktop readers have no work modes, and use that opcode for their beeper.
    async fn read_beeper(&mut self) -> Result<bool, ReaderError> {
        if let Some(work_mode) = self.read_work_mode().await? {
            return work_mode.beeps().ok_or(NOT_OFFERED);
        }
        match self.byte(op::SET_WORK_MODE, &[ASK]).await {
            Err(ReaderError::Refused(_)) => Err(NOT_OFFERED),
            state => Ok(state? & 1 == 1),
        }
    }

    pub async fn write_register(
        &mut self,
        block: usize,
        values: &mut Values<'_>,
        keep: Persistence,
    ) -> Result<(), ReaderError> {
        let (opcode, data) = match self.register(block)? {
            Register::Baud => return self.change_baud(values.int()?).await,
            Register::Address => return self.move_to(values.int()?).await,
            Register::Power => return self.set_power(values.numbers()?, keep).await,
            Register::ScanTime => return self.set_scan_time(values.int()?).await,
            Register::Beeper => return self.set_beeper(values.switch()?).await,
            Register::WorkMode => return self.set_mode(values.int()?).await,
            Register::Q => {
                self.q = values.int::<u8>()?.min(15);
                return Ok(());
            }
            Register::Phase => {
                self.wants_phase = values.switch()?;
                return Ok(());
            }
            Register::WritePower => match values.int::<u8>()? {
                0 => (op::SET_WRITE_POWER, vec![0]),
                dbm => (op::SET_WRITE_POWER, vec![SET | dbm]),
            },
            Register::Plan => (op::SET_REGION, self.plan_from(values)?.pack().into()),
            Register::Antennas => (
                op::SET_ANTENNAS,
                self.antenna_fields(values.numbers()?, keep).await?,
            ),
            // Any value but 0 and 1 starts a calibration.
            Register::AntennaCheck => (op::SET_ANTENNA_CHECK, vec![values.switch()?.into()]),
            Register::CheckThreshold => (op::CHECK_THRESHOLD, vec![SET | values.int::<u8>()?]),
            Register::WriteRetries => (op::WRITE_RETRIES, vec![SET | values.int::<u8>()?]),
            Register::LinkProfile => (
                op::PROFILE,
                vec![SET | (values.int::<u8>()? & PROFILE_BITS)],
            ),
            Register::DenseMode => (op::DENSE_MODE, vec![SET | values.int::<u8>()?]),
        };
        self.set(opcode, &data).await
    }

    async fn set(&mut self, opcode: u8, data: &[u8]) -> Result<(), ReaderError> {
        self.exchange(opcode, data).await.map(drop)
    }

    fn plan_from(&self, values: &mut Values) -> Result<Plan, ReaderError> {
        let band = Band::find(self.generation(), values.int()?);
        let band = band.ok_or(invalid(
            "The channels of that region are not known. Choose a listed one.",
        ))?;
        let lowest = Khz::from_mhz(values.number()?);
        let highest = Khz::from_mhz(values.number()?);
        Plan::new(band, lowest, highest).map_err(ReaderError::Invalid)
    }

    async fn antenna_fields(
        &mut self,
        ports: &[f64],
        keep: Persistence,
    ) -> Result<Vec<u8>, ReaderError> {
        let is_listed = |port: &u8| ports.contains(&f64::from(*port));
        let mask = (1..=8)
            .filter(is_listed)
            .fold(0, |mask, port| mask | 1 << (port - 1));
        let is_unsaved = keep == Persistence::UntilPowerOff;
        Ok(match self.ports().await?.count {
            5.. => vec![is_unsaved.into(), 0, mask],
            _ if is_unsaved => vec![UNSAVED | mask],
            _ => vec![mask],
        })
    }

    async fn set_power(&mut self, dbm: &[f64], keep: Persistence) -> Result<(), ReaderError> {
        let whole_dbm: Vec<u8> = dbm.iter().map(|&dbm| dbm as u8).collect();
        if keep == Persistence::Saved || !self.is_288() {
            return self.set(op::SET_POWER, &whole_dbm).await;
        }
        let Err(refusal) = self.try_unsaved_power(&whole_dbm).await? else {
            return Ok(());
        };
        // The refusal is the same for a power out of range and for firmware that always saves.
        // The power that it has already is in range.
        let held = self.read_power().await?;
        let held: Vec<u8> = held.numbers().iter().map(|&dbm| dbm as u8).collect();
        match self.try_unsaved_power(&held).await? {
            Ok(()) => Err(refusal),
            Err(_) => Err(ReaderError::Unsupported(
                "way to change its power without saving it",
            )),
        }
    }

    /// The inner error is the reader's refusal of the value.
    async fn try_unsaved_power(
        &mut self,
        dbm: &[u8],
    ) -> Result<Result<(), ReaderError>, ReaderError> {
        let data: Vec<u8> = dbm.iter().map(|dbm| UNSAVED | dbm).collect();
        match self.set(op::SET_POWER, &data).await {
            Err(ReaderError::Refused(refusal)) if has_status(refusal, &[NOT_SAVED]) => Ok(Ok(())),
            Err(ReaderError::Refused(refusal))
                if has_status(refusal, &[BAD_PARAMETER, WRONG_LENGTH]) =>
            {
                Ok(Err(refusal.into()))
            }
            outcome => outcome.map(Ok),
        }
    }

    async fn set_scan_time(&mut self, millis: u16) -> Result<(), ReaderError> {
        let tenths = (millis / 100) as u8;
        if matches!(tenths, 1 | 2) {
            return Err(invalid("The shortest scan time is 300 ms."));
        }
        self.set(op::SET_SCAN_TIME, &[tenths]).await?;
        self.line.protocol.scan_time = tenths;
        Ok(())
    }

    async fn set_beeper(&mut self, on: bool) -> Result<(), ReaderError> {
        if self.is_288() {
            self.set(op::SET_BEEPER, &[on.into()]).await
        } else if self.work_mode.is_some() {
            self.change_work_mode(|held| held.with_beeper(on)).await
        } else {
            self.set(op::SET_WORK_MODE, &[SET | u8::from(on)]).await
        }
    }

    /// A lost reply does not mean that nothing changed, so the reader is looked for either way.
    async fn change_baud(&mut self, baud: u32) -> Result<(), ReaderError> {
        let Some(&(_, code)) = RATES.iter().find(|(rate, _)| *rate == baud) else {
            return Err(invalid(&format!(
                "This reader cannot be set to {baud} baud."
            )));
        };
        match self.set(op::SET_BAUD, &[code]).await {
            Ok(()) | Err(ReaderError::NoReply { .. }) => find_again(self, baud).await,
            refused => refused,
        }
    }

    async fn move_to(&mut self, address: u8) -> Result<(), ReaderError> {
        if address == PUBLIC {
            return Err(invalid("255 is the address that all readers share."));
        }
        let former = self.line.protocol.address;
        let outcome = self.set(op::SET_ADDRESS, &[address]).await;
        if matches!(outcome, Ok(()) | Err(ReaderError::NoReply { .. })) {
            self.line.protocol.address = address;
            if self.greet(MOVE_TIME).await.is_ok() {
                return Ok(());
            }
            self.line.protocol.address = former;
        }
        outcome
    }
}
