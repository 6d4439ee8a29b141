//! The R600's settings: what they are, and the commands behind them.

use super::{
    command::Command,
    driver::Driver,
    frame::PUBLIC,
    plan::{self, CUSTOM, Plan, REGIONS, STANDARD_SPACING},
    reply::Reply,
};
use crate::{
    kit::{ask_for, gen2_settings as shared},
    reader::{
        Block, Choice, Group, Kind, Range, Reader, ReaderError, Setting, Storage, Value, Values,
    },
    units::Khz,
};

#[derive(Clone, Copy)]
enum Register {
    LinkProfile,
    Baud,
    Address,
    Power,
    Plan,
    Antenna,
    Detector,
    FastTid,
    Beeper,
    Identifier,
}

/// Those that restart the reader come first, or the restart would drop the unsaved ones.
const REGISTERS: [Register; 10] = {
    use Register::*;
    [
        LinkProfile,
        Baud,
        Address,
        Power,
        Plan,
        Antenna,
        Detector,
        FastTid,
        Beeper,
        Identifier,
    ]
};

const FIRST: &str = Setting::LOWEST;
const LAST: &str = Setting::HIGHEST;
const SPACING: &str = "spacing_khz";

pub(super) fn describe(ports: u8) -> Vec<Block> {
    let one = |group, storage, key, label, kind, help| {
        Block::new(group, storage, [Setting::new(key, label, kind, help)])
    };
    let describe = |register| match register {
        Register::Power => {
            let kind = Kind::PerAntenna(Range::new(0.0, 33.0, 1.0, "dBm"), ports);
            Block::new(
                Group::PowerAndRegion,
                Storage::Either,
                [shared::power(kind)],
            )
        }
        Register::Plan => Block::new(Group::PowerAndRegion, Storage::Saved, plan_settings()),
        Register::Antenna => {
            let help =
                "The port for memory operations, and for an inventory that names no antennas.";
            one(
                Group::Antennas,
                Storage::Unstated,
                Setting::WORKING_ANTENNA,
                "Working antenna",
                Kind::whole(1, ports.into(), ""),
                help,
            )
        }
        Register::Detector => {
            let help = "A port with less return loss than this counts as empty and is not powered. 0 turns the check off.";
            one(
                Group::Antennas,
                Storage::Unstated,
                "antenna_detector_db",
                "Antenna detector",
                Kind::whole(0, 30, "dB"),
                help,
            )
        }
        Register::FastTid => {
            let help = "Impinj Monza tags send their TID along with their EPC, which slows the inventory a little.";
            one(
                Group::Inventory,
                Storage::Either,
                "fast_tid",
                "FastTID",
                Kind::Switch,
                help,
            )
        }
        Register::LinkProfile => {
            let kind = Kind::counted(
                0xD0,
                &[
                    "FM0 40 kHz",
                    "Miller 4 250 kHz",
                    "Miller 4 300 kHz",
                    "FM0 400 kHz",
                ],
            );
            Block::new(Group::Radio, Storage::Saved, [shared::link_profile(kind)])
        }
        Register::Beeper => {
            let kind = Kind::counted(0, &["Quiet", "After each round", "For each tag"]);
            one(
                Group::Device,
                Storage::Saved,
                "beeper",
                "Beeper",
                kind,
                "Beeping for each tag slows the inventory a lot.",
            )
            .write_only([Value::Code(0)])
        }
        Register::Identifier => {
            let help = "Twelve bytes of your choosing, in hex, to tell this reader from others.";
            one(
                Group::Device,
                Storage::Saved,
                "identifier",
                "Identifier",
                Kind::Bytes(12, 12),
                help,
            )
        }
        Register::Baud => Block::new(
            Group::Connection,
            Storage::Saved,
            [shared::baud(&[(38_400, "38400"), (115_200, "115200")])],
        ),
        Register::Address => {
            let help = "Tells readers on one RS-485 bus apart.";
            one(
                Group::Connection,
                Storage::Saved,
                "address",
                "Address",
                Kind::whole(0, 254, ""),
                help,
            )
        }
    };
    REGISTERS.map(describe).into()
}

fn plan_settings() -> [Setting; 4] {
    let standard = REGIONS.iter().filter_map(|&(region, name, first, last)| {
        let (low, high) = Plan::Standard {
            region,
            first,
            last,
        }
        .band()?;
        let implies = [
            (FIRST, low.mhz()),
            (LAST, high.mhz()),
            (SPACING, STANDARD_SPACING.0.into()),
        ];
        let note = format!("{} to {high} in steps of 500 kHz", low.mhz());
        Some(Choice {
            implies: implies
                .map(|(key, value)| (key, Value::Number(value)))
                .into(),
            ..Choice::new(region, name, note)
        })
    });
    let custom = Choice::new(CUSTOM, "Custom", "the frequencies that you enter".into());
    let mhz = || Kind::Number(Range::new(840.0, 960.0, 0.001, "MHz"));
    let spacing = Kind::Number(Range::new(0.0, 2550.0, 10.0, "kHz"));
    [
        shared::region(standard.chain([custom]).collect()),
        Setting::new(
            FIRST,
            "Lowest channel",
            mhz(),
            "The reader hops from here up.",
        ),
        Setting::new(
            LAST,
            "Highest channel",
            mhz(),
            "The same as the lowest means a fixed frequency.",
        ),
        Setting::new(
            SPACING,
            "Channel spacing",
            spacing,
            "Only a custom plan can differ from 500 kHz.",
        ),
    ]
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
    let invalid = |why: String| Err(ReaderError::Invalid(why));
    let region = values.int()?;
    let low = Khz::from_mhz(values.number()?);
    let high = Khz::from_mhz(values.number()?);
    let spacing = Khz(values.int()?);
    let Some(span) = high.0.checked_sub(low.0) else {
        return invalid("The lowest channel lies above the highest.".into());
    };
    if region == CUSTOM {
        return match u8::try_from(span.checked_div(spacing.0).unwrap_or(0) + 1) {
            _ if !span.is_multiple_of(spacing.0) => invalid(format!(
                "Steps of {} kHz do not lead from {low} to {high}.",
                spacing.0
            )),
            Ok(channels) => Ok(Plan::Custom {
                first: low,
                spacing,
                channels,
            }),
            Err(_) => invalid("A custom plan holds 255 channels at most.".into()),
        };
    }
    let allowed = REGIONS
        .iter()
        .find(|known| known.0 == region)
        .map_or(0..=59, |known| known.2..=known.3);
    match (plan::channel(low), plan::channel(high)) {
        _ if spacing != STANDARD_SPACING => {
            invalid("Only a custom plan can have a spacing other than 500 kHz.".into())
        }
        (Some(first), Some(last)) if allowed.contains(&first) && allowed.contains(&last) => {
            Ok(Plan::Standard {
                region,
                first,
                last,
            })
        }
        _ => invalid(format!(
            "{low} to {high} is not a range of this region's channels."
        )),
    }
}

fn register(block: usize) -> Result<Register, ReaderError> {
    REGISTERS
        .get(block)
        .copied()
        .ok_or(ReaderError::Unsupported("such setting"))
}

impl Driver {
    pub async fn read_register(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        let number = |number: u8| Value::Number(number.into());
        let value = match register(block)? {
            Register::Power => {
                let command = if self.antenna_count().await? == 8 {
                    Command::GetEightPowers
                } else {
                    Command::GetPower
                };
                ask_for!(self.line, command, Reply::Power(dbm) => Value::per_antenna(dbm.into_iter().map(f64::from).collect()))?
            }
            Register::Plan => {
                let values =
                    ask_for!(self.line, Command::GetPlan, Reply::Plan(plan) => plan_values(plan))?;
                return values.ok_or(ReaderError::NotUnderstood {
                    command: Command::GetPlan.name(),
                });
            }
            Register::Antenna => number(self.antenna().await?),
            Register::Detector => {
                ask_for!(self.line, Command::GetDetector, Reply::Detector { return_loss_db } => number(return_loss_db))?
            }
            Register::FastTid => {
                ask_for!(self.line, Command::GetFastTid, Reply::FastTid(on) => Value::Switch(on))?
            }
            Register::LinkProfile => {
                ask_for!(self.line, Command::GetLinkProfile, Reply::LinkProfile(code) => Value::Code(code.into()))?
            }
            Register::Identifier => {
                ask_for!(self.line, Command::GetIdentifier, Reply::Identifier(bytes) => Value::Bytes(bytes.into()))?
            }
            Register::Baud => Value::Code(self.line.link.baud()),
            Register::Address => number(self.line.protocol.address),
            Register::Beeper => {
                return Err(ReaderError::Unsupported("way to read this setting back"));
            }
        };
        Ok(vec![value])
    }

    pub async fn write_register(
        &mut self,
        block: usize,
        values: &mut Values<'_>,
        save: bool,
    ) -> Result<(), ReaderError> {
        let command = match register(block)? {
            Register::Power => match values.numbers()? {
                dbm if save => Command::SetPower(dbm.iter().map(|&dbm| dbm as u8).collect()),
                &[dbm] => Command::SetTemporaryPower { dbm: dbm as u8 },
                _ => {
                    return Err(ReaderError::Invalid(
                        "This reader takes a power for each antenna only as a saved setting."
                            .into(),
                    ));
                }
            },
            Register::Plan => Command::SetPlan(plan_from(values)?),
            Register::Antenna => return self.switch_to(values.int()?).await,
            Register::Detector => Command::SetDetector {
                return_loss_db: values.int()?,
            },
            Register::FastTid => Command::SetFastTid {
                on: values.switch()?,
                save,
            },
            Register::Beeper => Command::SetBeeper(values.int()?),
            Register::Identifier => match values.bytes()?.try_into() {
                Ok(identifier) => Command::SetIdentifier(identifier),
                Err(_) => {
                    return Err(ReaderError::Invalid(
                        "The identifier is 12 bytes long.".into(),
                    ));
                }
            },
            Register::LinkProfile => {
                return self
                    .order_restart(
                        Command::SetLinkProfile(values.int()?),
                        self.line.link.baud(),
                    )
                    .await;
            }
            Register::Baud => {
                return match values.int()? {
                    38_400 => {
                        self.order_restart(Command::SetBaud { code: 3 }, 38_400)
                            .await
                    }
                    115_200 => {
                        self.order_restart(Command::SetBaud { code: 4 }, 115_200)
                            .await
                    }
                    other => Err(ReaderError::Invalid(format!(
                        "This reader cannot be set to {other} baud."
                    ))),
                };
            }
            Register::Address => return self.move_to(values.int()?).await,
        };
        self.line.execute(command).await
    }

    /// A lost reply does not mean that nothing changed, so the reader is looked for either way.
    async fn order_restart(&mut self, command: Command, baud: u32) -> Result<(), ReaderError> {
        match self.line.execute(command).await {
            Ok(()) | Err(ReaderError::NoReply { .. }) => self.await_restart(baud).await,
            refused => refused,
        }
    }

    async fn move_to(&mut self, address: u8) -> Result<(), ReaderError> {
        if address == PUBLIC {
            return Err(ReaderError::Invalid(
                "255 is the address that all readers share.".into(),
            ));
        }
        let former = self.line.protocol.address;
        self.line.protocol.moving_to = Some(address);
        let outcome = self.line.execute(Command::SetAddress(address)).await;
        self.line.protocol.moving_to = None;
        if matches!(outcome, Ok(()) | Err(ReaderError::NoReply { .. })) {
            self.line.protocol.address = address;
            if self.greet(std::time::Duration::from_secs(1)).await.is_ok() {
                return Ok(());
            }
            self.line.protocol.address = former;
        }
        outcome
    }
}
