//! The tags seen so far. The cost of a read does not grow with their number.

use std::collections::HashMap;

use crate::{
    gen2::Epc,
    reader::TagRead,
    units::{Dbm, Timestamp},
};

const HISTORY: usize = 40;
const HISTORY_STEP_MS: u32 = 500;

/// One tag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The latest report, with the TID kept from whichever report had one.
    pub latest: TagRead,
    /// How often the tag has been read.
    pub reads: u64,
    /// Each antenna that has read it, and how often.
    pub by_antenna: Vec<(u8, u64)>,
    /// When it was first heard.
    pub first_seen: Timestamp,
    /// When it was last heard.
    pub last_seen: Timestamp,
    /// Signal levels, with the low bits of their times.
    history: Vec<(u32, Dbm)>,
    /// The next row with the same EPC and another TID.
    twin: Option<u32>,
}

impl Row {
    pub(crate) fn new(latest: TagRead, at: Timestamp) -> Self {
        Self {
            latest,
            reads: 0,
            by_antenna: Vec::new(),
            first_seen: at,
            last_seen: at,
            history: Vec::new(),
            twin: None,
        }
    }

    pub(crate) fn count(&mut self, antenna: u8, reads: u64) {
        self.reads = self.reads.saturating_add(reads);
        match self
            .by_antenna
            .iter_mut()
            .find(|(known, _)| *known == antenna)
        {
            Some((_, so_far)) => *so_far = so_far.saturating_add(reads),
            None => {
                // Most tags are read on one antenna, and there can be very many tags.
                self.by_antenna.reserve_exact(1);
                self.by_antenna.push((antenna, reads));
            }
        }
    }

    fn note_level(&mut self, level: Dbm, at: Timestamp) {
        let now = at.0 as u32;
        if let Some(&(last, _)) = self.history.last()
            && now.wrapping_sub(last) < HISTORY_STEP_MS
        {
            return;
        }
        if self.history.len() == HISTORY {
            self.history.remove(0);
        }
        self.history.push((now, level));
    }

    /// The last 40 signal levels, half a second or more apart.
    pub fn history(&self) -> impl Iterator<Item = (Timestamp, Dbm)> {
        let Timestamp(last_seen) = self.last_seen;
        self.history.iter().map(move |&(low_bits, level)| {
            let age = (last_seen as u32).wrapping_sub(low_bits);
            (Timestamp(last_seen.saturating_sub(age.into())), level)
        })
    }
}

/// Rows keep their position, in the order in which the tags were first seen.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    rows: Vec<Row>,
    by_epc: HashMap<Epc, u32>,
    reads: u64,
}

impl Tally {
    /// A row for each tag, in the order in which they were first heard.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The reads of all tags together.
    pub fn total_reads(&self) -> u64 {
        self.reads
    }

    /// The first row with this EPC.
    pub fn find(&self, epc: &Epc) -> Option<&Row> {
        let &index = self.by_epc.get(epc)?;
        Some(&self.rows[index as usize])
    }

    /// The position of the tag's row, which is made if need be. Tags that share an EPC get a row
    /// each if their TIDs are reported.
    fn place(&mut self, read: &TagRead, at: Timestamp) -> usize {
        let fresh = self.rows.len() as u32;
        let mut index = *self.by_epc.entry(read.epc).or_insert(fresh);
        while let Some(row) = self.rows.get_mut(index as usize) {
            if read.tid.is_none() || row.latest.tid.is_none() || read.tid == row.latest.tid {
                return index as usize;
            }
            index = *row.twin.get_or_insert(fresh);
        }
        self.rows.push(Row::new(read.clone(), at));
        fresh as usize
    }

    /// Returns the row's position.
    pub fn record(&mut self, read: TagRead, at: Timestamp) -> usize {
        let index = self.place(&read, at);
        let row = &mut self.rows[index];
        self.reads = self.reads.saturating_add(read.count.into());
        row.count(read.antenna, read.count.into());
        if let Some(level) = read.rssi {
            row.note_level(level, at);
        }
        row.latest = TagRead {
            tid: read.tid.or(row.latest.tid),
            ..read
        };
        row.last_seen = at;
        index
    }

    /// Adds a row that was counted later than any here.
    pub(crate) fn absorb(&mut self, later: &Row) {
        let index = self.place(&later.latest, later.first_seen);
        let row = &mut self.rows[index];
        self.reads = self.reads.saturating_add(later.reads);
        for &(antenna, reads) in &later.by_antenna {
            row.count(antenna, reads);
        }
        row.latest = TagRead {
            tid: later.latest.tid.or(row.latest.tid),
            ..later.latest.clone()
        };
        row.last_seen = later.last_seen;
    }
}
