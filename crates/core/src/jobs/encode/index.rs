//! Finding a tag's record without going through the whole log.

use std::collections::HashMap;

use super::{Record, State};
use crate::{gen2::Epc, jobs::access::Identity};

/// The positions of the records that have not failed. A record that has failed never changes.
#[derive(Default)]
pub(super) struct Index {
    by_new_epc: HashMap<Epc, Vec<usize>>,
    by_tid: HashMap<String, Vec<usize>>,
}

impl Index {
    pub fn of(log: &[Record]) -> Self {
        let mut index = Self::default();
        for (position, record) in log.iter().enumerate() {
            index.add(position, record);
        }
        index
    }

    pub fn add(&mut self, position: usize, record: &Record) {
        if record.state != State::Failed {
            self.by_new_epc
                .entry(record.new_epc)
                .or_default()
                .push(position);
            self.by_tid
                .entry(record.tid.clone())
                .or_default()
                .push(position);
        }
    }

    /// The position of the first record of this tag.
    pub fn find(&self, log: &[Record], tag: &Identity, tid_is_unique: bool) -> Option<usize> {
        let with_epc = self.by_new_epc.get(&tag.epc);
        // A TID with no serial may be that of every record, and proves nothing.
        let with_tid = self
            .by_tid
            .get(&tag.chip.tid_hex())
            .filter(|_| tid_is_unique);
        let candidates = with_epc.into_iter().chain(with_tid).flatten().copied();
        candidates
            .filter(|&position| log[position].is_of(tag, tid_is_unique))
            .min()
    }
}
