//! The R600's operations on tags. Each goes to every tag that passes the EPC match.

use super::{ANTENNA_MISSING, INVALID, R600, SUCCESS, inventory::stored_record};
use crate::{
    Fault, Tag,
    bench::Bench,
    field::Round,
    firmware::number,
    tag::{EPC, Failure, Operation, Write, to_bytes, to_words},
};

const NO_TAG: u8 = 0x36;

/// PC and EPC, the data read or an error code, and how many tags gave this same answer.
type Record = (Vec<u8>, Result<Vec<u8>, u8>, u8);

/// The password and the operation, or an error code.
fn parse(opcode: u8, data: &[u8], max_write: u8) -> Result<(u32, Operation), u8> {
    let password = |bytes: &[u8]| number(bytes) as u32;
    match (opcode, data) {
        (0x81, [4..=255, ..]) | (0x82, [_, _, _, _, 4..=255, ..]) => Err(0x43),
        (0x81, [_, _, 65..=255, ..]) => Err(0x42),
        (0x81, &[bank, at, words @ 1..=64, ref rest @ ..]) if matches!(rest.len(), 0 | 4) => Ok((
            password(rest),
            Operation::Read {
                bank: bank.into(),
                at: at.into(),
                words: words.into(),
            },
        )),
        (0x82, &[_, _, _, _, _, _, words, ..]) if words > max_write => Err(0x42),
        (0x82, &[_, _, _, _, bank, at, words, ref rest @ ..])
            if rest.len() == 2 * usize::from(words) =>
        {
            Ok((
                password(&data[..4]),
                Operation::Write(Write::words(bank.into(), at.into(), to_words(rest))),
            ))
        }
        (0x83, &[_, _, _, _, area @ 1..=5, kind @ 0..=3]) => {
            // Open, lock, open for good, lock for good: the mask bits, then the action bits.
            let bits: u32 = [
                0b10 << 10,
                0b10 << 10 | 0b10,
                0b11 << 10 | 0b01,
                0b11 << 10 | 0b11,
            ][usize::from(kind)];
            Ok((
                password(&data[..4]),
                Operation::Lock(bits << (2 * (area - 1))),
            ))
        }
        (0x83, [_, _, _, _, 1..=5, _]) => Err(0x45),
        (0x83, _) => Err(0x44),
        (0x84, [_, _, _, _]) => Ok((password(data), Operation::Kill)),
        _ => Err(INVALID),
    }
}

impl R600 {
    pub(super) fn access(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        let reply = match (opcode, data) {
            (0x85, [1, ..]) => {
                self.epc_match = None;
                vec![SUCCESS]
            }
            (0x85, &[0, len @ 1..=62, ref epc @ ..]) if epc.len() == len.into() => {
                let is_lost = bench.befalls(|mishaps| mishaps.lost_aim);
                self.epc_match = (!is_lost).then(|| epc.to_vec());
                vec![SUCCESS]
            }
            (0x85, [0, 63..=255, ..]) => vec![0x4C],
            (0x85, [0, ..]) => vec![0x4D],
            (0x85, _) => vec![0x4E],
            (0x86, _) => self
                .epc_match
                .as_ref()
                .map_or(vec![1], |epc| [&[0, epc.len() as u8], &epc[..]].concat()),
            _ => match self.operate_on_all(bench, opcode, data) {
                Ok(()) => return,
                Err(code) => vec![code],
            },
        };
        self.reply(bench, opcode, &reply);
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
            Some(epc) if bench.config.quirks => tag.matches(EPC, 32, 8 * epc.len(), epc),
            Some(epc) => tag.pc_and_epc()[2..] == **epc,
        }
    }

    fn operate_on_all(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Result<(), u8> {
        let antenna = self.live.antenna;
        let quirks = bench.config.quirks;
        let (password, operation) = parse(opcode, data, if quirks { 6 } else { 32 })?;
        if self.is_missing(bench, antenna) {
            return Err(ANTENNA_MISSING);
        }
        self.buffer.clear();
        let mut records: Vec<Record> = Vec::new();
        let mut unreadable = NO_TAG;
        // The count is of operations, and one tag may be reached twice. Only a kill's is fixed at 1.
        let reaches_twice = quirks && !bench.config.contrary && opcode != 0x84;
        let times = if reaches_twice { 2 } else { 1 };
        bench.spend_on_read(18);
        let round = self.powered(Round {
            antenna,
            ..Round::default()
        });
        for sighting in bench.field.round(bench.clock, round) {
            let tag = &bench.field.tags[sighting.tag];
            if !self.is_reached(bench, tag) {
                continue;
            }
            let identity = tag.pc_and_epc();
            bench.spend_on_air(15);
            let outcome = bench
                .field
                .operate(bench.clock, sighting, password, &operation)
                .map(|words| to_bytes(&words));
            let outcome = outcome.map_err(|failure| {
                if failure == Failure::Password {
                    0x40
                } else {
                    0x32 + opcode - 0x81
                }
            });
            match (
                &outcome,
                records
                    .iter_mut()
                    .find(|record| record.0 == identity && record.1 == outcome),
            ) {
                // A read's record has no place for an error.
                (Err(code), _) if opcode == 0x81 => unreadable = *code,
                (_, Some(record)) => record.2 = (record.2 + times).min(0x7F),
                (_, None) => records.push((identity, outcome, times)),
            }
        }
        for (identity, outcome, count) in &records {
            let (contents, first) = match outcome {
                Ok(contents) => (
                    &contents[..],
                    if opcode == 0x81 {
                        contents.len() as u8
                    } else {
                        SUCCESS
                    },
                ),
                Err(code) => (&[][..], *code),
            };
            let tail = [
                first,
                self.place(bench, antenna),
                count | (antenna / 4) << 7,
            ];
            self.reply(
                bench,
                opcode,
                &stored_record(records.len(), identity, contents, tail),
            );
        }
        if records.is_empty() {
            Err(unreadable)
        } else {
            Ok(())
        }
    }

    pub(super) fn access_6b(
        &self,
        bench: &mut Bench,
        opcode: u8,
        data: &[u8],
    ) -> Result<Vec<u8>, u8> {
        bench.spend_on_air(25);
        let (uid, rest) = data.split_at_checked(8).ok_or(INVALID)?;
        let tag = bench
            .field
            .tags_6b
            .iter_mut()
            .find(|tag| tag.memory.starts_with(uid))
            .ok_or(NO_TAG)?;
        let (&at, rest) = rest.split_first().ok_or(INVALID)?;
        let at = usize::from(at);
        let result = match (opcode, rest) {
            (0xB1, &[len]) => tag
                .memory
                .get(at..at + usize::from(len))
                .ok_or(0x32)?
                .to_vec(),
            (0xB2, [_, bytes @ ..]) => {
                let writable = tag
                    .locked
                    .iter()
                    .skip(at)
                    .take(bytes.len())
                    .take_while(|&&locked| !locked)
                    .count();
                tag.memory
                    .iter_mut()
                    .skip(at)
                    .zip(&bytes[..writable])
                    .for_each(|(held, &byte)| *held = byte);
                vec![writable as u8]
            }
            (0xB3, []) => vec![tag.locked.get_mut(at).map_or(0xFF, |locked| {
                if std::mem::replace(locked, true) {
                    0xFE
                } else {
                    0
                }
            })],
            (0xB4, []) => vec![if *tag.locked.get(at).ok_or(0x32)? {
                0xFE
            } else {
                0
            }],
            _ => return Err(INVALID),
        };
        Ok([vec![self.live.antenna], result].concat())
    }
}
