//! Timed inventories, which fill the module's buffer, and the fetching of its records.

use super::{
    Answer, Mercury, frame,
    inventory::{MERGE_READS, READ_MILLIS},
    op,
    records::Read,
    search::{LONG_COUNT, Search, WITH_METADATA},
    status::*,
};
use crate::{Model, bench::Bench, tag::to_bytes};

/// The most data in a reply.
const REPLY_BYTES: usize = 248;
// The keys of the reader options.
const MERGE_ANTENNAS: u8 = 0x00;
const BEST_RSSI: u8 = 0x06;
const MERGE_DATA: u8 = 0x08;

impl Mercury {
    /// False if the buffer has no room for it.
    fn add_to_buffer(&mut self, read: Read) -> bool {
        let merges = |key| self.live.option(key) == 1;
        let merges_reads = merges(MERGE_READS) || self.is_silion();
        let (merges_antennas, merges_data, keeps_best) = (
            merges(MERGE_ANTENNAS),
            merges(MERGE_DATA),
            merges(BEST_RSSI),
        );
        let is_same = |held: &&mut Read| {
            merges_reads
                && held.identity[2..] == read.identity[2..]
                && (merges_antennas || held.port == read.port)
                && (merges_data || held.embedded == read.embedded)
        };
        if let Some(held) = self.buffer.iter_mut().find(is_same) {
            held.tags.extend(read.tags);
            held.rssi = if keeps_best {
                held.rssi.max(read.rssi)
            } else {
                read.rssi
            };
            return true;
        }
        let capacity = if self.model == Model::MercuryNano {
            48
        } else {
            1024
        };
        let has_room = self.buffer.len() < capacity;
        if has_room {
            self.buffer.push_back(read);
        }
        has_room
    }

    pub(super) fn timed_inventory(&mut self, bench: &mut Bench, data: &[u8]) -> Option<Answer> {
        let Some(search) = Search::parse(data) else {
            return Some(Err(WRONG_LENGTH));
        };
        // Whether an M7e takes the form without the flags is not known.
        if self.model == Model::MercuryM7e
            && bench.config.contrary
            && search.option & WITH_METADATA == 0
        {
            return Some(Err(BAD_VALUE));
        }
        if let Err(status) = self.check_inventory(bench) {
            return Some(Err(status));
        }
        if self.is_silion() {
            self.buffer.clear();
        }
        let end = bench.clock + search.cycle;
        for number in 0.. {
            for read in self.round(bench, &search, number)? {
                bench.spend_on_read(READ_MILLIS);
                if !self.add_to_buffer(read) {
                    return Some(Err(BUFFER_FULL));
                }
            }
            if bench.clock >= end && number + 1 >= self.live.inventory_ports.len() {
                break;
            }
        }
        Some(match self.warning(bench) {
            Some(status) => Err(status),
            None if self.buffer.is_empty() => Err(NO_TAG),
            None => Ok(self.summary(&search)),
        })
    }

    fn summary(&self, search: &Search) -> Vec<u8> {
        let count = (self.buffer.len() as u32).to_be_bytes();
        let is_long =
            self.buffer.len() > 255 || (search.bits & LONG_COUNT != 0 && !self.is_silion());
        let bits = if is_long {
            search.bits | LONG_COUNT
        } else {
            search.bits & !LONG_COUNT
        };
        let mut data = [
            &[search.option][..],
            &bits.to_be_bytes(),
            &count[if is_long { 0 } else { 3 }..],
        ]
        .concat();
        if search.embedded.is_some() {
            let failed = self
                .buffer
                .iter()
                .filter(|read| read.embedded.is_empty())
                .count();
            data.extend([1, op::READ]);
            data.extend(to_bytes(&[
                (self.buffer.len() - failed) as u16,
                failed as u16,
            ]));
        }
        data
    }

    /// Sends as many records as fit into one reply, and forgets them.
    pub(super) fn fetch(&mut self, bench: &mut Bench, data: &[u8]) -> Option<Answer> {
        let &[high, low, 0] = data else {
            return Some(Err(WRONG_LENGTH));
        };
        if self.buffer.is_empty() && !self.is_silion() {
            return Some(Err(TOO_FEW_RECORDS));
        }
        let flags = self.known_flags(u16::from_be_bytes([high, low]));
        let mut reply = [flags.to_be_bytes(), [0, 0]].concat();
        let mut tags = Vec::new();
        while let Some(read) = self.buffer.front() {
            let record = self.record(bench, flags, read);
            if reply.len() + record.len() > REPLY_BYTES {
                break;
            }
            reply.extend(record);
            reply[3] += 1;
            tags.extend(read.tags.iter().copied().take(255));
            self.buffer.pop_front();
        }
        if bench.send(frame(op::FETCH, SUCCESS, &reply)) {
            for tag in tags {
                bench.field.tags[tag].reads_sent += 1;
            }
        }
        None
    }
}
