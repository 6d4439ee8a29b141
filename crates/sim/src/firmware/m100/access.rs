//! The M100's operations on a tag. Each goes to the first tag that answers.

use super::{M100, SELECT_NEVER};
use crate::{
    bench::Bench,
    firmware::number,
    tag::{Failure, Operation, Write, to_bytes, to_words},
};

pub(super) struct Access {
    password: u32,
    operation: Operation,
    reply_opcode: u8,
    /// The error code for silence, and the digit that is put before a tag's own error code.
    no_answer: u8,
    error_base: u8,
}

pub(super) fn parse(opcode: u8, data: &[u8]) -> Option<Access> {
    let (password, rest) = data.split_first_chunk()?;
    let (operation, reply_opcode, no_answer, error_base) = match (opcode, rest) {
        (0x39, &[bank @ 0..=3, _, _, 0, words]) => (
            Operation::Read {
                bank: bank.into(),
                at: number(&rest[1..3]),
                words: words.into(),
            },
            opcode,
            0x09,
            0xA0,
        ),
        (0x49, &[bank @ 0..=3, _, _, 0, words @ 1..=32, ref data @ ..])
            if data.len() == 2 * usize::from(words) =>
        {
            (
                Operation::Write(Write::words(
                    bank.into(),
                    number(&rest[1..3]),
                    to_words(data),
                )),
                opcode,
                0x10,
                0xB0,
            )
        }
        (0x82, [_, _, _]) => (Operation::Lock(number(rest) as u32), opcode, 0x13, 0xC0),
        (0x65, []) => (Operation::Kill, opcode, 0x12, 0xD0),
        (0xE0, [_, _]) => (
            Operation::ToggleConfig(number(rest) as u16),
            opcode,
            0x1A,
            0xE0,
        ),
        (0xE1, [0]) => (Operation::ReadProtect(true), opcode, 0x2A, 0xE0),
        (0xE1, [1]) => (Operation::ReadProtect(false), 0xE2, 0x2B, 0xE0),
        (0xE3, &[set]) => (Operation::Eas(set == 1), opcode, 0x1B, 0xE0),
        (0xE5, [0, _, _, _]) => (Operation::ReadQt, opcode, 0x2E, 0xE0),
        (0xE5, [1, _, _, _]) => (
            Operation::WriteQt(number(&rest[2..]) as u16),
            0xE6,
            0x2E,
            0xE0,
        ),
        (0xD3, [0, 3, _, _, 1]) => (
            Operation::ReadPermalocks {
                group: number(&rest[2..4]),
            },
            opcode,
            0x14,
            0xE0,
        ),
        (0xD3, [1, 3, _, _, 1, _, _]) => (
            Operation::Permalock {
                group: number(&rest[2..4]),
                blocks: number(&rest[5..]) as u16,
            },
            0xD4,
            0x14,
            0xE0,
        ),
        _ => return None,
    };
    Some(Access {
        password: u32::from_be_bytes(*password),
        operation,
        reply_opcode,
        no_answer,
        error_base,
    })
}

impl M100 {
    pub(super) fn access(&mut self, bench: &mut Bench, access: &Access) {
        bench.spend_on_air(
            if let Operation::Write(Write { data, .. }) = &access.operation {
                37 + 10 * data.len() as u64
            } else {
                12
            },
        );
        let Some(sighting) = self.round(bench, self.select_mode != SELECT_NEVER).pop() else {
            return self.fail(bench, access.no_answer);
        };
        let identity = bench.field.tags[sighting.tag].pc_and_epc();
        let named = [&[identity.len() as u8], &identity[..]].concat();
        let is_unsecured_eas =
            matches!(access.operation, Operation::Eas(_)) && access.password == 0;
        let code =
            match bench
                .field
                .operate(bench.clock, sighting, access.password, &access.operation)
            {
                Ok(words) => {
                    let result = match access.operation {
                        Operation::ReadPermalocks { .. } => [vec![1], to_bytes(&words)].concat(),
                        _ if words.is_empty() => vec![0],
                        _ => to_bytes(&words),
                    };
                    return self.reply(bench, access.reply_opcode, &[named, result].concat());
                }
                Err(Failure::Silent) if is_unsecured_eas && bench.config.quirks => 0x1C,
                Err(Failure::Silent) => return self.fail(bench, access.no_answer),
                Err(Failure::Password) => 0x16,
                Err(Failure::Overrun) => access.error_base | 3,
                Err(Failure::Locked) => access.error_base | 4,
                Err(Failure::Unsupported) => access.error_base | 1,
                Err(Failure::LowPower) => access.error_base | 0xB,
                Err(Failure::Other) => access.error_base,
            };
        self.reply(bench, 0xFF, &[vec![code], named].concat());
    }
}
