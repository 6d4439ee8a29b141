//! What the driver keeps while an inventory runs on an M100.

use std::{collections::HashMap, time::Duration};

use crate::{
    gen2::{Epc, Mask},
    reader::Run,
};

pub(super) struct Polling {
    pub run: Run,
    /// The Select that precedes each round.
    pub filter: Option<Mask>,
    pub query: Option<QueryChange>,
    pub rounds_asked: u16,
    pub rounds_heard: RoundCount,
    pub launched: Duration,
    pub last_frame: Option<Duration>,
}

#[derive(Clone, Copy)]
pub(super) struct QueryChange {
    pub former: u16,
    pub wanted: u16,
}

/// Nothing marks where a round ends, so rounds are counted by the tag that is heard most.
#[derive(Default)]
pub(super) struct RoundCount {
    pub empty: u16,
    pub most_reads: u16,
    pub reads: HashMap<Epc, u16>,
}

impl RoundCount {
    pub fn add_read(&mut self, epc: Epc) {
        let reads = self.reads.entry(epc).or_default();
        *reads = reads.saturating_add(1);
        self.most_reads = self.most_reads.max(*reads);
    }

    pub fn total(&self) -> u16 {
        self.empty.saturating_add(self.most_reads)
    }
}
