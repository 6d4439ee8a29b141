//! What an R600's settings are. `registers` has the commands behind them.

use super::plan::{CUSTOM, REGIONS, Region, STANDARD_SPACING};
use crate::{
    kit::gen2_settings as shared,
    reader::{Block, Choice, Group, Kind, Range, Setting, Storage, Value},
};

/// The settings that one command writes.
#[derive(Clone, Copy)]
pub(super) enum Register {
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

/// A block's number is its place here. Those that restart the reader come first, or the restart
/// would drop the unsaved ones.
pub(super) const REGISTERS: [Register; 10] = {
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

const SPACING: &str = "spacing_khz";

pub(super) fn describe(ports: u8) -> Vec<Block> {
    let describe = |register| match register {
        Register::LinkProfile => link_profile(),
        Register::Baud => baud(),
        Register::Address => Block::of(Group::Connection, Storage::Saved, shared::address()),
        Register::Power => power(ports),
        Register::Plan => plan(),
        Register::Antenna => working_antenna(ports),
        Register::Detector => detector(),
        Register::FastTid => fast_tid(),
        Register::Beeper => beeper(),
        Register::Identifier => identifier(),
    };
    REGISTERS.map(describe).into()
}

pub(super) fn link_profile() -> Block {
    const FIRST_CODE: u32 = 0xD0;
    let kind = Kind::counted(FIRST_CODE, &shared::R2000_PROFILES);
    Block::of(Group::Radio, Storage::Saved, shared::link_profile(kind))
}

fn baud() -> Block {
    let setting = shared::baud(&[(38_400, "38400"), (115_200, "115200")]);
    Block::of(Group::Connection, Storage::Saved, setting)
}

fn power(ports: u8) -> Block {
    let kind = Kind::PerAntenna(Range::new(0.0, 33.0, 1.0, "dBm"), ports);
    Block::of(Group::PowerAndRegion, Storage::Either, shared::power(kind))
}

fn plan() -> Block {
    let mut regions: Vec<_> = REGIONS.iter().filter_map(region_choice).collect();
    let note = "the frequencies that you enter";
    regions.push(Choice::new(CUSTOM, "Custom", note.into()));

    let khz = Kind::Number(Range::new(0.0, 2550.0, 10.0, "kHz"));
    let help = "Only a custom plan can differ from 500 kHz.";
    let spacing = Setting::new(SPACING, "Channel spacing", khz, help);

    let mut settings = shared::region_with_channels(regions);
    settings.push(spacing);
    Block::new(Group::PowerAndRegion, Storage::Saved, settings)
}

/// Choosing a region fills in its whole band.
fn region_choice(region: &Region) -> Option<Choice> {
    let (low, high) = region.whole_band().band()?;
    let note = format!("{} to {high} in steps of 500 kHz", low.mhz());
    Some(Choice {
        implies: vec![
            (Setting::LOWEST, Value::Number(low.mhz())),
            (Setting::HIGHEST, Value::Number(high.mhz())),
            (SPACING, Value::Number(STANDARD_SPACING.0.into())),
        ],
        ..Choice::new(region.code, region.name, note)
    })
}

fn working_antenna(ports: u8) -> Block {
    let help = "The port for memory operations, and for an inventory that names no antennas.";
    let setting = shared::working_antenna(ports, help);
    Block::of(Group::Antennas, Storage::Unstated, setting)
}

pub(super) fn detector() -> Block {
    let kind = Kind::whole(0, 30, "dB");
    let help = "A port with less return loss than this counts as empty and is not powered. \
                0 turns the check off.";
    let setting = Setting::new("antenna_detector_db", "Antenna detector", kind, help);
    Block::of(Group::Antennas, Storage::Unstated, setting)
}

fn fast_tid() -> Block {
    let help = "Impinj Monza tags send their TID along with their EPC, \
                which slows the inventory a little.";
    let setting = Setting::new("fast_tid", "FastTID", Kind::Switch, help);
    Block::of(Group::Inventory, Storage::Either, setting)
}

pub(super) fn beeper() -> Block {
    let kind = Kind::counted(0, &["Quiet", "After each round", "For each tag"]);
    let help = "Beeping for each tag slows the inventory a lot.";
    let setting = Setting::new("beeper", "Beeper", kind, help);
    Block::of(Group::Device, Storage::Saved, setting).write_only([Value::Code(0)])
}

pub(super) fn identifier() -> Block {
    let help = "Twelve bytes of your choosing, in hex, to tell this reader from others.";
    let setting = Setting::new("identifier", "Identifier", Kind::Bytes(12, 12), help);
    Block::of(Group::Device, Storage::Saved, setting)
}
