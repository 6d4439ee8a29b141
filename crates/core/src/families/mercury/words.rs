//! A Mercury module's replies in words, for the Console.

use super::{
    codings::describe_keyed,
    frame::Frame,
    model::Model,
    opcode::{self as op, antenna_option, extension},
    region,
    reply::{Idle, Reply},
};
use crate::{bytes, hex, units::Dbm};

/// Empty where the frame's fields say it all.
pub(super) fn of(model: Model, reply: Reply, frame: &Frame) -> String {
    match reply {
        Reply::Done(body) if frame.opcode == op::EXTENSION => of_extension(frame.data, &body),
        Reply::Done(data) => of_data(model, frame.opcode, &data),
        Reply::Failed(refusal) => refusal.to_string(),
        Reply::Version(version) => format!(
            "{}, firmware {}",
            version.name(),
            version.firmware_with_date()
        ),
        Reply::Found(0) => "no tag".into(),
        Reply::Found(records) => format!("records in the buffer: {records}"),
        Reply::Fetched { reads, .. } => reads.describe(),
        Reply::Words(words) => format!("{} words", words.len()),
        Reply::Streamed(read) => read.to_string(),
        Reply::Idle(Idle::EndOfCycle) => "end of a cycle".into(),
        Reply::Idle(Idle::Heartbeat) => "heartbeat".into(),
        Reply::Idle(Idle::Temperature(celsius)) => format!("{celsius} °C"),
        Reply::Idle(Idle::NoTag) => "a record that is no tag".into(),
    }
}

fn list<T>(items: impl IntoIterator<Item = T>, describe: impl Fn(T) -> String) -> String {
    let each: Vec<_> = items.into_iter().map(describe).collect();
    each.join(", ")
}

fn dbm(bytes: &[u8]) -> Dbm {
    Dbm::from_hundredths(bytes::number(bytes) as i16)
}

fn of_data(model: Model, opcode: u8, data: &[u8]) -> String {
    let region = |&code: &u8| {
        region::name(model, code).map_or_else(|| format!("region {code:02X}"), String::from)
    };
    match (opcode, data) {
        (_, []) => "done".into(),
        (op::GET_PROGRAM, [program]) if program & 0b11 == 1 => "the bootloader".into(),
        (op::GET_PROGRAM, [_]) => "the application".into(),
        (op::GET_SERIAL, _) => hex::plain(data),
        (op::GET_REGION, [code, ..]) => region(code),
        (op::GET_REGIONS, _) => list(data, region),

        (op::GET_TEMPERATURE, &[celsius]) => format!("{} °C", celsius as i8),
        (op::GET_READ_POWER | op::GET_WRITE_POWER, [_, _, _, _, _, _, _]) => {
            format!(
                "{}, highest {}, lowest {}",
                dbm(&data[1..3]),
                dbm(&data[3..5]),
                dbm(&data[5..])
            )
        }
        (op::GET_ANTENNAS, [option, ports @ ..]) => of_antennas(*option, ports),
        (op::GET_GEN2 | op::GET_OPTION, [_, key, value @ ..]) => {
            describe_keyed(model, opcode, *key, value).unwrap_or_default()
        }
        (op::STREAM_CONTROL, [0x01, ..]) => "started".into(),
        (op::STREAM_CONTROL, [0x02, ..]) => "stopped".into(),
        (op::PROFILE, [0x02, ..]) => "the saved settings are restored".into(),
        _ => String::new(),
    }
}

fn of_antennas(option: u8, ports: &[u8]) -> String {
    let pairs = ports.as_chunks::<2>().0;
    match option {
        antenna_option::INVENTORY if !pairs.is_empty() => {
            list(pairs, |[port, _]| format!("port {port}"))
        }
        antenna_option::POWERS => list(ports.chunks_exact(5), |port| {
            format!(
                "port {} reads at {} and writes at {}",
                port[0],
                dbm(&port[1..3]),
                dbm(&port[3..])
            )
        }),
        antenna_option::DETECT => list(pairs, |[port, is_found]| {
            format!(
                "port {port} {}",
                if *is_found == 1 {
                    "has an antenna"
                } else {
                    "shows none"
                }
            )
        }),
        antenna_option::RETURN_LOSS => list(pairs, |[port, db]| format!("port {port} {db} dB")),
        _ => String::new(),
    }
}

fn of_extension(data: &[u8], body: &[u8]) -> String {
    match (extension::split(data), body) {
        (Some((extension::START_STREAM, _)), _) => "the stream has started".into(),
        (Some((extension::STOP_STREAM, _)), _) => "the stream has stopped".into(),
        (Some((extension::RETURN_LOSS, _)), [_, _, port, _, _, points @ ..]) => {
            let losses = points.chunks_exact(4).map(|point| point[3]);
            let db = |tenths: Option<u8>| f64::from(tenths.unwrap_or(0)) / 10.0;
            let (least, most) = (db(losses.clone().min()), db(losses.clone().max()));
            format!(
                "return loss of port {port} on {} channels, {least} to {most} dB",
                losses.len()
            )
        }
        _ => "done".into(),
    }
}
