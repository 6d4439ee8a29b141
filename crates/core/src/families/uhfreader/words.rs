//! A UHFReader's replies in words, for the Console.

use super::{
    error::{ALARM, HEARTBEAT, MEMORY_FULL, MORE_TO_COME},
    frame::Frame,
    generation::Generation,
    opcode as op,
    region::Plan,
    reply::{Info, Reply},
    work_mode::{Output, WorkMode},
};
use crate::hex;

/// Empty where the frame's fields say it all. `None` if it makes no sense.
pub(super) fn of(reply: Reply, frame: &Frame) -> Option<String> {
    Some(match reply {
        Reply::Done(data) => of_data(frame.opcode, &data),
        Reply::Failed(refusal) => refusal.to_string(),
        Reply::Info(info) => of_info(&info),
        Reply::WorkMode(work_mode) => of_work_mode(work_mode),
        Reply::Round { status, reads } => {
            let sequel = match status {
                MORE_TO_COME => "more follows",
                MEMORY_FULL => "the reader's memory is full",
                _ => "end of the round",
            };
            format!("{}; {sequel}", reads?.describe())
        }
        Reply::Unasked(read) => read.to_string(),
        Reply::Notice => match frame.status {
            HEARTBEAT => "heartbeat".into(),
            ALARM => "anti-theft alarm".into(),
            _ => "statistics".into(),
        },
    })
}

fn of_data(opcode: u8, data: &[u8]) -> String {
    match (opcode, data) {
        (_, []) => "done".into(),
        (op::READ | op::FAR_READ, _) => format!("{} words", data.len() / 2),
        (op::READ_ALONG | op::MATCH_EPC, _) => "tag records".into(),
        (op::GET_SERIAL, _) => hex::plain(data),
        (op::GET_REGION, &[band, highest, lowest]) => Plan {
            band,
            lowest,
            highest,
        }
        .describe(Generation::G288),
        (op::GET_TEMPERATURE, [0, degrees]) => format!("-{degrees} °C"),
        (op::GET_TEMPERATURE, [_, degrees]) => format!("{degrees} °C"),
        (op::GET_RETURN_LOSS | op::CHECK_THRESHOLD, [db]) => format!("{db} dB"),
        (op::GET_POWERS, _) => {
            let each: Vec<_> = data.iter().map(u8::to_string).collect();
            format!("{} dBm", each.join(", "))
        }
        (op::SET_WORK_MODE, [beeper]) => format!("beeper {}", on_or_off(beeper & 1 == 1)),
        _ => String::new(),
    }
}

fn on_or_off(on: bool) -> &'static str {
    if on { "on" } else { "off" }
}

fn of_info(info: &Info) -> String {
    let [major, minor] = info.firmware;
    let plan = info.plan.describe(info.generation);
    let power = info
        .dbm
        .map_or("no power given".into(), |dbm| format!("{dbm} dBm"));
    let scan_time = match info.scan_time {
        0 => "unlimited".into(),
        tenths => format!("{} ms", 100 * u16::from(tenths)),
    };
    let check = if info.checks_antenna {
        ", antenna check on"
    } else {
        ""
    };
    format!(
        "firmware {major}.{minor}, type {:02X}, {plan}, {power}, scan time {scan_time}{check}",
        info.model
    )
}

fn of_work_mode(work_mode: WorkMode) -> String {
    let mode = match work_mode.output {
        _ if !work_mode.is_auto_read() => "answer mode",
        Output::Epcs => "auto-read, sending EPCs",
        Output::OtherData => "auto-read, sending other data than EPCs",
        Output::Nothing => "auto-read, sending no tags to this port",
    };
    match work_mode.beeps() {
        Some(beeps) => format!("{mode}, beeper {}", on_or_off(beeps)),
        None => mode.into(),
    }
}
