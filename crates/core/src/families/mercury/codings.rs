//! What the fields of a Mercury module's frames stand for.

use super::{
    command::{BY_KEY, GEN2, Keyed},
    model::Model,
    opcode as op, region,
    registers::{keyed_bytes, keyed_value},
    settings::{Offer, Register, registers},
};
use crate::{
    kit::codings::{by_label, frequencies, frequency, hundredths_of_a_dbm, nth},
    reader::{
        Choice, Kind, Range, Setting, Value,
        coding::{Coding, KeyedSetting, Part},
    },
};

pub(super) fn of(model: Model, opcode: u8, label: &'static str) -> Option<Coding> {
    let part = match (opcode, label) {
        (op::GET_WRITE_POWER | op::SET_WRITE_POWER, "Hundredths of a dBm") => {
            hundredths_of_a_dbm("Write power")
        }
        (_, "Region") => {
            let named = |code| Some(Choice::new(code, region::name(model, code)?, String::new()));
            Part::named(
                label,
                Kind::Choice((0..=u8::MAX).filter_map(named).collect()),
            )
        }
        (_, "Frequencies") => frequencies("Hop table", 4, 62),
        (_, "kHz") => frequency("Frequency"),
        (_, "Baud") => Part::number("Baud rate", 921_600.0, "baud"),
        (op::GET_POWER_MODE | op::SET_POWER_MODE, "Mode") => {
            nth(offer(model).describe(Register::PowerMode).settings, 0)
        }
        (op::GET_GEN2 | op::SET_GEN2 | op::SET_PROTOCOL, "Protocol") => {
            Part::named(label, Kind::coded(&[(GEN2.into(), "Gen2")]))
                .usually(Value::Code(GEN2.into()))
        }
        (op::GET_OPTION | op::SET_OPTION, "Option") => {
            Part::number(label, u8::MAX.into(), "").usually(Value::Number(BY_KEY.into()))
        }
        (op::GET_OPTION | op::SET_OPTION, "Key") => keys(model, op::GET_OPTION),
        (op::GET_GEN2 | op::SET_GEN2, "Key") => keys(model, op::GET_GEN2),
        _ => return by_label(label),
    };
    Some(part.into())
}

/// What any module of this model offers, as far as the names of its values go.
fn offer(model: Model) -> Offer {
    Offer {
        model,
        is_nano: false,
        ports: 1,
        regions: Vec::new(),
        has_region: true,
        power: Range::new(0.0, 33.0, 0.01, "dBm"),
        reports_antennas: true,
    }
}

/// The settings that this query reads by their keys.
fn keyed_settings(model: Model, query: u8) -> impl Iterator<Item = (u8, Register, Setting)> {
    registers(model).into_iter().filter_map(move |register| {
        let keyed = register
            .keyed(model)
            .filter(|keyed| keyed.query_opcode() == query)?;
        let (Keyed::Gen2(key) | Keyed::Option(key)) = keyed;
        Some((
            key,
            register,
            offer(model).describe(register).settings.pop()?,
        ))
    })
}

fn keys(model: Model, query: u8) -> Part {
    let named =
        |(key, _, setting): (u8, _, Setting)| Choice::new(key, setting.label, String::new());
    Part::named(
        "Key",
        Kind::Choice(keyed_settings(model, query).map(named).collect()),
    )
}

/// The settings that this opcode sets by their keys.
pub(super) fn set_by_key(model: Model, opcode: u8) -> Vec<KeyedSetting> {
    let query = match opcode {
        op::SET_GEN2 => op::GET_GEN2,
        op::SET_OPTION => op::GET_OPTION,
        _ => return Vec::new(),
    };
    let with_requests = |(_, register, setting): (u8, Register, Setting)| {
        let request = |code| {
            let value = keyed_bytes(register, model, code)?;
            let command = register.keyed(model)?.set(&value);
            Some((setting.value_of(code), command.data))
        };
        let requests = codes(&setting.kind)
            .into_iter()
            .filter_map(request)
            .collect();
        KeyedSetting { setting, requests }
    };
    keyed_settings(model, query).map(with_requests).collect()
}

/// The code of each value that a keyed setting takes.
fn codes(kind: &Kind) -> Vec<u32> {
    match kind {
        Kind::Choice(choices) => choices.iter().map(|choice| choice.code).collect(),
        Kind::Number(range) => (range.min as u32..=range.max as u32).collect(),
        Kind::Switch => vec![0, 1],
        _ => Vec::new(),
    }
}

/// The reply to a query by key, as Configuration shows it. `None` for a key that it does not have.
pub(super) fn describe_keyed(model: Model, query: u8, key: u8, held: &[u8]) -> Option<String> {
    let (_, register, setting) = keyed_settings(model, query).find(|&(own, ..)| own == key)?;
    let value = keyed_value(register, model, held)?;
    Some(setting.show_with_label(&value))
}
