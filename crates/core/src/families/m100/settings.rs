//! What an M100's settings are. `registers` has the commands behind them.

use super::{query, region::REGIONS};
use crate::{
    kit::{bit_fields, gen2_settings as shared},
    reader::{Block, Choice, Group, Kind, Range, Setting, Storage, Value},
};

/// The settings that one command writes.
#[derive(Clone, Copy)]
pub(super) enum Register {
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

/// A block's number is its place here.
pub(super) const REGISTERS: [Register; 10] = {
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

const CHANNEL_RANGE: Range = Range::new(840.0, 928.0, 0.005, "MHz");

/// As many as the region with the most has.
const MOST_CHANNELS: usize = 52;

const BAUD_RATES: [(u32, &str); 6] = [
    (9600, "9600"),
    (19_200, "19200"),
    (28_800, "28800"),
    (38_400, "38400"),
    (57_600, "57600"),
    (115_200, "115200"),
];

pub(super) fn describe(hardware: &str) -> Vec<Block> {
    let describe = |register| match register {
        Register::Power => power(hardware),
        Register::Region => region(),
        Register::Hopping => hopping(),
        Register::HopList => hop_list(),
        Register::Channel => channel(),
        Register::Query => block(Group::Gen2, bit_fields::settings(&query::fields())),
        Register::Demodulator => block(Group::Radio, [mixer_gain(), if_gain(), threshold()]),
        Register::AutoSleep => auto_sleep(),
        Register::AutoIdle => auto_idle(),
        Register::Baud => block(Group::Connection, [shared::baud(&BAUD_RATES)]),
    };
    REGISTERS.map(describe).into()
}

/// The manuals do not say which settings survive a power cycle.
fn block(group: Group, settings: impl Into<Vec<Setting>>) -> Block {
    Block::new(group, Storage::Unstated, settings)
}

fn power(hardware: &str) -> Block {
    // The vendor's menus go by the hardware string.
    let (min, max) = match hardware {
        _ if hardware.contains("20dBm") => (12.5, 20.0),
        _ if hardware.contains("30dBm") => (19.0, 30.0),
        _ if hardware.contains("26dBm") => (5.0, 26.0),
        _ => (5.0, 30.0),
    };
    let kind = Kind::Number(Range::new(min, max, 0.5, "dBm"));
    block(Group::PowerAndRegion, [shared::power(kind)])
}

pub(super) fn region() -> Block {
    let choices = REGIONS
        .iter()
        .map(|region| Choice::new(region.code, region.name, region.band()));
    block(Group::PowerAndRegion, [shared::region(choices.collect())])
}

fn hopping() -> Block {
    let help = "Changes channel by itself, \
                which most regions require and which gets around dead spots.";
    let setting = Setting::new("hopping", "Frequency hopping", Kind::Switch, help);
    block(Group::Channels, [setting]).write_only([Value::Switch(true)])
}

fn hop_list() -> Block {
    let kind = Kind::List(CHANNEL_RANGE, 0, MOST_CHANNELS);
    let help = "The channels to hop over, separated by commas. \
                With none, all of the region's are used.";
    let setting = Setting::new("hop_list_mhz", "Hop list", kind, help);
    block(Group::Channels, [setting]).write_only([Value::Numbers(vec![])])
}

fn channel() -> Block {
    let help = "The channel in use. It stays put only while hopping is off.";
    let kind = Kind::Number(CHANNEL_RANGE);
    let setting = Setting::new(Setting::CHANNEL, "Channel", kind, help);
    Block {
        drifts: true,
        ..block(Group::Channels, [setting])
    }
}

pub(super) fn mixer_gain() -> Setting {
    let gains = ["0 dB", "3 dB", "6 dB", "9 dB", "12 dB", "15 dB", "16 dB"];
    let help = "The receiver's first stage. Lower it if a strong reflection deafens the reader.";
    Setting::new("mixer_gain", "Mixer gain", Kind::counted(0, &gains), help)
}

pub(super) fn if_gain() -> Setting {
    let gains = [
        "12 dB", "18 dB", "21 dB", "24 dB", "27 dB", "30 dB", "36 dB", "40 dB",
    ];
    let help = "The receiver's second stage. More gain also amplifies noise.";
    Setting::new("if_gain", "IF gain", Kind::counted(0, &gains), help)
}

pub(super) fn threshold() -> Setting {
    let kind = Kind::whole(0, 65_535, "");
    let help = "Lower hears weaker tags but garbles memory reads. The manual advises at least 432.";
    Setting::new(Setting::THRESHOLD, "Demodulator threshold", kind, help)
}

pub(super) fn auto_sleep() -> Block {
    let help = "Sleeps after this long without a command. 0 is never.";
    delay("sleep_after_min", "Sleep after", help)
}

pub(super) fn auto_idle() -> Block {
    let help = "Switches the analogue parts off after this long without a command. 0 is never.";
    delay("idle_after_min", "Idle after", help)
}

fn delay(key: &'static str, label: &'static str, help: &'static str) -> Block {
    let setting = Setting::new(key, label, Kind::whole(0, 30, "min"), help);
    block(Group::Device, [setting]).write_only([Value::Number(0.0)])
}
