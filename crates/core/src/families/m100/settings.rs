//! The M100's settings: what they are, and the commands behind them.

use super::{
    command::{Command, Demodulator},
    driver::Driver,
    region::REGIONS,
    reply::Reply,
};
use crate::{
    gen2::{Session, Target},
    kit::{
        ask_for, find_again,
        gen2_settings::{self as shared, BitField},
    },
    reader::{Block, Choice, Group, Kind, Range, ReaderError, Setting, Storage, Value, Values},
    transport::baud_rates,
    units::Dbm,
};

#[derive(Clone, Copy)]
enum Register {
    Power,
    Region,
    Hopping,
    HopList,
    Channel,
    Query,
    Demodulator,
    AutoSleep,
    AutoIdle,
    Baud,
}

const REGISTERS: [Register; 10] = {
    use Register::*;
    [
        Power,
        Region,
        Hopping,
        HopList,
        Channel,
        Query,
        Demodulator,
        AutoSleep,
        AutoIdle,
        Baud,
    ]
};

const SEL_BIT: u32 = 10;
const SESSION_BIT: u32 = 8;
const TARGET_BIT: u32 = 7;

fn query_fields() -> [BitField; 7] {
    let q = Setting::new(
        "q",
        "Q",
        Kind::whole(0, 15, ""),
        "A round has 2 to the power Q slots. Aim for about as many as there are tags.",
    );
    [
        (shared::session(), SESSION_BIT, 2),
        (shared::target(), TARGET_BIT, 1),
        (q, 3, 4),
        (shared::sel(), SEL_BIT, 2),
        (
            shared::divide_ratio("Sets the tag's reply rate. The manual supports only 8."),
            15,
            1,
        ),
        (
            shared::coding("How tags encode replies. The manual supports only FM0."),
            13,
            2,
        ),
        (
            shared::pilot_tone("A tone before each tag reply. The manual supports only on."),
            12,
            1,
        ),
    ]
}

pub(super) fn with_session(query: u16, session: Session, target: Target) -> u16 {
    query & !(3 << SESSION_BIT | 1 << TARGET_BIT)
        | (session as u16) << SESSION_BIT
        | (target as u16) << TARGET_BIT
}

pub(super) fn asking_all_tags(query: u16) -> u16 {
    query & !(3 << SEL_BIT)
}

/// The Select target and action under which only matching tags answer this Query.
pub(super) fn select_for(query: u16) -> (u8, u8) {
    const SL: u8 = 4;
    const MATCHING_TO_A: u8 = 0;
    const MATCHING_TO_B: u8 = 4;
    let session = (query >> SESSION_BIT & 3) as u8;
    match (query >> SEL_BIT & 3, query >> TARGET_BIT & 1) {
        (3, _) => (SL, MATCHING_TO_A),
        (2, _) => (SL, MATCHING_TO_B),
        (_, 0) => (session, MATCHING_TO_A),
        _ => (session, MATCHING_TO_B),
    }
}

/// The vendor's menus go by the hardware string.
fn power_range(hardware: &str) -> Range {
    let (min, max) = match hardware {
        _ if hardware.contains("20dBm") => (12.5, 20.0),
        _ if hardware.contains("30dBm") => (19.0, 30.0),
        _ if hardware.contains("26dBm") => (5.0, 26.0),
        _ => (5.0, 30.0),
    };
    Range::new(min, max, 0.5, "dBm")
}

pub(super) fn describe(hardware: &str) -> Vec<Block> {
    const MHZ: Range = Range::new(840.0, 928.0, 0.005, "MHz");
    let block = |group, settings: &[Setting]| Block::new(group, Storage::Unstated, settings);
    let one = |group, key, label, kind, help| block(group, &[Setting::new(key, label, kind, help)]);
    let describe = |register| match register {
        Register::Power => block(
            Group::PowerAndRegion,
            &[shared::power(Kind::Number(power_range(hardware)))],
        ),
        Register::Region => {
            let choices = REGIONS
                .iter()
                .map(|region| Choice::new(region.code, region.name, region.band()));
            block(Group::PowerAndRegion, &[shared::region(choices.collect())])
        }
        Register::Hopping => {
            let help = "Changes channel by itself, which most regions require and which gets around dead spots.";
            one(
                Group::Channels,
                "hopping",
                "Frequency hopping",
                Kind::Switch,
                help,
            )
            .write_only([Value::Switch(true)])
        }
        Register::HopList => {
            let help = "The channels to hop over, separated by commas. With none, all of the region's are used.";
            one(
                Group::Channels,
                "hop_list_mhz",
                "Hop list",
                Kind::List(MHZ, 0, 52),
                help,
            )
            .write_only([Value::Numbers(vec![])])
        }
        Register::Channel => {
            let help = "The channel in use. It stays put only while hopping is off.";
            Block {
                drifts: true,
                ..one(
                    Group::Channels,
                    Setting::CHANNEL,
                    "Channel",
                    Kind::Number(MHZ),
                    help,
                )
            }
        }
        Register::Query => block(Group::Gen2, &shared::settings(&query_fields())),
        Register::Demodulator => block(Group::Radio, &demodulator_settings()),
        Register::AutoSleep => {
            let help = "Sleeps after this long without a command. 0 is never.";
            one(
                Group::Device,
                "sleep_after_min",
                "Sleep after",
                Kind::whole(0, 30, "min"),
                help,
            )
            .write_only([Value::Number(0.0)])
        }
        Register::AutoIdle => {
            let help =
                "Switches the analogue parts off after this long without a command. 0 is never.";
            one(
                Group::Device,
                "idle_after_min",
                "Idle after",
                Kind::whole(0, 30, "min"),
                help,
            )
            .write_only([Value::Number(0.0)])
        }
        Register::Baud => {
            let rates = [
                (9600, "9600"),
                (19_200, "19200"),
                (28_800, "28800"),
                (38_400, "38400"),
                (57_600, "57600"),
                (115_200, "115200"),
            ];
            block(Group::Connection, &[shared::baud(&rates)])
        }
    };
    REGISTERS.map(describe).into()
}

fn demodulator_settings() -> [Setting; 3] {
    let mixer = Kind::counted(
        0,
        &["0 dB", "3 dB", "6 dB", "9 dB", "12 dB", "15 dB", "16 dB"],
    );
    let amplifier = Kind::counted(
        0,
        &[
            "12 dB", "18 dB", "21 dB", "24 dB", "27 dB", "30 dB", "36 dB", "40 dB",
        ],
    );
    let threshold =
        "Lower hears weaker tags but garbles memory reads. The manual advises at least 432.";
    [
        Setting::new(
            "mixer_gain",
            "Mixer gain",
            mixer,
            "The receiver's first stage. Lower it if a strong reflection deafens the reader.",
        ),
        Setting::new(
            "if_gain",
            "IF gain",
            amplifier,
            "The receiver's second stage. More gain also amplifies noise.",
        ),
        Setting::new(
            Setting::THRESHOLD,
            "Demodulator threshold",
            Kind::whole(0, 65_535, ""),
            threshold,
        ),
    ]
}

fn register(block: usize) -> Result<Register, ReaderError> {
    REGISTERS
        .get(block)
        .copied()
        .ok_or(ReaderError::Unsupported("such setting"))
}

impl Driver {
    pub async fn read_register(&mut self, block: usize) -> Result<Vec<Value>, ReaderError> {
        match register(block)? {
            Register::Power => {
                ask_for!(self.line, Command::GetPower, Reply::Power(power) => vec![Value::Number(power.value())])
            }
            Register::Region => {
                ask_for!(self.line, Command::GetRegion, Reply::Region(code) => vec![Value::Code(code.into())])
            }
            Register::Channel => {
                let region = self.region().await?;
                ask_for!(self.line, Command::GetChannel, Reply::Channel(index) => vec![Value::Number(region.frequency(index).mhz())])
            }
            Register::Query => Ok(shared::unpack(&query_fields(), self.query().await?.into())),
            Register::Demodulator => {
                ask_for!(self.line, Command::GetDemodulator, Reply::Demodulator(held) => {
                    vec![Value::Code(held.mixer_gain.into()), Value::Code(held.if_gain.into()), Value::Number(held.threshold.into())]
                })
            }
            Register::Baud => Ok(vec![Value::Code(self.line.link.baud())]),
            _ => Err(ReaderError::Unsupported("way to read this setting back")),
        }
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
                Command::SetHopList(
                    values
                        .numbers()?
                        .iter()
                        .map(|&mhz| region.channel(mhz))
                        .collect::<Result<_, _>>()?,
                )
            }
            Register::Channel => {
                Command::SetChannel(self.region().await?.channel(values.number()?)?)
            }
            Register::Query => {
                Command::SetQuery(
                    shared::pack(&query_fields(), self.query().await?.into(), values)? as u16,
                )
            }
            Register::Demodulator => Command::SetDemodulator(Demodulator {
                mixer_gain: values.int()?,
                if_gain: values.int()?,
                threshold: values.int()?,
            }),
            Register::AutoSleep => {
                return ask_for!(self.line, Command::AutoSleep { minutes: values.int()? }, Reply::AutoSleep { .. } => ());
            }
            Register::AutoIdle => {
                self.idle_minutes = values.int()?;
                Command::Idle {
                    enter: false,
                    after_minutes: self.idle_minutes,
                }
            }
            Register::Baud => {
                let baud = values.int()?;
                if !baud_rates().any(|known| known == baud) {
                    return Err(ReaderError::Invalid(format!(
                        "The page could not follow the reader to {baud} baud."
                    )));
                }
                // The command has no reply, so a sleeping module would lose it unnoticed.
                self.line.execute(Command::Stop).await?;
                self.line.send_in_turn(&Command::SetBaud(baud)).await?;
                self.line
                    .listen(std::time::Duration::from_millis(50))
                    .await?;
                return find_again(self, baud).await;
            }
        };
        self.line.execute(command).await
    }
}
