//! A Mercury module's operations on a tag. Each goes to the first tag that passes its select.

use super::{
    Answer, Mercury, op,
    search::{Search, WITH_METADATA},
    select::take_select,
    status::*,
};
use crate::{
    Model,
    bench::Bench,
    field::{Round, Select},
    firmware::Fields,
    tag::{EPC, Failure, Operation, PC_WORD, USER, Write, to_bytes, to_words},
};

const ACCESS_MILLIS: u64 = 20;
/// The module looks for the tag until its time is up. So many rounds stand for that.
const ROUNDS: usize = 3;

struct Request {
    millis: u64,
    option: u8,
    flags: u16,
    password: u32,
    select: Option<Select>,
    operation: Operation,
}

fn parse(opcode: u8, data: &[u8]) -> Option<Request> {
    let fields = &mut Fields(data);
    let millis = fields.number(2)? as u64;
    let option = fields.number(1)? as u8;
    let has_flags = opcode == op::READ && option & WITH_METADATA != 0;
    let flags = if has_flags {
        fields.number(2)? as u16
    } else {
        0
    };
    let take_password = |fields: &mut Fields| {
        if option & 0b111 == 0 {
            Some(0)
        } else {
            fields.number(4)
        }
    };
    let take_bank = |fields: &mut Fields| fields.number(1).filter(|&bank| bank <= USER);

    // The words of a write come after the select.
    let (password, mut operation) = match opcode {
        op::READ => {
            let read = Operation::Read {
                bank: take_bank(fields)?,
                at: fields.number(4)?,
                words: fields.number(1)?,
            };
            (take_password(fields)?, read)
        }
        op::WRITE => {
            let at = fields.number(4)?;
            let write = Write::words(take_bank(fields)?, at, Vec::new());
            (take_password(fields)?, Operation::Write(write))
        }
        op::WRITE_EPC => {
            fields.bytes(usize::from(option == 0))?;
            (
                take_password(fields)?,
                Operation::Write(Write::words(EPC, PC_WORD, Vec::new())),
            )
        }
        op::LOCK => (
            fields.number(4)?,
            Operation::Lock((fields.number(2)? << 10 | fields.number(2)?) as u32),
        ),
        _ => (fields.number(5)? >> 8, Operation::Kill),
    };
    let select = take_select(option, fields)?;
    if let Operation::Write(write) = &mut operation {
        write.data = to_words(fields.bytes(fields.0.len() / 2 * 2)?);
        if opcode == op::WRITE_EPC {
            write.data.insert(0, (write.data.len() as u16) << 11);
        }
    }
    fields.0.is_empty().then_some(Request {
        millis,
        option,
        flags,
        password: password as u32,
        select,
        operation,
    })
}

/// Which status a wrong password gets is not known.
fn status_of(opcode: u8, failure: Failure, contrary: bool) -> u16 {
    match (failure, opcode) {
        (Failure::Password, _) if contrary => NO_TAG,
        (Failure::Password, _) | (Failure::Silent, op::LOCK) => TAG_ERROR,
        (Failure::Silent, op::READ) => NO_DATA_READ,
        (Failure::Silent, op::KILL) => KILL_FAILED,
        (Failure::Silent, _) => WRITE_FAILED,
        (Failure::Unsupported, _) => FROM_TAG,
        _ => FROM_TAG + u16::from(failure.gen2_code()),
    }
}

impl Mercury {
    fn check(&self, bench: &Bench, request: &Request) -> Result<(), u16> {
        self.check_radio(bench, self.live.access_port)?;
        match &request.operation {
            _ if self.model != Model::MercurySilion => Ok(()),
            Operation::Read {
                words: 0 | 97.., ..
            } => Err(TOO_MANY_WORDS),
            Operation::Write(write) if write.data.len() > 32 => Err(TOO_MANY_WORDS),
            Operation::Lock(_) | Operation::Kill if request.password == 0 => Err(BAD_VALUE),
            _ => Ok(()),
        }
    }

    /// `None` if the module has browned out.
    pub(super) fn access(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Option<Answer> {
        let Some(request) = parse(opcode, data) else {
            return Some(Err(WRONG_LENGTH));
        };
        if let Err(status) = self.check(bench, &request) {
            return Some(Err(status));
        }
        let port = self.live.access_port;
        let powers = self.live.power(port);
        let power = if opcode == op::READ {
            powers.read
        } else {
            powers.write
        };
        if self.browns_out(bench, power) {
            return None;
        }
        let round = Round {
            dbm: f64::from(power) / 100.0,
            select: request.select.as_ref(),
            ..Round::on(port - 1)
        };
        let Some(sighting) = (0..ROUNDS).find_map(|_| bench.field.round(bench.clock, round).pop())
        else {
            bench.spend_on_air(request.millis);
            return Some(Err(NO_TAG));
        };
        bench.spend_on_air(ACCESS_MILLIS);
        let read = self.hear(bench, &Search::default(), sighting, port);
        Some(
            match bench.operate(sighting, request.password, &request.operation) {
                Err(failure) => Err(status_of(opcode, failure, bench.config.contrary)),
                Ok(_) if opcode != op::READ => Ok(Vec::new()),
                Ok(words) if request.option & WITH_METADATA == 0 => {
                    Ok([vec![request.option], to_bytes(&words)].concat())
                }
                Ok(words) => {
                    let flags = self.known_flags(request.flags);
                    let head = [&[request.option][..], &flags.to_be_bytes()].concat();
                    Ok([head, self.metadata(bench, flags, &read), to_bytes(&words)].concat())
                }
            },
        )
    }
}
