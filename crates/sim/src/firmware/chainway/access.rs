//! A Chainway's operations on a tag. Each goes to the first tag that matches the mask it carries.

use super::{Chainway, FAILED, OK, op};
use crate::{
    bench::Bench,
    field::{Round, Select},
    firmware::number,
    tag::{Failure, Operation, QT_PUBLIC, QT_SHORT_RANGE, Write, to_bytes, to_words},
};

const ACCESS_MILLIS: u64 = 25;

// The bits of the byte in which this family carries a Monza 4QT's control word.
const SHORT_RANGE: u8 = 0b01;
const PUBLIC: u8 = 0b10;

// The manual's error codes, and the one that newer firmware adds.
const NO_ERROR: u8 = 0;
const NO_TAG: u8 = 1;
const WRONG_PASSWORD: u8 = 2;
const FAILED_AT_TAG: u8 = 3;
const NO_MATCH: u8 = 0x22;
/// What newer firmware means by the code for no tag.
const REFUSED: u8 = NO_TAG;

/// A bank, an address and a count, as both a mask and an operation begin.
struct Span {
    bank: usize,
    at: usize,
    count: usize,
}

fn split_span(data: &[u8]) -> Option<(Span, &[u8])> {
    let (head, rest) = data.split_first_chunk::<5>()?;
    let span = Span {
        bank: head[0].into(),
        at: number(&head[1..3]),
        count: number(&head[3..]),
    };
    Some((span, rest))
}

pub(super) fn split_mask(data: &[u8]) -> Option<(Select, &[u8])> {
    let (span, rest) = split_span(data)?;
    let (pattern, rest) = rest.split_at_checked(span.count.div_ceil(8))?;
    let select = Select {
        bank: span.bank,
        start: span.at,
        bits: span.count,
        pattern: pattern.to_vec(),
        ..Select::default()
    };
    Some((select, rest))
}

fn parse_memory_operation(opcode: u8, data: &[u8]) -> Option<Operation> {
    let (Span { bank, at, count }, words) = split_span(data)?;
    match opcode {
        _ if bank > 3 => None,
        op::READ if count <= 255 => Some(Operation::Read {
            bank,
            at,
            words: count,
        }),
        op::WRITE | op::BLOCK_WRITE if words.len() == 2 * count => Some(Operation::Write(Write {
            as_block: opcode == op::BLOCK_WRITE,
            ..Write::words(bank, at, to_words(words))
        })),
        op::BLOCK_ERASE => Some(Operation::Write(Write::words(bank, at, vec![0; count]))),
        _ => None,
    }
}

fn parse(opcode: u8, data: &[u8]) -> Option<Operation> {
    let private = |opcode, data| Some(Operation::Private(Box::new(parse(opcode, data)?)));
    match (opcode, data) {
        (op::LOCK, [_, _, _]) => Some(Operation::Lock(number(data) as u32)),
        (op::KILL, []) => Some(Operation::Kill),
        (op::SET_QT, &[bits]) => Some(Operation::WriteQt(qt_word(bits))),
        (op::GET_QT, []) => Some(Operation::ReadQt),
        (op::QT_READ, [_short_range, rest @ ..]) => private(op::READ, rest),
        (op::QT_WRITE, [_short_range, rest @ ..]) => private(op::WRITE, rest),
        // Read or lock, the User bank, the first group, and one group.
        (op::PERMALOCK, [0, 3, _, _, 0, 1]) => Some(Operation::ReadPermalocks {
            group: number(&data[2..4]),
        }),
        (op::PERMALOCK, [1, 3, _, _, 0, 1, _, _]) => Some(Operation::Permalock {
            group: number(&data[2..4]),
            blocks: number(&data[6..]) as u16,
        }),
        _ => parse_memory_operation(opcode, data),
    }
}

fn qt_word(bits: u8) -> u16 {
    let flag = |bit: u8, in_word: u16| if bits & bit != 0 { in_word } else { 0 };
    flag(SHORT_RANGE, QT_SHORT_RANGE) | flag(PUBLIC, QT_PUBLIC)
}

fn qt_bits(word: u16) -> u8 {
    let flag = |in_word: u16, bit: u8| if word & in_word != 0 { bit } else { 0 };
    flag(QT_SHORT_RANGE, SHORT_RANGE) | flag(QT_PUBLIC, PUBLIC)
}

impl Chainway {
    /// The reply's data, or `None` if the request is no operation that this firmware has.
    pub(super) fn access(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        let (&password, data) = data.split_first_chunk()?;
        let (select, data) = split_mask(data)?;
        match opcode {
            // The UR4 has no Block Erase and no QT, and takes the opcode that sets QT for another.
            op::BLOCK_ERASE | op::GET_QT | op::QT_READ | op::QT_WRITE if self.newer => return None,
            op::SET_QT if self.newer => return Some(vec![FAILED, NO_TAG]),
            _ => {}
        }
        let operation = parse(opcode, data)?;
        bench.spend_on_air(ACCESS_MILLIS);
        let sighting = self.enabled().find_map(|antenna| {
            let round = Round {
                antenna,
                dbm: self.live.dbm(antenna),
                select: Some(&select),
                ..Round::default()
            };
            bench.field.round(bench.clock, round).pop()
        });
        let password = u32::from_be_bytes(password);
        let outcome = sighting.map(|sighting| bench.operate(sighting, password, &operation));
        Some(self.result(opcode, outcome))
    }

    /// `outcome` is `None` if no tag answered.
    fn result(&self, opcode: u8, outcome: Option<Result<Vec<u16>, Failure>>) -> Vec<u8> {
        let is_read = matches!(opcode, op::READ | op::QT_READ);
        let (mut reply, words) = match (opcode, outcome) {
            (op::SET_QT, Some(Ok(_))) => return vec![OK],
            (op::SET_QT, _) => return vec![FAILED],
            (op::GET_QT, Some(Ok(word))) => return vec![OK, qt_bits(word[0])],
            (op::GET_QT, _) => return vec![FAILED, 0],
            (_, Some(Ok(words))) => (vec![OK, NO_ERROR], words),
            (_, failed) => {
                let code = self.error_code(failed.and_then(Result::err), is_read);
                (vec![FAILED, code], Vec::new())
            }
        };
        if is_read {
            reply.extend([0, words.len() as u8]);
        }
        reply.extend(to_bytes(&words));
        reply
    }

    fn error_code(&self, failure: Option<Failure>, is_read: bool) -> u8 {
        match failure {
            Some(Failure::Password) if self.newer => REFUSED,
            Some(Failure::Locked) if self.newer && !is_read => REFUSED,
            _ if self.newer => NO_MATCH,
            None => NO_TAG,
            Some(Failure::Password) => WRONG_PASSWORD,
            Some(_) => FAILED_AT_TAG,
        }
    }
}
