//! The latest reads, one by one and in order.

use std::{collections::VecDeque, sync::Arc};

use crate::{
    reader::TagRead,
    units::{Dbm, Khz, Phase, Timestamp},
};

/// The oldest block is dropped once the others hold this many reports.
const KEPT: usize = 1_000_000;
/// Blocks spare the log from ever being moved in memory, and make a copy of it cheap.
const BLOCK: usize = 8192;

/// One report of a tag, in 24 bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Logged {
    pub at: Timestamp,
    /// The tag's row in the tally, which has its EPC and TID.
    pub position: u32,
    /// Zero where it is not known.
    khz: u32,
    rssi: Dbm,
    phase: Phase,
    pub antenna: u8,
    /// How many reads the report stands for.
    pub count: u8,
    pub has_tid: bool,
}

// Values that no reader reports stand for unknown ones, since an `Option` would add a third.
const NO_RSSI: Dbm = Dbm::from_hundredths(i16::MAX);
const NO_PHASE: Phase = Phase(u16::MAX);

impl Logged {
    pub fn new(read: &TagRead, position: usize, at: Timestamp) -> Self {
        Self {
            at,
            position: position as u32,
            khz: read.frequency.map_or(0, |frequency| frequency.0),
            rssi: read.rssi.unwrap_or(NO_RSSI),
            phase: read.phase.unwrap_or(NO_PHASE),
            antenna: read.antenna,
            count: read.count,
            has_tid: read.tid.is_some(),
        }
    }

    pub fn frequency(&self) -> Option<Khz> {
        (self.khz != 0).then_some(Khz(self.khz))
    }

    pub fn rssi(&self) -> Option<Dbm> {
        (self.rssi != NO_RSSI).then_some(self.rssi)
    }

    pub fn phase(&self) -> Option<Phase> {
        (self.phase != NO_PHASE).then_some(self.phase)
    }
}

/// At least the last million of a tally's reports, in about 24 MB. A clone is cheap, and stays as
/// it is while the tally goes on.
#[derive(Clone, Debug, Default)]
pub struct ReadLog {
    full: VecDeque<Arc<[Logged]>>,
    open: Vec<Logged>,
    dropped_reports: u64,
    reads: u64,
}

impl ReadLog {
    /// How many reports it holds.
    pub fn reports(&self) -> usize {
        self.full.len() * BLOCK + self.open.len()
    }

    /// How many reads those stand for. A report from a reader's buffer can stand for several.
    pub fn reads(&self) -> u64 {
        self.reads
    }

    /// How many reports it has been given in all.
    pub(super) fn reports_ever(&self) -> u64 {
        self.dropped_reports + self.reports() as u64
    }

    pub(super) fn push(&mut self, report: Logged) {
        self.reads += u64::from(report.count);
        self.open.push(report);
        if self.open.len() < BLOCK {
            return;
        }
        self.full.push_back(self.open.as_slice().into());
        self.open.clear();
        if self.reports() >= KEPT + BLOCK
            && let Some(oldest) = self.full.pop_front()
        {
            self.dropped_reports += BLOCK as u64;
            self.reads -= oldest
                .iter()
                .map(|report| u64::from(report.count))
                .sum::<u64>();
        }
    }

    /// The reports from this position on, oldest first.
    pub(super) fn starting_at(&self, position: usize) -> impl Iterator<Item = &Logged> {
        let blocks = self
            .full
            .iter()
            .map(|block| &block[..])
            .chain([&self.open[..]]);
        blocks
            .skip(position / BLOCK)
            .flatten()
            .skip(position % BLOCK)
    }

    /// The reports that have come since `reports_ever` gave this number, as far as they are kept.
    pub(super) fn since(&self, reports_ever: u64) -> impl Iterator<Item = &Logged> {
        self.starting_at(reports_ever.saturating_sub(self.dropped_reports) as usize)
    }
}
