//! The commands that read and write an R600's settings.

use std::time::Duration;

use super::{
    command::Command,
    driver::Driver,
    frame::PUBLIC,
    plan::{CUSTOM, Plan, STANDARD_SPACING},
    reply::Reply,
    settings::{REGISTERS, Register},
};
use crate::{
    kit::ask_for,
    reader::{Persistence, Reader, ReaderError, Value, Values},
    units::Khz,
};

/// How long the reader is looked for at a new address.
const MOVE_TIME: Duration = Duration::from_secs(1);

fn register(block: usize) -> Result<Register, ReaderError> {
    REGISTERS
        .get(block)
        .copied()
        .ok_or(ReaderError::Unsupported("such setting"))
}

fn plan_values(plan: Plan) -> Option<Vec<Value>> {
    let (low, high) = plan.band()?;
    let (region, spacing) = match plan {
        Plan::Standard { region, .. } => (region, STANDARD_SPACING),
        Plan::Custom { spacing, .. } => (CUSTOM, spacing),
    };
    Some(vec![
        Value::Code(region.into()),
        Value::Number(low.mhz()),
        Value::Number(high.mhz()),
        Value::Number(spacing.0.into()),
    ])
}

fn plan_from(values: &mut Values) -> Result<Plan, ReaderError> {
    let region = values.int()?;
    let low = Khz::from_mhz(values.number()?);
    let high = Khz::from_mhz(values.number()?);
    let spacing = Khz(values.int()?);
    Plan::new(region, low, high, spacing).map_err(ReaderError::Invalid)
}

fn set_power(dbm: &[f64], keep: Persistence) -> Result<Command, ReaderError> {
    let whole_dbm: Vec<u8> = dbm.iter().map(|&dbm| dbm as u8).collect();
    match (keep, whole_dbm.as_slice()) {
        (Persistence::Saved, _) => Ok(Command::SetPower(whole_dbm)),
        (Persistence::UntilPowerOff, &[dbm]) => Ok(Command::SetTemporaryPower { dbm }),
        (Persistence::UntilPowerOff, _) => {
            let why = "This reader takes a power for each antenna only as a saved setting.";
            Err(ReaderError::Invalid(why.into()))
        }
    }
}

impl Driver {
    pub async fn read_register(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        let number = |number: u8| Value::Number(number.into());
        let value = match register(block)? {
            Register::Power => self.read_power().await?,
            Register::Plan => {
                let command = Command::GetPlan.name();
                let values = plan_values(self.plan().await?);
                return values.ok_or(ReaderError::NotUnderstood { command });
            }
            Register::Antenna => number(self.antenna().await?),
            Register::Detector => {
                let query = Command::GetDetector;
                ask_for!(self.line, query, Reply::Detector { return_loss_db: db } => number(db))?
            }
            Register::FastTid => {
                ask_for!(self.line, Command::GetFastTid, Reply::FastTid(on) => Value::Switch(on))?
            }
            Register::LinkProfile => {
                let query = Command::GetLinkProfile;
                ask_for!(self.line, query, Reply::LinkProfile(code) => Value::Code(code.into()))?
            }
            Register::Identifier => {
                let query = Command::GetIdentifier;
                ask_for!(self.line, query, Reply::Identifier(bytes) => Value::Bytes(bytes.into()))?
            }
            Register::Baud => Value::Code(self.line.link.baud()),
            Register::Address => number(self.line.protocol.address),
            Register::Beeper => {
                return Err(ReaderError::Unsupported("way to read this setting back"));
            }
        };
        Ok(vec![value])
    }

    async fn read_power(&mut self) -> Result<Value, ReaderError> {
        let query = match self.antenna_count().await? {
            8 => Command::GetEightPowers,
            _ => Command::GetPower,
        };
        let dbm = ask_for!(self.line, query, Reply::Power(dbm) => dbm)?;
        Ok(Value::per_antenna(dbm.into_iter().map(f64::from).collect()))
    }

    pub async fn write_register(
        &mut self,
        block: usize,
        values: &mut Values<'_>,
        keep: Persistence,
    ) -> Result<(), ReaderError> {
        let command = match register(block)? {
            Register::Power => set_power(values.numbers()?, keep)?,
            Register::Plan => Command::SetPlan(plan_from(values)?),
            Register::Antenna => return self.switch_to(values.int()?).await,
            Register::Detector => Command::SetDetector {
                return_loss_db: values.int()?,
            },
            Register::FastTid => Command::SetFastTid {
                on: values.switch()?,
                save: keep == Persistence::Saved,
            },
            Register::Beeper => Command::SetBeeper(values.int()?),
            Register::Identifier => {
                let wrong_length = ReaderError::Invalid("The identifier is 12 bytes long.".into());
                Command::SetIdentifier(values.bytes()?.try_into().or(Err(wrong_length))?)
            }
            Register::LinkProfile => {
                let command = Command::SetLinkProfile(values.int()?);
                return self
                    .execute_and_restart(command, self.line.link.baud())
                    .await;
            }
            Register::Baud => return self.change_baud(values.int()?).await,
            Register::Address => return self.move_to(values.int()?).await,
        };
        self.line.execute(command).await
    }

    async fn change_baud(&mut self, baud: u32) -> Result<(), ReaderError> {
        let code = match baud {
            38_400 => 3,
            115_200 => 4,
            _ => {
                let why = format!("This reader cannot be set to {baud} baud.");
                return Err(ReaderError::Invalid(why));
            }
        };
        self.execute_and_restart(Command::SetBaud { code }, baud)
            .await
    }

    /// A lost reply does not mean that nothing changed, so the reader is looked for either way.
    async fn execute_and_restart(
        &mut self,
        command: Command,
        baud: u32,
    ) -> Result<(), ReaderError> {
        match self.line.execute(command).await {
            Ok(()) | Err(ReaderError::NoReply { .. }) => self.await_restart(baud).await,
            refused => refused,
        }
    }

    async fn move_to(&mut self, address: u8) -> Result<(), ReaderError> {
        if address == PUBLIC {
            let why = "255 is the address that all readers share.";
            return Err(ReaderError::Invalid(why.into()));
        }
        let former = self.line.protocol.address;
        self.line.protocol.moving_to = Some(address);
        let outcome = self.line.execute(Command::SetAddress(address)).await;
        self.line.protocol.moving_to = None;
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
