//! A Chainway's operations on a tag. Each goes to the first tag that matches the mask it carries.

use super::Chainway;
use crate::{
    bench::Bench,
    field::{Round, Select},
    firmware::number,
    tag::{Failure, Operation, Write, to_bytes, to_words},
};

pub(super) fn split_mask(data: &[u8]) -> Option<(Select, &[u8])> {
    let (head, rest) = data.split_at_checked(5)?;
    let bits = number(&head[3..]);
    let (pattern, rest) = rest.split_at_checked(bits.div_ceil(8))?;
    Some((
        Select {
            bank: head[0].into(),
            start: number(&head[1..3]),
            bits,
            pattern: pattern.to_vec(),
            ..Select::default()
        },
        rest,
    ))
}

fn parse(opcode: u8, data: &[u8]) -> Option<Operation> {
    let span = data
        .first_chunk::<5>()
        .filter(|span| span[0] < 4)
        .map(|span| {
            (
                usize::from(span[0]),
                number(&span[1..3]),
                number(&span[3..]),
            )
        });
    Some(match (opcode, span, data) {
        (0x84, Some((bank, at, words @ 0..=255)), _) => Operation::Read { bank, at, words },
        (0x86 | 0x93, Some((bank, at, words)), _) if data.len() == 5 + 2 * words => {
            Operation::Write(Write {
                as_block: opcode == 0x93,
                ..Write::words(bank, at, to_words(&data[5..]))
            })
        }
        (0x95, Some((bank, at, words)), _) => {
            Operation::Write(Write::words(bank, at, vec![0; words]))
        }
        (0x88, _, [_, _, _]) => Operation::Lock(number(data) as u32),
        (0x8A, _, []) => Operation::Kill,
        (0x97, _, &[bits]) => {
            Operation::WriteQt(u16::from(bits & 1) << 15 | u16::from(bits & 2) << 13)
        }
        (0x99, _, []) => Operation::ReadQt,
        (0x9B, _, [_, rest @ ..]) => Operation::Private(Box::new(parse(0x84, rest)?)),
        (0x9D, _, [_, rest @ ..]) => Operation::Private(Box::new(parse(0x86, rest)?)),
        (0x9F, _, [0, 3, _, _, 0, 1]) => Operation::ReadPermalocks {
            group: number(&data[2..4]),
        },
        (0x9F, _, [1, 3, _, _, 0, 1, _, _]) => Operation::Permalock {
            group: number(&data[2..4]),
            blocks: number(&data[6..]) as u16,
        },
        _ => return None,
    })
}

impl Chainway {
    /// The reply's data, or `None` if the request is no operation that this firmware has.
    pub(super) fn access(&mut self, bench: &mut Bench, opcode: u8, data: &[u8]) -> Option<Vec<u8>> {
        let (password, data) = data.split_first_chunk()?;
        let (select, data) = split_mask(data)?;
        match opcode {
            // The UR4 has no Block Erase and no QT, and takes 0x97 for something else.
            0x95 | 0x99 | 0x9B | 0x9D if self.newer => return None,
            0x97 if self.newer => return Some(vec![0, 1]),
            _ => {}
        }
        let operation = parse(opcode, data)?;
        bench.spend_on_air(25);
        let sighting = self.enabled().find_map(|antenna| {
            bench
                .field
                .round(
                    bench.clock,
                    Round {
                        antenna,
                        dbm: self.live.dbm(antenna),
                        select: Some(&select),
                        ..Round::default()
                    },
                )
                .pop()
        });
        let outcome = sighting.map(|sighting| {
            bench.field.operate(
                bench.clock,
                sighting,
                u32::from_be_bytes(*password),
                &operation,
            )
        });
        let is_read = matches!(opcode, 0x84 | 0x9B);
        Some(match (opcode, outcome) {
            (0x97, Some(Ok(_))) => vec![1],
            (0x99, Some(Ok(word))) => vec![1, (word[0] >> 15 | word[0] >> 13 & 2) as u8],
            (0x97, _) => vec![0],
            (0x99, _) => vec![0, 0],
            (_, Some(Ok(words))) if is_read => {
                [vec![1, 0, 0, words.len() as u8], to_bytes(&words)].concat()
            }
            (_, Some(Ok(words))) => [vec![1, 0], to_bytes(&words)].concat(),
            (_, failure) => {
                let code = match (self.newer, failure.and_then(Result::err)) {
                    (true, Some(Failure::Password)) | (false, None) => 1,
                    (true, Some(Failure::Locked)) if !is_read => 1,
                    (true, _) => 0x22,
                    (false, Some(Failure::Password)) => 2,
                    (false, _) => 3,
                };
                [&[0, code][..], if is_read { &[0, 0] } else { &[] }].concat()
            }
        })
    }
}
