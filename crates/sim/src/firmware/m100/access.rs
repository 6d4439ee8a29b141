//! The M100's operations on a tag. Each goes to the first tag that answers.

use super::{M100, SELECT_NEVER, op, status::*};
use crate::{
    bench::Bench,
    firmware::number,
    tag::{Failure, Operation, Write, to_bytes, to_words},
};

const ACCESS_MILLIS: u64 = 12;
const WRITE_MILLIS: u64 = 37;
const WRITE_MILLIS_A_WORD: u64 = 10;

pub(super) struct Access {
    opcode: u8,
    password: u32,
    operation: Operation,
}

pub(super) fn parse(opcode: u8, data: &[u8]) -> Option<Access> {
    let (&password, rest) = data.split_first_chunk()?;
    let operation = match (opcode, rest) {
        (op::READ, &[bank @ 0..=3, _, _, 0, words]) => Operation::Read {
            bank: bank.into(),
            at: number(&rest[1..3]),
            words: words.into(),
        },
        (op::WRITE, &[bank @ 0..=3, _, _, 0, words @ 1..=32, ref data @ ..])
            if data.len() == 2 * usize::from(words) =>
        {
            let at = number(&rest[1..3]);
            Operation::Write(Write::words(bank.into(), at, to_words(data)))
        }
        (op::LOCK, [_, _, _]) => Operation::Lock(number(rest) as u32),
        (op::KILL, []) => Operation::Kill,
        (op::CHANGE_CONFIG, [_, _]) => Operation::ToggleConfig(number(rest) as u16),
        (op::READ_PROTECT, &[reset @ 0..=1]) => Operation::ReadProtect(reset == 0),
        (op::CHANGE_EAS, &[set]) => Operation::Eas(set == 1),
        (op::QT, [0, _, _, _]) => Operation::ReadQt,
        (op::QT, [1, _, _, _]) => Operation::WriteQt(number(&rest[2..]) as u16),
        // Read or lock, the User bank, the first group, and one group.
        (op::PERMALOCK, [0, 3, _, _, 1]) => Operation::ReadPermalocks {
            group: number(&rest[2..4]),
        },
        (op::PERMALOCK, [1, 3, _, _, 1, _, _]) => Operation::Permalock {
            group: number(&rest[2..4]),
            blocks: number(&rest[5..]) as u16,
        },
        _ => return None,
    };
    Some(Access {
        opcode,
        password: u32::from_be_bytes(password),
        operation,
    })
}

impl Access {
    fn millis(&self) -> u64 {
        match &self.operation {
            Operation::Write(write) => WRITE_MILLIS + WRITE_MILLIS_A_WORD * write.data.len() as u64,
            _ => ACCESS_MILLIS,
        }
    }

    fn reply_opcode(&self) -> u8 {
        match self.operation {
            Operation::ReadProtect(false) => op::READ_PROTECT_RESET,
            Operation::WriteQt(_) => op::QT_WRITTEN,
            Operation::Permalock { .. } => op::PERMALOCKED,
            _ => self.opcode,
        }
    }

    /// The error code for a tag that does not answer.
    fn unanswered(&self) -> u8 {
        match self.operation {
            Operation::Read { .. } => READ_UNANSWERED,
            Operation::Write(_) => WRITE_UNANSWERED,
            Operation::Lock(_) => LOCK_UNANSWERED,
            Operation::Kill => KILL_UNANSWERED,
            Operation::ToggleConfig(_) => CONFIG_UNANSWERED,
            Operation::ReadProtect(true) => PROTECT_UNANSWERED,
            Operation::ReadProtect(false) => UNPROTECT_UNANSWERED,
            Operation::Eas(_) => EAS_UNANSWERED,
            Operation::ReadPermalocks { .. } | Operation::Permalock { .. } => PERMALOCK_UNANSWERED,
            Operation::ReadQt | Operation::WriteQt(_) | Operation::Private(_) => QT_UNANSWERED,
        }
    }

    /// The high digit names the operation, and the low one is the tag's own error code.
    fn refused(&self, failure: Failure) -> u8 {
        let operation = match self.opcode {
            op::READ => READ_REFUSED,
            op::WRITE => WRITE_REFUSED,
            op::LOCK => LOCK_REFUSED,
            op::KILL => KILL_REFUSED,
            _ => OTHER_REFUSED,
        };
        operation | failure.gen2_code()
    }

    fn result(&self, words: &[u16]) -> Vec<u8> {
        match self.operation {
            // The count of groups comes first.
            Operation::ReadPermalocks { .. } => [vec![1], to_bytes(words)].concat(),
            _ if words.is_empty() => vec![SUCCESS],
            _ => to_bytes(words),
        }
    }
}

impl M100 {
    pub(super) fn access(&mut self, bench: &mut Bench, access: &Access) {
        bench.spend_on_air(access.millis());
        let Some(sighting) = self.round(bench, self.select_mode != SELECT_NEVER).pop() else {
            return self.fail(bench, access.unanswered());
        };
        let identity = bench.field.tags[sighting.tag].pc_and_epc();
        let named = [&[identity.len() as u8], &identity[..]].concat();
        let is_unsecured_eas =
            matches!(access.operation, Operation::Eas(_)) && access.password == 0;
        let code = match bench.operate(sighting, access.password, &access.operation) {
            Ok(words) => {
                let data = [named, access.result(&words)].concat();
                return self.reply(bench, access.reply_opcode(), &data);
            }
            Err(Failure::Silent) if is_unsecured_eas && bench.config.quirks => EAS_NOT_SECURED,
            Err(Failure::Silent) => return self.fail(bench, access.unanswered()),
            Err(Failure::Password) => ACCESS_FAILED,
            Err(failure) => access.refused(failure),
        };
        self.reply(bench, op::ERROR, &[vec![code], named].concat());
    }
}
