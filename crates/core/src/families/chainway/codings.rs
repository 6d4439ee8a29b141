//! What the fields of a Chainway's frames stand for.

use super::{gen2, opcode as op, reply::MOST_ANTENNAS, settings};
use crate::{
    kit::{
        bit_fields,
        codings::{by_label, frequencies, hundredths_of_a_dbm, nth, switch},
    },
    reader::{
        Kind,
        coding::{Coding, Part},
    },
};

pub(super) fn of(opcode: u8, label: &'static str) -> Option<Coding> {
    let part = match (opcode, label) {
        (_, "Gen2 parameters") => return Some(bit_fields::coding(gen2::fields())),
        (_, "Save and antenna") => return Some(save_and_antenna()),
        (_, "Save if 02") => switch("Save", 2),
        (_, "Read power" | "Write power") => hundredths_of_a_dbm(label),
        (_, "Region") => nth(settings::region(true).settings, 0),
        (_, "kHz") => frequencies("Fixed frequency", 3, 64),
        (_, "Profile") => link_profile(),
        (_, "Degrees") => nth(settings::temperature_limit().settings, 0),
        (op::SET_DWELL | op::GET_DWELL, "Milliseconds") => {
            Part::number("Dwell time", u16::MAX.into(), "ms")
        }
        (op::SET_INTERVAL | op::GET_INTERVAL, "Milliseconds") => {
            nth(settings::interval().settings, 0)
        }
        (op::SET_FAST_ID | op::GET_FAST_ID, "On") => Part::named("FastID", Kind::Switch),
        (op::SET_TAG_FOCUS | op::GET_TAG_FOCUS, "On") => Part::named("TagFocus", Kind::Switch),
        (op::SET_CARRIER | op::GET_CARRIER, "On") => Part::named("Carrier", Kind::Switch),
        (op::SET_READ_ALONG | op::GET_READ_ALONG, "Mode") => {
            nth(settings::read_along().settings, 0)
        }
        (_, "First User word") => nth(settings::read_along().settings, 1),
        (_, "User words") => nth(settings::read_along().settings, 2),
        (op::SET_INVENTORY_BANK, "Banks") => nth(settings::inventory_bank().settings, 0),
        (op::SET_GEN2 | op::GET_GEN2, "Reserved") => return None,
        _ => return by_label(label),
    };
    Some(part.into())
}

fn save_and_antenna() -> Coding {
    Coding(vec![
        Part::named("Save", Kind::Switch).in_bits(0x10),
        Part::number("Antenna", (MOST_ANTENNAS - 1).into(), "").in_bits(0x0F),
    ])
}

/// No frame tells which firmware sent it, and three codes differ between older and newer.
fn link_profile() -> Part {
    let mut names = settings::NEWER_PROFILES;
    names[0].1 = "FM0 40 kHz (Miller 8 160 kHz on newer firmware)";
    names[2].1 = "Miller 4 300 kHz (Miller 4 320 kHz on newer firmware)";
    names[3].1 = "FM0 400 kHz (Miller 4 640 kHz on newer firmware)";
    Part::named("Link profile", Kind::coded(&names))
}
