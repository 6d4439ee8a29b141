//! The commands that read and write an M100's settings.

use std::time::Duration;

use super::{
    command::{Command, Demodulator},
    driver::Driver,
    query,
    reply::Reply,
    settings::{REGISTERS, Register},
};
use crate::{
    kit::{ask_for, bit_fields, find_again},
    reader::{ReaderError, Value, Values},
    transport::baud_rates,
    units::Dbm,
};

/// How long the command that changes the baud rate is given to leave the port at the old one.
const BAUD_CHANGE_TIME: Duration = Duration::from_millis(50);

fn register(block: usize) -> Result<Register, ReaderError> {
    REGISTERS
        .get(block)
        .copied()
        .ok_or(ReaderError::Unsupported("such setting"))
}

impl Driver {
    pub async fn read_register(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        let value = match register(block)? {
            Register::Power => {
                let power = ask_for!(self.line, Command::GetPower, Reply::Power(power) => power)?;
                Value::Number(power.value())
            }
            Register::Region => Value::Code(self.region_code().await?.into()),
            Register::Channel => {
                let region = self.region().await?;
                let channel = ask_for!(self.line, Command::GetChannel, Reply::Channel(at) => at)?;
                Value::Number(region.frequency(channel).mhz())
            }
            Register::Query => {
                let word = self.query().await?;
                return Ok(bit_fields::unpack(&query::fields(), word.into()));
            }
            Register::Demodulator => return self.read_demodulator().await,
            Register::Baud => Value::Code(self.line.link.baud()),
            _ => return Err(ReaderError::Unsupported("way to read this setting back")),
        };
        Ok(vec![value])
    }

    async fn read_demodulator(&mut self) -> Result<Vec<Value>, ReaderError> {
        let held = ask_for!(self.line, Command::GetDemodulator, Reply::Demodulator(held) => held)?;
        Ok(vec![
            Value::Code(held.mixer_gain.into()),
            Value::Code(held.if_gain.into()),
            Value::Number(held.threshold.into()),
        ])
    }

    pub async fn write_register(
        &mut self,
        block: usize,
        values: &mut Values<'_>,
    ) -> Result<(), ReaderError> {
        let command = match register(block)? {
            Register::Power => Command::SetPower(Dbm::new(values.number()?)),
            Register::Region => Command::SetRegion(values.int()?),
            Register::Hopping => Command::SetHopping(values.switch()?),
            Register::HopList => {
                let region = self.region().await?;
                let channels = values.numbers()?.iter().map(|&mhz| region.channel(mhz));
                Command::SetHopList(channels.collect::<Result<_, _>>()?)
            }
            Register::Channel => {
                let region = self.region().await?;
                Command::SetChannel(region.channel(values.number()?)?)
            }
            Register::Query => {
                let held = self.query().await?;
                let word = bit_fields::pack(&query::fields(), held.into(), values)?;
                Command::SetQuery(word as u16)
            }
            Register::Demodulator => Command::SetDemodulator(Demodulator {
                mixer_gain: values.int()?,
                if_gain: values.int()?,
                threshold: values.int()?,
            }),
            Register::AutoSleep => {
                let minutes = values.int()?;
                let command = Command::AutoSleep { minutes };
                return ask_for!(self.line, command, Reply::AutoSleep { .. } => ());
            }
            Register::AutoIdle => {
                self.idle_minutes = values.int()?;
                Command::Idle {
                    enter: false,
                    after_minutes: self.idle_minutes,
                }
            }
            Register::Baud => return self.change_baud(values.int()?).await,
        };
        self.line.execute(command).await
    }

    async fn change_baud(&mut self, baud: u32) -> Result<(), ReaderError> {
        if !baud_rates().any(|known| known == baud) {
            let why = format!("The page could not follow the reader to {baud} baud.");
            return Err(ReaderError::Invalid(why));
        }
        // The command has no reply, so a sleeping module would lose it unnoticed.
        self.line.execute(Command::Stop).await?;
        self.line.send_in_turn(&Command::SetBaud(baud)).await?;
        self.line.listen(BAUD_CHANGE_TIME).await?;
        find_again(self, baud).await
    }
}
