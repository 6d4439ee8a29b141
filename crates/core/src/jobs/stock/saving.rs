//! A tally as a series of batches for a store, at a cost that does not grow with its size.
//!
//! Each batch holds the rows that changed, and as many others in rotation. Once the rotation has
//! been all the way round, the batches from before it began hold nothing of use.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::tally::{Levels, Row, Tally};
use crate::{
    files::FileError,
    gen2::{Epc, Pc, Tid},
    reader::TagRead,
    units::{Dbm, Khz, Phase, Timestamp},
};

const VERSION: u8 = 3;
const KIND: &str = "stored inventory";

/// One piece of a stored inventory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// Its place in the series.
    pub number: u32,
    /// What is to be stored.
    pub bytes: Vec<u8>,
    /// Batches with lower numbers are to be deleted, in the same transaction.
    pub keep_from: u32,
}

/// In postcard's encoding, so the order of the fields is the format.
#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    position: u32,
    epc: &'a [u8],
    pc: Option<u16>,
    tid: Option<[u8; 12]>,
    extra: &'a [u8],
    rssi_hundredths: Option<i16>,
    antenna: u8,
    khz: Option<u32>,
    by_antenna: Vec<(u8, u64)>,
    first_seen: u64,
    last_seen: u64,
}

/// What follows each [`Stored`] from version 2 on. Rows of version 1 have the default.
#[derive(Default, Serialize, Deserialize)]
struct Additions {
    is_pc_omitted: bool,
    rssi_raw: Option<u8>,
    phase_hundredths: Option<u16>,
}

/// What follows the [`Additions`] from version 3 on. Earlier rows have the default.
#[derive(Default, Serialize, Deserialize)]
struct Findings<'a> {
    levels: Option<Levels>,
    fetched_tid: &'a [u8],
}

impl<'a> Findings<'a> {
    fn of(row: &'a Row) -> Self {
        Self {
            levels: row.levels,
            fetched_tid: &row.fetched_tid,
        }
    }
}

impl Additions {
    fn of(row: &Row) -> Self {
        let read = &row.latest;
        Self {
            is_pc_omitted: read.is_pc_omitted,
            rssi_raw: read.rssi_raw,
            phase_hundredths: read.phase.map(|phase| phase.0),
        }
    }
}

impl<'a> Stored<'a> {
    fn of(position: usize, row: &'a Row) -> Self {
        let read = &row.latest;
        Self {
            position: position as u32,
            epc: read.epc.as_bytes(),
            pc: read.pc.map(|pc| pc.0),
            tid: read.tid.map(|tid| tid.0),
            extra: &read.extra,
            rssi_hundredths: read.rssi.map(Dbm::hundredths),
            antenna: read.antenna,
            khz: read.frequency.map(|frequency| frequency.0),
            by_antenna: row.by_antenna.clone(),
            first_seen: row.first_seen.0,
            last_seen: row.last_seen.0,
        }
    }

    fn row(self, additions: Additions, findings: Findings) -> Option<Row> {
        let read = TagRead {
            is_pc_omitted: additions.is_pc_omitted,
            rssi_raw: additions.rssi_raw,
            phase: additions.phase_hundredths.map(Phase),
            tid: self.tid.map(Tid),
            extra: self.extra.into(),
            rssi: self.rssi_hundredths.map(Dbm::from_hundredths),
            antenna: self.antenna,
            frequency: self.khz.map(Khz),
            ..TagRead::new(self.pc.map(Pc), Epc::new(self.epc)?)
        };
        let mut row = Row::new(read, Timestamp(self.first_seen));
        row.last_seen = Timestamp(self.last_seen);
        row.levels = findings.levels;
        row.fetched_tid = findings.fetched_tid.into();
        for (antenna, reads) in self.by_antenna {
            row.count(antenna, reads);
        }
        Some(row)
    }
}

/// A batch that has been begun.
#[derive(Clone, Debug)]
struct Unfinished {
    batch: Batch,
    /// The rows that it has yet to take.
    positions: std::vec::IntoIter<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Saver {
    unfinished: Option<Unfinished>,
    is_changed: Vec<bool>,
    changed: Vec<usize>,
    /// Positions have moved, so the next batch replaces all others.
    starts_over: bool,
    next_number: u32,
    /// The next row of the rotation, and the batch in which this turn of it began.
    cursor: usize,
    turn_began: u32,
    keep_from: u32,
}

impl Saver {
    pub fn mark(&mut self, position: usize) {
        if position >= self.is_changed.len() {
            self.is_changed.resize(position + 1, false);
        }
        if !std::mem::replace(&mut self.is_changed[position], true) {
            self.changed.push(position);
        }
    }

    pub fn start_over(&mut self) {
        *self = Self {
            starts_over: true,
            next_number: self.next_number,
            ..Self::default()
        };
    }

    /// Adds up to so many rows to the next batch, and says whether it has all of them then.
    pub fn prepare(&mut self, rows: &[Row], most: usize) -> bool {
        if self.unfinished.is_none() {
            self.unfinished = self.begin(rows);
        }
        let Some(Unfinished { batch, positions }) = &mut self.unfinished else {
            return true;
        };
        for position in positions.take(most) {
            // From here on, a change to the row goes into the batch after this one.
            self.is_changed[position] = false;
            let row = &rows[position];
            let parts = (
                Stored::of(position, row),
                Additions::of(row),
                Findings::of(row),
            );
            // Numbers and lists of a known length cannot fail to be encoded.
            let bytes = postcard::to_extend(&parts, std::mem::take(&mut batch.bytes));
            batch.bytes = bytes.unwrap_or_default();
        }
        positions.len() == 0
    }

    pub fn next_batch(&mut self, rows: &[Row]) -> Option<Batch> {
        self.prepare(rows, usize::MAX);
        self.unfinished.take().map(|unfinished| unfinished.batch)
    }

    /// Chooses the next batch's rows. `None` if nothing has changed.
    fn begin(&mut self, rows: &[Row]) -> Option<Unfinished> {
        if self.changed.is_empty() && !self.starts_over {
            return None;
        }
        let number = self.next_number;
        let mut share = self.changed.len();
        if std::mem::take(&mut self.starts_over) {
            share = rows.len();
            self.turn_began = number;
        }
        let end = rows.len().min(self.cursor + share);
        (self.cursor..end).for_each(|position| self.mark(position));
        self.cursor = end;
        if end == rows.len() {
            self.keep_from = self.turn_began;
            self.turn_began = number + 1;
            self.cursor = 0;
        }
        self.next_number += 1;
        let batch = Batch {
            number,
            bytes: vec![VERSION],
            keep_from: self.keep_from,
        };
        Some(Unfinished {
            batch,
            positions: std::mem::take(&mut self.changed).into_iter(),
        })
    }

    /// Takes the stored batches with their numbers, in order.
    pub fn load(batches: &[(u32, Vec<u8>)]) -> Result<(Self, Tally), FileError> {
        let mut rows = BTreeMap::new();
        for (_, batch) in batches {
            read_batch(batch, &mut rows)?;
        }
        let mut tally = Tally::default();
        for row in rows.values() {
            tally.absorb(row);
        }

        let next_number = batches.last().map_or(0, |(last, _)| last.saturating_add(1));
        let stored_positions = rows.keys().last().map_or(0, |&last| u64::from(last) + 1);
        let saver = Self {
            next_number,
            turn_began: next_number,
            // With a gap among the stored positions, the rows have moved up.
            starts_over: stored_positions != tally.rows().len() as u64,
            ..Self::default()
        };
        Ok((saver, tally))
    }
}

/// Puts a batch's rows at their positions, over those of earlier batches.
fn read_batch(batch: &[u8], rows: &mut BTreeMap<u32, Row>) -> Result<(), FileError> {
    let damaged = || FileError::Damaged {
        kind: KIND,
        why: "a row cannot be read".into(),
    };
    let (version, mut rest) = match *batch {
        [version @ 1..=VERSION, ref rest @ ..] => (version, rest),
        [version, ..] if version > VERSION => {
            return Err(FileError::Newer {
                kind: KIND,
                version: version.into(),
            });
        }
        _ => return Err(damaged()),
    };
    while !rest.is_empty() {
        let (stored, after) = postcard::take_from_bytes::<Stored>(rest).map_err(|_| damaged())?;
        let (additions, after) = match version {
            1 => (Additions::default(), after),
            _ => postcard::take_from_bytes(after).map_err(|_| damaged())?,
        };
        let (findings, after) = match version {
            1 | 2 => (Findings::default(), after),
            _ => postcard::take_from_bytes(after).map_err(|_| damaged())?,
        };
        let position = stored.position;
        rows.insert(
            position,
            stored.row(additions, findings).ok_or_else(damaged)?,
        );
        rest = after;
    }
    Ok(())
}
