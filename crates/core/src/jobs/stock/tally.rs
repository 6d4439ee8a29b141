//! The tags seen so far. The cost of a read does not grow with their number.

use std::collections::HashMap;

use super::read_log::Logged;
pub use super::{levels::Levels, read_log::ReadLog};
use crate::{
    bytes,
    gen2::{Chip, Epc, Tid},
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
    /// `None` until it has been read with a signal level.
    pub levels: Option<Levels>,
    /// A TID that was read from the tag apart from any inventory. It is empty if none was.
    pub(super) fetched_tid: Box<[u8]>,
    /// Signal levels, with the low bits of their times.
    history: Vec<(u32, Dbm)>,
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
            levels: None,
            fetched_tid: Box::default(),
        }
    }

    /// The TID as an inventory reported it, or else as it was fetched, which may be shorter.
    pub fn tid(&self) -> Option<&[u8]> {
        match &self.latest.tid {
            Some(reported) => Some(reported.as_bytes()),
            None => (!self.fetched_tid.is_empty()).then_some(&self.fetched_tid),
        }
    }

    /// The chip that its TID names.
    pub fn chip(&self) -> Option<Chip> {
        Some(Chip::from_tid(&bytes::to_words(self.tid()?)?))
    }

    fn add_levels(&mut self, later: Levels) {
        self.levels = Some(self.levels.map_or(later, |earlier| earlier.and(later)));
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
    /// The first row with each EPC.
    by_epc: HashMap<Epc, u32>,
    /// The further rows with an EPC, by the first one's position and their own TID.
    twins: HashMap<(u32, Tid), u32>,
    reads: u64,
    log: ReadLog,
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

    /// The latest reads, one by one. Those from before the tally was stored are not among them.
    pub fn log(&self) -> &ReadLog {
        &self.log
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
        let first = *self.by_epc.entry(read.epc).or_insert(fresh);
        let tid_of_first = self.rows.get(first as usize).and_then(|row| row.latest.tid);
        let index = match read.tid.zip(tid_of_first) {
            Some((own, other)) if own != other => *self.twins.entry((first, own)).or_insert(fresh),
            _ => first,
        };
        if index == fresh {
            self.rows.push(Row::new(read.clone(), at));
        }
        index as usize
    }

    /// Returns the row's position.
    pub fn record(&mut self, read: TagRead, at: Timestamp) -> usize {
        let index = self.place(&read, at);
        self.log.push(Logged::new(&read, index, at));
        let row = &mut self.rows[index];
        self.reads = self.reads.saturating_add(read.count.into());
        row.count(read.antenna, read.count.into());
        if let Some(level) = read.rssi {
            row.note_level(level, at);
            row.add_levels(Levels::new(level, read.count, at));
        }
        row.latest = TagRead {
            tid: read.tid.or(row.latest.tid),
            ..read
        };
        row.last_seen = at;
        index
    }

    /// Returns the position of the row with this EPC, if there is one.
    pub(super) fn set_fetched_tid(&mut self, epc: &Epc, tid: &[u16]) -> Option<usize> {
        let position = *self.by_epc.get(epc)? as usize;
        self.rows[position].fetched_tid = bytes::from_words(tid).into();
        Some(position)
    }

    /// Adds the rows and the log of a tally that was begun after this one ended.
    pub(super) fn append(&mut self, later: &Self) {
        let positions: Vec<_> = later.rows.iter().map(|row| self.absorb(row)).collect();
        for mut report in later.log.starting_at(0).copied() {
            report.position = positions[report.position as usize] as u32;
            self.log.push(report);
        }
    }

    /// Adds a row that was counted later than any here, and returns its position.
    pub(crate) fn absorb(&mut self, later: &Row) -> usize {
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
        if let Some(levels) = later.levels {
            row.add_levels(levels);
        }
        if !later.fetched_tid.is_empty() {
            row.fetched_tid.clone_from(&later.fetched_tid);
        }
        index
    }
}
