//! The R600's operations on tags. Each goes to every tag that passes the EPC match.

use super::{
    R600,
    inventory::{ROUND_MILLIS, stored_record, upper_ports_bit},
    op,
    status::*,
};
use crate::{
    Fault, Tag,
    bench::Bench,
    field::Round,
    firmware::number,
    tag::{EPC, EPC_START_BIT, Failure, Operation, Write, to_bytes, to_words},
};

const MILLIS_A_TAG: u64 = 15;

// The first byte of an EPC match.
const MATCH_SET: u8 = 0;
const MATCH_CLEARED: u8 = 1;

/// The count shares its byte with the bit for the upper ports.
const HIGHEST_COUNT: u8 = 0x7F;

/// One answer. Tags that give the same share it.
struct Record {
    /// The PC and the EPC.
    identity: Vec<u8>,
    /// The data that was read, or an error code.
    outcome: Result<Vec<u8>, u8>,
    count: u8,
}

/// The password and the operation, or an error code.
fn parse(opcode: u8, data: &[u8], most_words_written: u8) -> Result<(u32, Operation), u8> {
    let password = |bytes: &[u8]| number(bytes) as u32;
    match (opcode, data) {
        (op::READ, [4..=255, ..]) | (op::WRITE, [_, _, _, _, 4..=255, ..]) => Err(BAD_BANK),
        (op::READ, [_, _, 65..=255, ..]) => Err(TOO_MANY_WORDS),
        (op::READ, &[bank, at, words @ 1..=64, ref rest @ ..]) if matches!(rest.len(), 0 | 4) => {
            let read = Operation::Read {
                bank: bank.into(),
                at: at.into(),
                words: words.into(),
            };
            Ok((password(rest), read))
        }
        (op::WRITE, &[_, _, _, _, _, _, words, ..]) if words > most_words_written => {
            Err(TOO_MANY_WORDS)
        }
        (op::WRITE, &[_, _, _, _, bank, at, words, ref rest @ ..])
            if rest.len() == 2 * usize::from(words) =>
        {
            let write = Write::words(bank.into(), at.into(), to_words(rest));
            Ok((password(&data[..4]), Operation::Write(write)))
        }
        (op::LOCK, &[_, _, _, _, area @ 1..=5, kind @ 0..=3]) => {
            let lock = Operation::Lock(lock_payload(area, kind));
            Ok((password(&data[..4]), lock))
        }
        (op::LOCK, [_, _, _, _, 1..=5, _]) => Err(BAD_LOCK_TYPE),
        (op::LOCK, _) => Err(BAD_LOCK_AREA),
        (op::KILL, [_, _, _, _]) => Ok((password(data), Operation::Kill)),
        _ => Err(INVALID),
    }
}

/// Gen2's ten mask bits and ten action bits. Area 1 is User memory, which has the lowest of each.
fn lock_payload(area: u8, kind: u8) -> u32 {
    let (mask, action): (u32, u32) = match kind {
        0 => (0b10, 0b00), // Open
        1 => (0b10, 0b10), // Lock
        2 => (0b11, 0b01), // Open for good
        _ => (0b11, 0b11), // Lock for good
    };
    ((mask << 10) | action) << (2 * (area - 1))
}

fn error_code(opcode: u8, failure: Failure) -> u8 {
    match opcode {
        _ if failure == Failure::Password => ACCESS_FAILED,
        op::READ => READ_FAILED,
        op::WRITE => WRITE_FAILED,
        op::LOCK => LOCK_FAILED,
        _ => KILL_FAILED,
    }
}

impl R600 {
    pub(super) fn access(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        let reply = match (opcode, &self.epc_match) {
            (op::SET_MATCH, _) => vec![self.set_match(bench, data)],
            (op::GET_MATCH, None) => vec![MATCH_CLEARED],
            (op::GET_MATCH, Some(epc)) => [&[MATCH_SET, epc.len() as u8], &epc[..]].concat(),
            _ => match self.operate_on_all(bench, opcode, data) {
                Ok(records) => return self.send_records(bench, opcode, &records),
                Err(code) => vec![code],
            },
        };
        self.reply(bench, opcode, &reply);
    }

    fn set_match(&mut self, bench: &mut Bench, data: &[u8]) -> u8 {
        match *data {
            [MATCH_CLEARED, ..] => self.epc_match = None,
            [MATCH_SET, len @ 1..=62, ref epc @ ..] if epc.len() == len.into() => {
                let is_lost = bench.befalls(|mishaps| mishaps.lost_aim);
                self.epc_match = (!is_lost).then(|| epc.to_vec());
            }
            [MATCH_SET, 63..=255, ..] => return MATCH_TOO_LONG,
            [MATCH_SET, ..] => return BAD_MATCH_LENGTH,
            _ => return BAD_MATCH_MODE,
        }
        SUCCESS
    }

    fn is_reached(&self, bench: &Bench, tag: &Tag) -> bool {
        // Whether tag masks also hold for access is not known.
        if !bench.config.contrary && !self.passes_masks(tag) {
            return false;
        }
        match &self.epc_match {
            None => true,
            Some(_) if bench.has(Fault::MatchIgnored) => true,
            // A match that is done with a Gen2 Select goes by the tag's memory, and so also passes
            // longer EPCs that start with it.
            Some(epc) if bench.config.quirks => tag.matches(EPC, EPC_START_BIT, 8 * epc.len(), epc),
            Some(epc) => tag.pc_and_epc()[2..] == **epc,
        }
    }

    /// At least one record, or an error code.
    fn operate_on_all(
        &mut self,
        bench: &mut Bench,
        opcode: u8,
        data: &[u8],
    ) -> Result<Vec<Record>, u8> {
        let antenna = self.live.antenna;
        let quirks = bench.config.quirks;
        let most_words_written = if quirks { 6 } else { 32 };
        let (password, operation) = parse(opcode, data, most_words_written)?;
        if self.is_missing(bench, antenna) {
            return Err(ANTENNA_MISSING);
        }
        self.buffer.clear();
        // The count is of operations, and one tag may be reached twice. Only a kill's is fixed at
        // 1.
        let reaches_twice = quirks && !bench.config.contrary && opcode != op::KILL;
        let count = if reaches_twice { 2 } else { 1 };

        let mut records: Vec<Record> = Vec::new();
        let mut error = NO_TAG;
        bench.spend_on_read(ROUND_MILLIS);
        let round = self.powered(Round::on(antenna));
        for sighting in bench.field.round(bench.clock, round) {
            let tag = &bench.field.tags[sighting.tag];
            if !self.is_reached(bench, tag) {
                continue;
            }
            let identity = tag.pc_and_epc();
            bench.spend_on_air(MILLIS_A_TAG);
            let outcome = match bench.operate(sighting, password, &operation) {
                Ok(words) => Ok(to_bytes(&words)),
                Err(failure) => Err(error_code(opcode, failure)),
            };
            // A read's record has no place for an error.
            if let (op::READ, Err(code)) = (opcode, &outcome) {
                error = *code;
                continue;
            }
            let is_same =
                |record: &&mut Record| record.identity == identity && record.outcome == outcome;
            match records.iter_mut().find(is_same) {
                Some(record) => record.count = (record.count + count).min(HIGHEST_COUNT),
                None => records.push(Record {
                    identity,
                    outcome,
                    count,
                }),
            }
        }
        if records.is_empty() {
            Err(error)
        } else {
            Ok(records)
        }
    }

    fn send_records(&self, bench: &mut Bench, opcode: u8, records: &[Record]) {
        let antenna = self.live.antenna;
        for record in records {
            let contents = record.outcome.as_deref().unwrap_or_default();
            let length_or_status = match record.outcome {
                Ok(_) if opcode == op::READ => contents.len() as u8,
                Ok(_) => SUCCESS,
                Err(code) => code,
            };
            let count = record.count | upper_ports_bit(antenna);
            let tail = [length_or_status, self.place(bench, antenna), count];
            let data = stored_record(records.len(), &record.identity, contents, tail);
            self.reply(bench, opcode, &data);
        }
    }
}
