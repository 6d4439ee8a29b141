//! The commands that read, write and save a Mercury module's settings.

use std::time::Duration;

use super::{
    antennas::{set_access_port, set_inventory_ports},
    command::{Command, TARGETS},
    driver::{Driver, if_offered, not_understood},
    error::NO_REGION,
    model::Model,
    opcode::{self as op, antenna_option, extension},
    region::UNSET,
    settings::{DYNAMIC_Q, Offer, Register, registers},
};
use crate::{
    bytes::{self, join},
    kit::find_again,
    reader::{Cause, Hindrance, Persistence, Range, ReaderError, Value, Values},
    units::{Dbm, Khz},
};

/// With this option, the reply to a query for a power also has the highest and the lowest.
const WITH_LIMITS: u8 = 0x01;
/// An EX10 adds this to the number of its RF mode.
const RF_MODE_OFFSET: u32 = 100;
/// How long writing flash may take.
pub(super) const FLASH_TIME: Duration = Duration::from_secs(2);
/// A Silion's power of one port: the port, the read power and the write power.
const PORT_POWER_BYTES: usize = 5;

static CANNOT_SAVE: Hindrance = Hindrance {
    state: "The module took the value, but refused to save it.",
    remedy: "It holds until the power goes. Older firmware cannot save its settings.",
    cause: Cause::Request,
};

fn dbm(hundredths: &[u8]) -> f64 {
    Dbm::from_hundredths(bytes::number(hundredths) as i16).value()
}

fn hundredths(dbm: f64) -> [u8; 2] {
    Dbm::new(dbm).hundredths().to_be_bytes()
}

/// Where a Silion's power of one port holds the power of this register.
fn power_field(register: Register) -> std::ops::Range<usize> {
    if register == Register::ReadPower {
        1..3
    } else {
        3..5
    }
}

impl Driver {
    pub async fn offer(&mut self) -> Result<Offer, ReaderError> {
        self.recover().await?;
        let model = self.model();
        let step = if model.is_silion() { 1.0 } else { 0.01 };
        let limits = if_offered(self.query(op::GET_READ_POWER, &[WITH_LIMITS]).await)?;
        let power = match limits.as_deref() {
            Some([_, _, limits @ ..]) if limits.len() == 4 => {
                Range::new(dbm(&limits[2..]), dbm(&limits[..2]), step, "dBm")
            }
            _ => Range::new(0.0, 33.0, step, "dBm"),
        };
        Ok(Offer {
            model,
            is_nano: self.version.is_some_and(|version| version.is_nano()),
            ports: self.ports().await?.count,
            regions: if_offered(self.query(op::GET_REGIONS, &[]).await)?.unwrap_or_default(),
            has_region: self.read_region().await? != UNSET,
            power,
            reports_antennas: self.reported_inventory_ports().await?.is_some()
                && self.reported_access_port().await?.is_some(),
        })
    }

    async fn register(&mut self, block: usize) -> Result<Register, ReaderError> {
        self.recover().await?;
        let register = registers(self.model()).get(block).copied();
        register.ok_or(ReaderError::Unsupported("such setting"))
    }

    pub async fn read_register(&mut self, block: usize) -> Result<Value, ReaderError> {
        let register = self.register(block).await?;
        if let Some(keyed) = register.keyed(self.model()) {
            let held = self.read_keyed(keyed).await?;
            return keyed_value(register, self.model(), &held)
                .ok_or(not_understood(keyed.query_opcode()));
        }
        Ok(match register {
            Register::Baud => Value::Code(self.line.link.baud()),
            Register::Region => Value::Code(self.read_region().await?.into()),
            Register::HopTable => {
                Value::Numbers(self.hop_table().await?.into_iter().map(Khz::mhz).collect())
            }
            Register::ReadPower | Register::WritePower => self.read_power(register).await?,
            Register::InventoryPorts => Value::Numbers(
                self.inventory_ports()
                    .await?
                    .into_iter()
                    .map(f64::from)
                    .collect(),
            ),
            Register::AccessPort => Value::Number(self.access_port().await?.into()),
            Register::PowerMode => Value::Code(self.query_byte(op::GET_POWER_MODE).await?.into()),
            _ => Value::Number(self.rest.as_millis() as f64),
        })
    }

    pub async fn hop_table(&mut self) -> Result<Vec<Khz>, ReaderError> {
        if !self.has_region {
            return Err(ReaderError::Hindered(&NO_REGION));
        }
        let table = self.query(op::GET_HOP_TABLE, &[]).await?;
        let (frequencies, []) = table.as_chunks() else {
            return Err(not_understood(op::GET_HOP_TABLE));
        };
        Ok(frequencies
            .iter()
            .map(|&khz| Khz(u32::from_be_bytes(khz)))
            .collect())
    }

    async fn read_power(&mut self, register: Register) -> Result<Value, ReaderError> {
        // A Silion answers the usual query with the power that it started with.
        if self.model().is_silion() {
            let powers = self.port_powers().await?;
            let each = powers
                .chunks(PORT_POWER_BYTES)
                .map(|port| dbm(&port[power_field(register)]));
            return Ok(Value::per_antenna(each.collect()));
        }
        let opcode = if register == Register::ReadPower {
            op::GET_READ_POWER
        } else {
            op::GET_WRITE_POWER
        };
        let reply = self.query(opcode, &[WITH_LIMITS]).await?;
        reply
            .get(..2)
            .map(|now| Value::Number(dbm(now)))
            .ok_or(not_understood(opcode))
    }

    async fn port_powers(&mut self) -> Result<Vec<u8>, ReaderError> {
        let powers = self
            .query(op::GET_ANTENNAS, &[antenna_option::POWERS])
            .await?;
        if powers.is_empty() || !powers.len().is_multiple_of(PORT_POWER_BYTES) {
            return Err(not_understood(op::GET_ANTENNAS));
        }
        Ok(powers)
    }

    async fn power_command(
        &mut self,
        register: Register,
        dbm: &[f64],
    ) -> Result<Command, ReaderError> {
        let &[first, ..] = dbm else {
            return Err(ReaderError::Invalid("Enter a power.".into()));
        };
        if !self.model().is_silion() {
            let opcode = if register == Register::ReadPower {
                op::SET_READ_POWER
            } else {
                op::SET_WRITE_POWER
            };
            return Ok(Command::new(opcode, hundredths(first)));
        }
        // One command sets both powers of every port.
        let mut powers = self.port_powers().await?;
        for (position, port) in powers.chunks_mut(PORT_POWER_BYTES).enumerate() {
            let own = dbm.get(position).copied().unwrap_or(first);
            port[power_field(register)].copy_from_slice(&hundredths(own));
        }
        Ok(Command::new(
            op::SET_ANTENNAS,
            join!([antenna_option::POWERS], powers),
        ))
    }

    pub async fn write_register(
        &mut self,
        block: usize,
        values: &mut Values<'_>,
        keep: Persistence,
    ) -> Result<(), ReaderError> {
        let register = self.register(block).await?;
        // The user has seen the settings as they are since any restart.
        self.restarts.is_unreported = false;
        let model = self.model();
        let command = match (register, register.keyed(model)) {
            (_, Some(keyed)) => {
                let code = values.int()?;
                let value = keyed_bytes(register, model, code).ok_or_else(|| {
                    ReaderError::Invalid(format!("The module has no value {code} for this."))
                })?;
                keyed.set(&value)
            }
            (Register::Baud, _) => return self.change_baud(values.int()?, keep).await,
            (Register::InventoryPorts, _) => {
                let ports: Vec<u8> = values.numbers()?.iter().map(|&port| port as u8).collect();
                self.execute(set_inventory_ports(model, &ports)).await?;
                self.inventory_ports.clone_from(&ports);
                return self.save(&set_inventory_ports(model, &ports), keep).await;
            }
            (Register::AccessPort, _) => {
                let port = values.int()?;
                self.execute(set_access_port(model, port)).await?;
                self.access_port = Some(port);
                return self.save(&set_access_port(model, port), keep).await;
            }
            (Register::Region, _) => match values.int()? {
                UNSET => {
                    return Err(ReaderError::Invalid(
                        "A region cannot be taken away. Choose one.".into(),
                    ));
                }
                region => Command::new(op::SET_REGION, [region]),
            },
            (Register::HopTable, _) => {
                let khz = values.numbers()?.iter().map(|&mhz| Khz::from_mhz(mhz).0);
                Command::new(
                    op::SET_HOP_TABLE,
                    Vec::from_iter(khz.flat_map(u32::to_be_bytes)),
                )
            }
            (Register::ReadPower | Register::WritePower, _) => {
                self.power_command(register, values.numbers()?).await?
            }
            (Register::PowerMode, _) => Command::new(op::SET_POWER_MODE, [values.int()?]),
            _ => {
                self.rest = Duration::from_millis(values.int::<u16>()?.into());
                return Ok(());
            }
        };
        self.execute(command.clone()).await?;
        if register == Register::Region {
            self.read_region().await?;
        }
        self.save(&command, keep).await
    }

    /// Saves what this command has set, if that is wanted. A ThingMagic saves all its settings.
    async fn save(&mut self, set: &Command, keep: Persistence) -> Result<(), ReaderError> {
        const SAVE_ALL: [u8; 3] = [0x01, 0x01, 0x01];
        let save = match self.model() {
            _ if keep == Persistence::UntilPowerOff => return Ok(()),
            Model::M6e | Model::M7e => Command::new(op::PROFILE, SAVE_ALL),
            Model::Other => return Ok(()),
            _ if set.opcode == op::SET_HOP_TABLE => return Ok(()),
            _ if set.opcode == op::SET_ANTENNAS => {
                let request = join!([set.data.len() as u8, set.opcode], set.data);
                silion_save(set.opcode, &request)
            }
            _ => silion_save(set.opcode, &set.data),
        };
        match self.execute(save.taking(FLASH_TIME)).await {
            Err(error) if error.cause() == Some(Cause::Request) => {
                Err(ReaderError::Hindered(&CANNOT_SAVE))
            }
            saved => saved.map(drop),
        }
    }

    /// A lost reply does not mean that nothing changed, so the module is looked for either way.
    async fn change_baud(&mut self, baud: u32, keep: Persistence) -> Result<(), ReaderError> {
        let command = Command::new(op::SET_BAUD, baud.to_be_bytes());
        // An EX10 changes its rate only when it starts.
        if self.model() == Model::Ex10 {
            return self.save(&command, Persistence::Saved).await;
        }
        match self.execute(command.clone()).await {
            Ok(_) | Err(ReaderError::NoReply { .. }) => find_again(self, baud).await?,
            Err(error) => return Err(error),
        }
        self.save(&command, keep).await
    }
}

/// The key of a saved setting is the opcode that sets it.
pub(super) fn silion_save(key: u8, value: &[u8]) -> Command {
    const WRITE: u8 = 0x01;
    Command::extension(extension::SAVE, &join!([key, WRITE], value))
}

pub(super) fn keyed_value(register: Register, model: Model, held: &[u8]) -> Option<Value> {
    Some(match (register, held) {
        (Register::Target, _) => {
            Value::Code(TARGETS.iter().position(|known| known == held)? as u32)
        }
        (Register::Q, [0, ..]) => Value::Code(DYNAMIC_Q),
        (Register::Q, &[1, q]) => Value::Code(q.into()),
        (Register::RfMode, &[code]) if model == Model::Ex10 => {
            Value::Number(u32::from(code).checked_sub(RF_MODE_OFFSET)?.into())
        }
        (Register::RfMode, [_, _]) => Value::Code(bytes::number(held)),
        (
            Register::Session | Register::Coding | Register::LinkFrequency | Register::Tari,
            &[code],
        ) => Value::Code(code.into()),
        (Register::Q | Register::RfMode, _) => return None,
        (_, &[on]) => Value::Switch(on != 0),
        _ => return None,
    })
}

/// What follows the key in the request that gives the register the value with this code.
pub(super) fn keyed_bytes(register: Register, model: Model, code: u32) -> Option<Vec<u8>> {
    let byte = |code: u32| u8::try_from(code).ok();
    match register {
        Register::Target => TARGETS.get(code as usize).map(Vec::from),
        Register::Q if code == DYNAMIC_Q => Some(vec![0]),
        Register::Q => byte(code).map(|q| vec![1, q]),
        Register::RfMode if model == Model::Ex10 => {
            byte(code.saturating_add(RF_MODE_OFFSET)).map(|code| vec![code])
        }
        Register::RfMode => u16::try_from(code)
            .ok()
            .map(|mode| mode.to_be_bytes().into()),
        _ => byte(code).map(|code| vec![code]),
    }
}
