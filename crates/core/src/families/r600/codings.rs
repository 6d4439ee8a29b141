//! What the fields of an R600's frames stand for.

use super::{
    opcode as op,
    plan::{CUSTOM, REGIONS},
    settings,
};
use crate::{
    kit::{
        codings::{by_label, choice, frequency, nth, switch},
        gen2_settings as shared,
    },
    reader::{
        Kind, Range,
        coding::{Coding, Part},
    },
};

const MOST_PORTS: u8 = 8;

pub(super) fn of(opcode: u8, label: &'static str) -> Option<Coding> {
    let part = match (opcode, label) {
        (_, "Region") => region(),
        (_, "Tens of kHz apart") => {
            let kind = Kind::Number(Range::new(0.0, 2550.0, 10.0, "kHz"));
            Part::named("Channel spacing", kind).counted_in(0.1)
        }
        (_, "First kHz") => frequency("Lowest channel"),
        (_, "Profile") => nth(settings::link_profile().settings, 0),
        (_, "Return loss in dB") => nth(settings::detector().settings, 0),
        (_, "On if 8D") => switch("FastTID", 0x8D),
        (_, "Rate code") => choice("Baud rate", 3, &["38400", "115200"]),
        (_, "Antenna") => {
            Part::named(label, Kind::whole(1, MOST_PORTS.into(), "")).counted_from_zero()
        }
        (_, "Identifier") => nth(settings::identifier().settings, 0),
        (_, "Rest in ms") => Part::number("Rest", u8::MAX.into(), "ms"),
        (op::SET_BEEPER, "Mode") => nth(settings::beeper().settings, 0),
        (op::SESSION_TARGET, "Session") => Part::new(shared::session()),
        (op::SESSION_TARGET, "Target") => Part::new(shared::target()),
        (op::TAG_MASKS, "Target") => Part::new(shared::select_target()),
        (op::TAG_MASKS, "Action") => Part::new(shared::select_action()),
        (op::LOCK, "Area") => choice(
            label,
            1,
            &["User", "TID", "EPC", "Access password", "Kill password"],
        ),
        (op::LOCK, "Lock type") => {
            choice(label, 0, &["Unlock", "Lock", "Permaunlock", "Permalock"])
        }
        _ => return by_label(label),
    };
    Some(part.into())
}

fn region() -> Part {
    let mut names: Vec<_> = REGIONS
        .iter()
        .map(|region| (region.code.into(), region.name))
        .collect();
    names.push((CUSTOM.into(), "Custom"));
    Part::named("Region", Kind::coded(&names))
}
