//! What a Chainway's settings are. `registers` has the commands behind them.

use super::{gen2, region};
use crate::{
    kit::{bit_fields, gen2_settings as shared},
    reader::{Block, Group, Kind, Range, ReaderError, Setting, Storage, Value},
};

/// The settings that one command writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Register {
    Power,
    Region,
    Frequencies,
    Antennas,
    Dwell,
    Interval,
    Gen2,
    FastId,
    TagFocus,
    ReadAlong,
    Filter,
    InventoryBank,
    LinkProfile,
    TemperatureLimit,
}

/// A block's number is its place here.
fn registers(newer: bool) -> impl Iterator<Item = Register> {
    use Register::*;
    let all = [
        Power,
        Region,
        Frequencies,
        Antennas,
        Dwell,
        Interval,
        Gen2,
        FastId,
        TagFocus,
        ReadAlong,
        Filter,
        InventoryBank,
        LinkProfile,
        TemperatureLimit,
    ];
    // On newer firmware the interval's opcode asks which antennas are connected.
    all.into_iter()
        .filter(move |&register| !(newer && register == Interval))
}

pub(super) fn register(block: usize, newer: bool) -> Result<Register, ReaderError> {
    registers(newer)
        .nth(block)
        .ok_or(ReaderError::Unsupported("such setting"))
}

pub(super) fn describe(ports: u8, newer: bool) -> Vec<Block> {
    let describe = |register| match register {
        Register::Power => power(ports),
        Register::Region => region(newer),
        Register::Frequencies => fixed_frequency(),
        Register::Antennas => antennas(),
        Register::Dwell => dwell(ports, newer),
        Register::Interval => interval(),
        Register::Gen2 => gen2_parameters(),
        Register::FastId => fast_id(),
        Register::TagFocus => tag_focus(),
        Register::ReadAlong => read_along(),
        Register::Filter => filter(),
        Register::InventoryBank => inventory_bank(),
        Register::LinkProfile => link_profile(newer),
        Register::TemperatureLimit => temperature_limit(),
    };
    registers(newer).map(describe).collect()
}

fn power(ports: u8) -> Block {
    let kind = Kind::PerAntenna(Range::new(1.0, 30.0, 1.0, "dBm"), ports);
    Block::of(Group::PowerAndRegion, Storage::Either, shared::power(kind))
}

pub(super) fn region(newer: bool) -> Block {
    let setting = shared::region(region::choices(newer));
    Block::of(Group::PowerAndRegion, Storage::Either, setting)
}

fn fixed_frequency() -> Block {
    let kind = Kind::List(Range::new(840.0, 960.0, 0.001, "MHz"), 0, 64);
    let help = "One frequency stops the hopping, which is for tests only. \
                With none, the reader hops.";
    let setting = Setting::new(Setting::FIXED_FREQUENCY, "Fixed frequency", kind, help);
    Block::of(Group::Channels, Storage::Unstated, setting)
}

fn antennas() -> Block {
    let help = "The ports that an inventory steps through, separated by commas.";
    let setting = shared::antennas(16, help);
    Block::of(Group::Antennas, Storage::Either, setting)
}

fn dwell(ports: u8, newer: bool) -> Block {
    let kind = Kind::PerAntenna(Range::new(10.0, 65_535.0, 1.0, "ms"), ports);
    let setting = |help| Setting::new("dwell_ms", "Dwell time", kind, help);
    if newer {
        let help = "How long an inventory stays on each antenna. \
                    This firmware may refuse to save it, so check it after a power-off.";
        Block::of(Group::Antennas, Storage::Unstated, setting(help))
    } else {
        let help = "How long an inventory stays on each antenna.";
        Block::of(Group::Antennas, Storage::Either, setting(help))
    }
}

pub(super) fn interval() -> Block {
    let kind = Kind::whole(0, 65_535, "ms");
    let help = "The pause between antennas, in which the radio cools.";
    let setting = Setting::new("antenna_interval_ms", "Antenna interval", kind, help);
    Block::of(Group::Antennas, Storage::Either, setting)
}

fn gen2_parameters() -> Block {
    let settings = bit_fields::settings(&gen2::fields());
    Block::new(Group::Gen2, Storage::Unstated, settings)
}

fn fast_id() -> Block {
    let help = "Impinj Monza tags send their TID along with their EPC.";
    let setting = Setting::new("fast_id", "FastID", Kind::Switch, help);
    Block::of(Group::Inventory, Storage::Unstated, setting)
}

fn tag_focus() -> Block {
    let help = "Impinj tags stay quiet once read in session S1, so that weaker ones are heard.";
    let setting = Setting::new(Setting::TAG_FOCUS, "TagFocus", Kind::Switch, help);
    Block::of(Group::Inventory, Storage::Unstated, setting)
}

pub(super) fn read_along() -> Block {
    let modes = Kind::counted(0, &["EPC", "EPC and TID", "EPC, TID and User"]);
    let settings = [
        Setting::new(
            "read_along",
            "Memory read with each tag",
            modes,
            "Reads more of every tag during an inventory, on any chip, at a lower rate.",
        ),
        Setting::new(
            "read_along_user_start",
            "First User word read",
            Kind::whole(0, 255, ""),
            "Where the User memory that is read along starts.",
        ),
        Setting::new(
            "read_along_user_words",
            "User words read",
            Kind::whole(0, 255, "words"),
            "Tags with less User memory than this may go unreported.",
        ),
    ];
    Block::new(Group::Inventory, Storage::Either, settings)
}

fn filter() -> Block {
    let settings = [
        Setting::new(
            "filter_bank",
            "Filter bank",
            Kind::counted(1, &["EPC", "TID", "User"]),
            "The memory that the standing filter looks at.",
        ),
        Setting::new(
            "filter_start_bit",
            "Filter start",
            Kind::whole(0, 65_535, "bits"),
            "The EPC itself starts at bit 32 of its bank.",
        ),
        Setting::new(
            "filter_pattern",
            "Filter pattern",
            Kind::Bytes(0, 62),
            "Only tags that hold these bytes are reported. With none, all tags are.",
        ),
    ];
    let no_filter = [Value::Code(1), Value::Number(32.0), Value::Bytes(vec![])];
    Block::new(Group::Filter, Storage::Either, settings).write_only(no_filter)
}

pub(super) fn inventory_bank() -> Block {
    let banks = [
        "EPC",
        "TID",
        "User",
        "Reserved",
        "EPC and TID",
        "EPC and User",
        "EPC, TID and User",
    ];
    let settings = [
        Setting::new(
            "inventory_bank",
            "Inventory bank",
            Kind::counted(1, &banks),
            "An older way to choose what an inventory reads. Prefer “Memory read with each tag”.",
        ),
        Setting::new(
            "inventory_bank_start",
            "Inventory bank start",
            Kind::whole(0, 65_535, ""),
            "The first word, for User memory.",
        ),
        Setting::new(
            "inventory_bank_words",
            "Inventory bank length",
            Kind::whole(0, 255, "words"),
            "How much User memory to read.",
        ),
    ];
    let epc_alone = [Value::Code(1), Value::Number(0.0), Value::Number(0.0)];
    let warning = "On older modules the command for the inventory bank (0x30) starts a firmware \
                   upgrade, and the module may stop answering. \
                   Send it only if your module's own manual lists it.";
    Block {
        warning: Some(warning),
        ..Block::new(Group::Filter, Storage::Unstated, settings).write_only(epc_alone)
    }
}

pub(super) const NEWER_PROFILES: [(u32, &str); 12] = [
    (0x00, "Miller 8 160 kHz"),
    (0x01, "Miller 4 250 kHz"),
    (0x02, "Miller 4 320 kHz"),
    (0x03, "Miller 4 640 kHz"),
    (0x04, "Miller 2 320 kHz"),
    (0x05, "Miller 2 640 kHz"),
    (0x0A, "Gen2X Miller 8 160 kHz"),
    (0x0B, "Gen2X Miller 4 250 kHz"),
    (0x0C, "Gen2X Miller 4 320 kHz"),
    (0x0D, "Gen2X Miller 4 640 kHz"),
    (0x0E, "Gen2X Miller 2 320 kHz"),
    (0x0F, "Gen2X Miller 2 640 kHz"),
];

fn link_profile(newer: bool) -> Block {
    let kind = if newer {
        Kind::coded(&NEWER_PROFILES)
    } else {
        Kind::counted(0, &shared::R2000_PROFILES)
    };
    Block::of(Group::Radio, Storage::Either, shared::link_profile(kind))
}

pub(super) fn temperature_limit() -> Block {
    let kind = Kind::whole(50, 75, "°C");
    let help = "Above this the reader pauses between reads to cool down.";
    let setting = Setting::new("temperature_limit_c", "Temperature limit", kind, help);
    Block::of(Group::Device, Storage::Unstated, setting)
}
