//! Silion's extensions, which all travel under one opcode.

use super::{
    Answer, Mercury, op,
    search::Search,
    settings::{Settings, channels},
    status::*,
};
use crate::{
    Fault,
    bench::Bench,
    firmware::{Fields, sum},
};

const MARKER: &[u8] = b"Moduletech";
const END: u8 = 0xBB;
/// The status of an extension that has failed, to which its code's second byte is added.
const FAILED: u16 = 0xAA00;
const MILLIS_A_CHANNEL: u64 = 60;

/// The second byte of the extension's code, and its body.
fn open(data: &[u8]) -> Option<(u8, &[u8])> {
    let [summed @ .., sent_sum, END] = data.strip_prefix(MARKER)? else {
        return None;
    };
    match *summed {
        [op::EXTENSION, code, ref body @ ..] if sum(summed) == *sent_sum => Some((code, body)),
        _ => None,
    }
}

pub(super) fn is_stop(opcode: u8, data: &[u8]) -> bool {
    opcode == op::EXTENSION && open(data).is_some_and(|(code, _)| code == op::STOP_STREAM)
}

fn parse_search(body: &[u8]) -> Option<Search> {
    let fields = &mut Fields(body);
    let search = Search {
        flags: fields.number(2)? as u16,
        option: fields.number(1)? as u8,
        bits: fields.number(2)? as u16,
        ..Search::default()
    };
    search.with_closing_fields(fields)
}

impl Mercury {
    pub(super) fn extension(&mut self, bench: &mut Bench, data: &[u8]) -> Answer {
        let (code, body) = open(data).ok_or(WRONG_LENGTH)?;
        let mut reply = [MARKER, &[op::EXTENSION, code]].concat();
        match (code, body) {
            (op::START_STREAM | op::STOP_STREAM, _)
                if bench.has(Fault::OlderFirmware) && self.stream.is_none() =>
            {
                return Err(UNKNOWN_OPCODE);
            }
            (op::START_STREAM, _) => {
                self.start_stream(bench, parse_search(body).ok_or(WRONG_LENGTH)?)?
            }
            (op::STOP_STREAM, []) => self.stream = None,
            (op::SAVE, &[key, 0x01, ref value @ ..]) => self.save(bench, key, value)?,
            (op::RETURN_LOSS, &[_, _, port @ 1..=4, region, 0]) => {
                reply.extend(body);
                for khz in channels(region) {
                    bench.spend_on_air(MILLIS_A_CHANNEL);
                    reply.extend(&khz.to_be_bytes()[1..]);
                    reply.push(10 * bench.field.return_loss(port - 1, khz));
                }
            }
            _ => return Err(FAILED + u16::from(code)),
        }
        Ok(reply)
    }

    /// What is saved takes effect at the next start. The key is the opcode that sets it.
    fn save(&mut self, bench: &mut Bench, key: u8, value: &[u8]) -> Result<(), u16> {
        const FACTORY: u8 = 0xAA;
        match (key, value) {
            (FACTORY, []) => self.flash = Settings::new(self.model, 115_200, None),
            (op::SET_ANTENNAS, &[len, op::SET_ANTENNAS, ref data @ ..])
                if data.len() == usize::from(len) =>
            {
                self.flash.set(key, data)?
            }
            (op::SET_REGION | op::SET_OPTION | op::SET_GEN2 | op::SET_BAUD, _) => {
                self.flash.set(key, value)?
            }
            _ => return Err(FAILED + u16::from(op::SAVE)),
        }
        bench.flash_writes += 1;
        bench.spend(100);
        Ok(())
    }
}
