//! What the fields of an M100's frames stand for.

use super::{opcode as op, query, settings};
use crate::{
    kit::{
        bit_fields,
        codings::{bank, by_label, choice, nth, switch},
        gen2_settings as shared,
    },
    reader::{
        Kind, Range, Value,
        coding::{Coding, Part},
    },
};

const ON: u32 = 0xFF;

pub(super) fn of(opcode: u8, label: &'static str) -> Option<Coding> {
    let part = match (opcode, label) {
        (_, "Query") => return Some(bit_fields::coding(query::fields())),
        (_, "Target, action and bank") => return Some(select()),
        (_, "Region") => nth(settings::region().settings, 0),
        (_, "Mixer gain") => Part::new(settings::mixer_gain()),
        (_, "IF gain") => Part::new(settings::if_gain()),
        (_, "Threshold") => Part::new(settings::threshold()),
        (_, "Truncate") => switch(label, 0x80),
        (_, "Hundreds of baud") => {
            let kind = Kind::Number(Range::new(9600.0, 115_200.0, 100.0, "baud"));
            Part::named("Baud rate", kind).counted_in(0.01)
        }
        // Which frequency that is depends on the region, which the frame does not tell.
        (_, "Channel") => Part::number("Channel number", u8::MAX.into(), ""),
        (op::INFO, "Kind") => choice(label, 0, &["Hardware", "Software", "Maker"]),
        (op::SET_SELECT_MODE, "Mode") => {
            choice("Select before", 0, &["Everything", "Nothing", "Tag access"])
        }
        (op::SET_HOPPING, "On") => switch("Frequency hopping", ON),
        (op::CARRIER, "On") => switch("Carrier", ON),
        (op::AUTO_SLEEP, "Minutes") => nth(settings::auto_sleep().settings, 0),
        (op::IDLE, "Minutes") => nth(settings::auto_idle().settings, 0),
        (op::IDLE, "Enter") => Part::named("Idle now", Kind::Switch),
        (op::IDLE, "Reserved") => reserved(1),
        (op::POLL, "Reserved") => reserved(op::POLL_ONCE),
        _ => return by_label(label),
    };
    Some(part.into())
}

fn reserved(byte: u8) -> Part {
    Part::number("Reserved", u8::MAX.into(), "").usually(Value::Number(byte.into()))
}

fn select() -> Coding {
    Coding(vec![
        Part::new(shared::select_target()).in_bits(0b1110_0000),
        Part::new(shared::select_action()).in_bits(0b0001_1100),
        bank("Mask bank").in_bits(0b0000_0011),
    ])
}
