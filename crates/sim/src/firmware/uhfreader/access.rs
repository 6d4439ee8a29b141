//! A UHFReader's operations on a tag. Each goes to one of the tags that its request chooses.

use super::{
    UhfReader,
    inventory::{ROUND_MILLIS, take_mask},
    op,
    status::*,
};
use crate::{
    bench::Bench,
    field::{Round, Select},
    firmware::Fields,
    tag::{EPC, EPC_START_BIT, Failure, Operation, PC_WORD, Write, to_bytes, to_words},
};

const ACCESS_MILLIS: u64 = 12;
const BY_MASK: usize = 0xFF;

struct Request {
    select: Select,
    password: u32,
    operation: Operation,
}

/// The EPC serves as a Select's mask, so a longer one that starts alike passes too.
fn by_epc(epc: &[u8], part: &[u8]) -> Option<Select> {
    let (first, pattern) = match *part {
        [] => (0, epc),
        [first, len] => (
            first.into(),
            epc.get(first.into()..usize::from(first) + usize::from(len))?,
        ),
        _ => return None,
    };
    Some(Select {
        bank: EPC,
        start: EPC_START_BIT + 8 * first,
        bits: 8 * pattern.len(),
        pattern: pattern.to_vec(),
        ..Select::default()
    })
}

/// Gen2's ten mask bits and ten action bits. The first area has the highest of each.
fn lock_payload(area: usize, how: usize) -> u32 {
    let is_for_good = how & 1 == 1;
    let mask = if is_for_good { 0b11 } else { 0b10 };
    (((mask << 10) | how) << (2 * (4 - area))) as u32
}

/// It gives whichever tag answers a PC and an EPC.
fn parse_write_any_epc(fields: &mut Fields) -> Option<Request> {
    let words = fields.number(1)?;
    let password = fields.number(4)? as u32;
    let data = [
        vec![(words as u16) << 11],
        to_words(fields.bytes(2 * words)?),
    ]
    .concat();
    let operation = Operation::Write(Write::words(EPC, PC_WORD, data));
    Some(Request {
        select: Select::default(),
        password,
        operation,
    })
}

fn parse_operation(opcode: u8, words_written: usize, fields: &mut Fields) -> Option<Operation> {
    if opcode == op::KILL {
        return Some(Operation::Kill);
    }
    if opcode == op::LOCK {
        let &[area @ 0..=4, how @ 0..=3] = fields.bytes(2)? else {
            return None;
        };
        return Some(Operation::Lock(lock_payload(area.into(), how.into())));
    }
    let bank = fields.number(1).filter(|&bank| bank <= 3)?;
    let at = fields.number(if opcode >= op::FAR_READ { 2 } else { 1 })?;
    if words_written > 0 {
        let write = Write::words(bank, at, to_words(fields.bytes(2 * words_written)?));
        return Some(Operation::Write(Write {
            as_block: opcode == op::BLOCK_WRITE,
            ..write
        }));
    }
    let words = fields.number(1).filter(|words| (1..=120).contains(words))?;
    Some(match opcode {
        op::BLOCK_ERASE => Operation::Write(Write::words(bank, at, vec![0; words])),
        _ => Operation::Read { bank, at, words },
    })
}

impl UhfReader {
    fn parse(&self, opcode: u8, data: &[u8]) -> Option<Request> {
        let fields = &mut Fields(data);
        let words_written = match opcode {
            op::WRITE_ANY_EPC => return parse_write_any_epc(fields),
            op::WRITE | op::BLOCK_WRITE | op::FAR_WRITE => {
                fields.number(1).filter(|words| (1..=32).contains(words))?
            }
            _ => 0,
        };
        let epc = match fields.number(1)? {
            BY_MASK if self.is_288() => None,
            words @ 0..=15 => Some(fields.bytes(2 * words)?),
            _ => return None,
        };
        let operation = parse_operation(opcode, words_written, fields)?;
        let password = fields.number(4)? as u32;
        let select = match epc {
            Some(epc) => by_epc(epc, fields.0)?,
            None => take_mask(fields).filter(|_| fields.0.is_empty())?,
        };
        Some(Request {
            select,
            password,
            operation,
        })
    }

    pub(super) fn access(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) {
        let is_known = matches!(opcode, op::READ..=op::BLOCK_ERASE | op::BLOCK_WRITE)
            || (self.is_288() && matches!(opcode, op::FAR_READ | op::FAR_WRITE));
        let (status, data) = match self.parse(opcode, data) {
            _ if !is_known => return self.reply(bench, opcode, Err(UNRECOGNISED)),
            None => (BAD_PARAMETER, Vec::new()),
            Some(request) => self.operate(bench, &request),
        };
        bench.send(self.frame(opcode, status, &data));
    }

    /// The status and the data of the reply.
    fn operate(&self, bench: &mut Bench, request: &Request) -> (u8, Vec<u8>) {
        let is_kill = matches!(request.operation, Operation::Kill);
        if is_kill && request.password == 0 {
            return (KILL_PASSWORD_IS_ZERO, Vec::new());
        }
        let antennas: Vec<_> = self
            .enabled()
            .filter(|&antenna| !self.fails_check(bench, antenna))
            .collect();
        if antennas.is_empty() {
            return (ANTENNA_MISSING, Vec::new());
        }
        let sighting = antennas.into_iter().find_map(|antenna| {
            bench.spend_on_air(ROUND_MILLIS);
            let mut round = Round {
                select: Some(&request.select),
                ..self.powered(antenna)
            };
            if let (Operation::Write(_), Some(dbm)) = (&request.operation, self.live.write_dbm()) {
                round.dbm = dbm.into();
            }
            bench.field.round(bench.clock, round).pop()
        });
        let Some(sighting) = sighting else {
            return (NO_TAG, Vec::new());
        };
        bench.spend_on_air(ACCESS_MILLIS);
        match bench.operate(sighting, request.password, &request.operation) {
            Ok(words) => (SUCCESS, to_bytes(&words)),
            Err(_) if is_kill => (KILL_FAILED, Vec::new()),
            Err(Failure::Password) => (WRONG_PASSWORD, Vec::new()),
            Err(Failure::Silent) => (WEAK_LINK, Vec::new()),
            Err(failure) => (TAG_REFUSED, vec![failure.gen2_code()]),
        }
    }
}
