//! What a request that was typed by hand can do, where its opcode alone does not tell.

use super::{
    command::BY_KEY,
    frame::open_request,
    opcode::{self as op, extension},
    reply::SEVERAL_SELECTS,
    search::EMBEDDED_READ,
};
use crate::{gen2::Bank, reader::opcode::Risk};

pub(super) fn of(request: &[u8]) -> Option<Risk> {
    let harm = match open_request(request)? {
        (op::PROFILE, [0x05, ..]) => "It saves a stream that starts at every power-up.",
        (op::PROFILE, [0x04, ..]) => "It erases the module's saved settings.",
        (op::SET_OPTION, [BY_KEY, 0x1B, 0x00]) => {
            "The replies lose their CRC, and the page can no longer read them."
        }
        (op::SET_OPTION, [BY_KEY, 0x03, ..]) => "It gives the GPIO pins to an antenna switch.",
        (op::SET_POWER_MODE, [3..=255]) => {
            "The module may then answer only at 9600 baud, or after a power cycle."
        }
        (op::EXTENSION, data) if is_risky_extension(data) => {
            "It is not a documented setting, or it changes how the module starts."
        }
        _ => {
            return embedded_command(request)
                .filter(|command| !is_read(command))
                .map(|_| Risk::ChangesTags);
        }
    };
    Some(Risk::Unsafe(harm))
}

fn is_risky_extension(data: &[u8]) -> bool {
    match extension::split(data) {
        Some((extension::SAVE, [key, ..])) => !matches!(
            *key,
            op::SET_REGION | op::SET_OPTION | op::SET_GEN2 | op::SET_ANTENNAS | op::SET_BAUD
        ),
        Some((extension::START_STREAM | extension::STOP_STREAM | extension::RETURN_LOSS, _)) => {
            false
        }
        _ => true,
    }
}

/// The search bits of a request that starts an inventory, and the fields from them on.
fn search(request: &[u8]) -> Option<(u16, &[u8])> {
    let from_option = match open_request(request)? {
        (op::INVENTORY, data)
        | (op::STREAM_CONTROL, [_, _, 0x01, _, _, _, _, _, op::INVENTORY, data @ ..]) => {
            data.strip_prefix(&[SEVERAL_SELECTS]).unwrap_or(data)
        }
        (op::EXTENSION, data) => match extension::split(data)? {
            (extension::START_STREAM, [_flags, _, from_option @ .., _sum, _end]) => from_option,
            _ => return None,
        },
        _ => return None,
    };
    let &[_option, high, low, ref rest @ ..] = from_option else {
        return None;
    };
    Some((u16::from_be_bytes([high, low]), rest))
}

/// The fields that end with the command which an inventory carries out on each tag, if it has one.
fn embedded_command(request: &[u8]) -> Option<&[u8]> {
    let (search, rest) = search(request)?;
    (search & EMBEDDED_READ != 0).then_some(rest)
}

fn is_read(fields: &[u8]) -> bool {
    matches!(
        fields,
        [.., 0x01, 0x09, op::READ, _, _, _, _, _, _, _, _, _]
    )
}

/// `None` unless the request starts an inventory.
pub(super) fn reads_passwords_along(request: &[u8]) -> Option<bool> {
    search(request)?;
    // An option other than zero can name several banks.
    let spares_passwords = |fields: &[u8]| match fields {
        [.., 0, bank, _, _, _, _, _] => is_read(fields) && *bank != Bank::Reserved as u8,
        _ => false,
    };
    Some(embedded_command(request).is_some_and(|fields| !spares_passwords(fields)))
}
