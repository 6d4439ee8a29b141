//! The R600's operations on ISO 18000-6B tags, which are named by their UID.

use super::{
    R600, op,
    status::{INVALID, NO_TAG, READ_FAILED},
};
use crate::{Tag6b, bench::Bench};

const UID_LEN: usize = 8;
const ROUND_MILLIS: u64 = 40;
const ACCESS_MILLIS: u64 = 25;

// What a lock, or a question about one, is answered with.
const WAS_UNLOCKED: u8 = 0x00;
const WAS_LOCKED: u8 = 0xFE;
const CANNOT_LOCK: u8 = 0xFF;

fn lock_state(is_locked: bool) -> u8 {
    if is_locked { WAS_LOCKED } else { WAS_UNLOCKED }
}

/// Writes up to the first locked byte, and returns how many it wrote.
fn write(tag: &mut Tag6b, at: usize, bytes: &[u8]) -> u8 {
    let mut written = 0;
    for (address, &byte) in (at..).zip(bytes) {
        if tag.locked.get(address) != Some(&false) {
            break;
        }
        tag.memory[address] = byte;
        written += 1;
    }
    written
}

impl R600 {
    /// Reports each tag, and returns the summary.
    pub(super) fn inventory_6b(&self, bench: &mut Bench) -> Vec<u8> {
        bench.spend_on_air(ROUND_MILLIS);
        let antenna = self.live.antenna;
        let tags = bench.field.tags_6b.clone();
        for tag in &tags {
            let record = [&[antenna], &tag.memory[..UID_LEN]].concat();
            self.reply(bench, op::INVENTORY_6B, &record);
        }
        vec![antenna, tags.len() as u8]
    }

    /// The reply's data, or an error code.
    pub(super) fn access_6b(
        &self,
        bench: &mut Bench,
        opcode: u8,
        data: &[u8],
    ) -> Result<Vec<u8>, u8> {
        bench.spend_on_air(ACCESS_MILLIS);
        let (uid, rest) = data.split_at_checked(UID_LEN).ok_or(INVALID)?;
        let mut tags = bench.field.tags_6b.iter_mut();
        let tag = tags.find(|tag| tag.memory.starts_with(uid)).ok_or(NO_TAG)?;
        let (&at, rest) = rest.split_first().ok_or(INVALID)?;
        let at = usize::from(at);
        let mut reply = vec![self.live.antenna];
        match (opcode, rest) {
            (op::READ_6B, &[len]) => {
                let bytes = tag.memory.get(at..at + usize::from(len));
                reply.extend(bytes.ok_or(READ_FAILED)?);
            }
            (op::WRITE_6B, [_len, bytes @ ..]) => reply.push(write(tag, at, bytes)),
            (op::LOCK_6B, []) => reply.push(match tag.locked.get_mut(at) {
                Some(is_locked) => lock_state(std::mem::replace(is_locked, true)),
                None => CANNOT_LOCK,
            }),
            (op::QUERY_LOCK_6B, []) => {
                let &is_locked = tag.locked.get(at).ok_or(READ_FAILED)?;
                reply.push(lock_state(is_locked));
            }
            _ => return Err(INVALID),
        }
        Ok(reply)
    }
}
