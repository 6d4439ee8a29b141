//! What a UHFReader's settings are. `registers` has the commands behind them.

use super::{
    driver::Ports,
    generation::Generation,
    region::{Band, bands},
};
use crate::{
    kit::gen2_settings as shared,
    reader::{Block, Choice, Group, Kind, Range, Setting, Storage, Value},
};

/// The settings that one command writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Register {
    Baud,
    Address,
    Power,
    WritePower,
    Plan,
    Antennas,
    AntennaCheck,
    CheckThreshold,
    ScanTime,
    Q,
    Phase,
    WriteRetries,
    LinkProfile,
    DenseMode,
    Beeper,
    WorkMode,
}

/// A block's number is its place here. The work mode comes last, since a 288 in auto-read mode
/// takes no other setting.
pub(super) fn registers(generation: Generation) -> &'static [Register] {
    use Register::*;
    match generation {
        Generation::G18 => &[Baud, Address, Power, Plan, ScanTime, Q, Beeper, WorkMode],
        Generation::G188 => registers(Generation::G18),
        Generation::G288 => &[
            Baud,
            Address,
            Power,
            WritePower,
            Plan,
            Antennas,
            AntennaCheck,
            CheckThreshold,
            ScanTime,
            Q,
            Phase,
            WriteRetries,
            LinkProfile,
            DenseMode,
            Beeper,
            WorkMode,
        ],
    }
}

/// The rates, with the reader's codes for them.
pub(super) const RATES: [(u32, u8); 5] = [
    (9600, 0),
    (19_200, 1),
    (38_400, 2),
    (57_600, 5),
    (115_200, 6),
];

pub(super) fn describe(register: Register, generation: Generation, ports: Ports) -> Block {
    let is_288 = generation == Generation::G288;
    match register {
        Register::Baud => baud(),
        Register::Address => Block::of(Group::Connection, Storage::Saved, shared::address()),
        Register::Power => power(is_288, ports),
        Register::WritePower => write_power(),
        Register::Plan => plan(generation),
        Register::Antennas => antennas(ports),
        Register::AntennaCheck => antenna_check(),
        Register::CheckThreshold => check_threshold(),
        Register::ScanTime => scan_time(is_288),
        Register::Q => q(),
        Register::Phase => phase(),
        Register::WriteRetries => write_retries(),
        Register::LinkProfile => link_profile(),
        Register::DenseMode => dense_mode(),
        Register::Beeper => beeper(is_288),
        Register::WorkMode => work_mode(is_288),
    }
}

fn baud() -> Block {
    let rates = [
        (9600, "9600"),
        (19_200, "19200"),
        (38_400, "38400"),
        (57_600, "57600"),
        (115_200, "115200"),
    ];
    Block::of(Group::Connection, Storage::Saved, shared::baud(&rates))
}

fn power(is_288: bool, ports: Ports) -> Block {
    let (highest, storage) = if is_288 {
        (33.0, Storage::Either)
    } else {
        (30.0, Storage::Saved)
    };
    let range = Range::new(0.0, highest, 1.0, "dBm");
    let is_per_antenna = ports.has_power_for_each && ports.count > 1;
    let kind = if is_per_antenna {
        Kind::PerAntenna(range, ports.count)
    } else {
        Kind::Number(range)
    };
    Block::of(Group::PowerAndRegion, storage, shared::power(kind))
}

fn write_power() -> Block {
    let help = "The power for writing to a tag. With 0 it is the transmit power.";
    let setting = Setting::new(
        Setting::WRITE_POWER,
        "Write power",
        Kind::whole(0, 33, "dBm"),
        help,
    );
    Block::of(Group::PowerAndRegion, Storage::Saved, setting)
}

fn plan(generation: Generation) -> Block {
    let regions = bands(generation).map(region_choice).collect();
    let settings = shared::region_with_channels(regions);
    Block::new(Group::PowerAndRegion, Storage::Saved, settings)
}

/// Choosing a region fills in its whole band.
fn region_choice(band: &Band) -> Choice {
    let mhz = |channel| Value::Number(band.frequency(channel).mhz());
    Choice {
        implies: vec![
            (Setting::LOWEST, mhz(0)),
            (Setting::HIGHEST, mhz(band.top_channel)),
        ],
        ..Choice::new(band.code, band.name, band.to_string())
    }
}

fn antennas(ports: Ports) -> Block {
    // The reader's information shows only the first eight.
    let count = ports.count.min(8);
    let help = "The ports for memory operations, and for an inventory that names no antennas.";
    Block::of(
        Group::Antennas,
        Storage::Either,
        shared::antennas(count, help),
    )
}

pub(super) fn antenna_check() -> Block {
    let help = "Has the reader refuse to transmit on a port that has no antenna, which protects \
        its amplifier.";
    let setting = Setting::new("antenna_check", "Antenna check", Kind::Switch, help);
    Block::of(Group::Antennas, Storage::Saved, setting)
}

pub(super) fn check_threshold() -> Block {
    let help = "With the check on, a port with less return loss than this counts as empty.";
    let setting = Setting::new(
        "antenna_detector_db",
        "Antenna check threshold",
        Kind::whole(0, 20, "dB"),
        help,
    );
    Block::of(Group::Antennas, Storage::Saved, setting)
}

fn scan_time(is_288: bool) -> Block {
    let (least, help) = if is_288 {
        (
            0,
            "The longest that the reader works on one command: 300 ms or more, or 0 for no limit. \
             The page's own rounds take 300 ms at most.",
        )
    } else {
        (
            300,
            "The longest that the reader works on one command. A long one finds more of a large \
             field in a round, and makes Stop slower.",
        )
    };
    let kind = Kind::Number(Range::new(least.into(), 25_500.0, 100.0, "ms"));
    Block::of(
        Group::Inventory,
        Storage::Saved,
        Setting::new("scan_time_ms", "Scan time", kind, help),
    )
}

fn q() -> Block {
    let help = "A round has 2 to the power Q slots. Aim for about as many as there are tags. The \
        page sends it with each round, so it lasts until you disconnect.";
    Block::of(
        Group::Gen2,
        Storage::Unstated,
        Setting {
            help,
            ..shared::q()
        },
    )
}

fn phase() -> Block {
    let help = "Newer firmware then reports both with each read. The page asks for it in each \
        round, so it lasts until you disconnect.";
    let setting = Setting::new("phase", "Report phase and frequency", Kind::Switch, help);
    Block::of(Group::Inventory, Storage::Unstated, setting)
}

pub(super) fn write_retries() -> Block {
    let help = "How often the reader itself repeats a write that has failed.";
    let setting = Setting::new(
        "write_retries",
        "Write retries",
        Kind::whole(0, 7, ""),
        help,
    );
    Block::of(Group::Gen2, Storage::Saved, setting)
}

pub(super) fn link_profile() -> Block {
    let help = "The reader does not name its radio chip, and the numbers differ by chip. An R2000 \
        has 0 to 3, with 1 as the usual one. An Ex10 has 1, 3, 5, 7, 11, 12, 13, 15 and 50 to 53, \
        of which 13 reaches farthest.";
    let setting = Setting {
        help,
        ..shared::link_profile(Kind::whole(0, 63, ""))
    };
    Block::of(Group::Radio, Storage::Saved, setting)
}

pub(super) fn dense_mode() -> Block {
    let help = "Helps where several readers work close together. It is never saved.";
    let setting = Setting::new("dense_reader_mode", "Dense reader mode", Kind::Switch, help);
    Block::of(Group::Radio, Storage::Unstated, setting)
}

fn beeper(is_288: bool) -> Block {
    let setting = Setting::new(
        "beeper",
        "Beeper",
        Kind::Switch,
        "Whether the reader beeps when it reads a tag.",
    );
    let block = Block::of(Group::Device, Storage::Saved, setting);
    if is_288 {
        block.write_only([Value::Switch(true)])
    } else {
        block
    }
}

pub(super) fn work_mode(is_288: bool) -> Block {
    const MODES: [&str; 4] = [
        "Answer",
        "Auto-read",
        "Auto-read on a low trigger",
        "Auto-read on a high trigger",
    ];
    let kind = Kind::counted(0, if is_288 { &MODES[..3] } else { &MODES });
    let help = "In answer mode the reader waits for commands. In auto-read mode it reads by \
        itself, and takes no command for tags.";
    let warning = "The reader saves its work mode. A gate or a till may depend on the present \
        one, and in auto-read mode the radio stays on after you disconnect.";
    Block {
        warning: Some(warning),
        ..Block::of(
            Group::Device,
            Storage::Saved,
            Setting::new("work_mode", "Work mode", kind, help),
        )
    }
}
