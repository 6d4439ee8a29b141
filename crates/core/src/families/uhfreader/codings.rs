//! What the fields of a UHFReader's frames stand for.

use super::{generation::Generation, opcode as op, region::bands, settings};
use crate::{
    kit::{
        codings::{by_label, choice, frequency, nth},
        gen2_settings as shared,
    },
    reader::{
        Kind, Range,
        coding::{Coding, Part},
    },
};

/// Some commands ask and set in one byte. This bit sets, and the others hold the value.
const SETS: u32 = 0x80;

pub(super) fn of(generation: Generation, opcode: u8, label: &'static str) -> Option<Coding> {
    let is_288 = generation == Generation::G288;
    let part = match (opcode, label) {
        (_, "Zero, or 128 and dBm") => {
            return Some(flagged(
                "Own write power",
                Part::number("Write power", 33.0, "dBm"),
            ));
        }
        (_, "Zero, or 128 and dB") => return Some(flagged("Set", check_threshold())),
        (_, "Zero, or 128 and retries") => return Some(flagged("Set", write_retries())),
        (_, "Zero, or 128 and mode") => return Some(flagged("Set", dense_mode())),
        (_, "Flags and profile") => return Some(profile_with_flags()),
        (op::PROFILE, "Profile") => link_profile(),
        (op::WRITE_RETRIES, "Retries") => write_retries().in_bits(!SETS),
        (op::DENSE_MODE, "On") => dense_mode().in_bits(1),
        (op::SET_ANTENNA_CHECK, "On") => nth(settings::antenna_check().settings, 0),
        (op::SET_BEEPER, "On") => Part::named("Beeper", Kind::Switch),
        (op::BEEP, "On") => return None,
        (op::SET_AUTO_READ | op::GET_AUTO_READ, "Mode") => {
            nth(settings::work_mode(is_288).settings, 0)
        }
        (_, "Rate code") => baud(),
        (_, "Band") => {
            let names: Vec<_> = bands(generation)
                .map(|band| (band.code.into(), band.name))
                .collect();
            Part::named("Region", Kind::coded(&names))
        }
        (_, "Tenths of a second") => {
            let kind = Kind::Number(Range::new(0.0, 25_500.0, 100.0, "ms"));
            Part::named("Scan time", kind).counted_in(0.01)
        }
        (_, "kHz") => frequency("Frequency"),
        (_, "Session") => Part::named(
            label,
            Kind::coded(&[
                (0, "S0"),
                (1, "S1"),
                (2, "S2"),
                (3, "S3"),
                (0xFF, "Automatic"),
            ]),
        ),
        (op::INVENTORY, "Target") => Part::new(shared::target()),
        (_, "Action") => Part::new(shared::select_action()),
        (op::LOCK, "Area") => choice(
            label,
            0,
            &["Kill password", "Access password", "EPC", "TID", "User"],
        ),
        (op::LOCK, "Lock type") => {
            choice(label, 0, &["Unlock", "Permaunlock", "Lock", "Permalock"])
        }
        (op::SET_POWER, "dBm") => return Some(power(is_288)),
        _ => return by_label(label),
    };
    Some(part.into())
}

fn flagged(flag: &'static str, value: Part) -> Coding {
    let zero = value.setting.value_of(0);
    Coding(vec![
        Part::named(flag, Kind::Switch).in_bits(SETS),
        value.in_bits(!SETS & 0xFF).usually(zero),
    ])
}

/// On an Ex10, the bit above the number keeps the profile out of the flash.
fn profile_with_flags() -> Coding {
    const UNSAVED: u32 = 0x40;
    const NUMBER: u32 = 0x3F;
    let profile = link_profile();
    let zero = profile.setting.value_of(0);
    Coding(vec![
        Part::named("Set", Kind::Switch).in_bits(SETS),
        profile.in_bits(NUMBER).usually(zero),
        Part::named("Not saved", Kind::Switch).in_bits(UNSAVED),
    ])
}

/// On a 288, the highest bit keeps the power out of the flash.
fn power(is_288: bool) -> Coding {
    const UNSAVED: u32 = 0x80;
    let dbm = Part::number("Transmit power", 33.0, "dBm").in_bits(!UNSAVED & 0xFF);
    let unsaved = Part::named("Not saved", Kind::Switch).in_bits(UNSAVED);
    Coding([dbm].into_iter().chain(is_288.then_some(unsaved)).collect())
}

fn check_threshold() -> Part {
    nth(settings::check_threshold().settings, 0)
}

fn write_retries() -> Part {
    nth(settings::write_retries().settings, 0)
}

fn dense_mode() -> Part {
    nth(settings::dense_mode().settings, 0)
}

fn link_profile() -> Part {
    nth(settings::link_profile().settings, 0)
}

fn baud() -> Part {
    let rates = [
        (0, "9600"),
        (1, "19200"),
        (2, "38400"),
        (5, "57600"),
        (6, "115200"),
    ];
    Part::named("Baud rate", Kind::coded(&rates))
}
