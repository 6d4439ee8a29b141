//! The tags seen so far. The cost of a read does not grow with their number.

use std::collections::HashMap;

use crate::{gen2::Epc, reader::TagRead, units::Timestamp};

/// One tag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The latest report, with the TID kept from whichever report had one.
    pub latest: TagRead,
    pub reads: u64,
    pub first_seen: Timestamp,
    pub last_seen: Timestamp,
    /// The next row with the same EPC and another TID.
    twin: Option<u32>,
}

/// Rows keep their position, in the order in which the tags were first seen.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    rows: Vec<Row>,
    by_epc: HashMap<Epc, u32>,
    reads: u64,
}

impl Tally {
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn total_reads(&self) -> u64 {
        self.reads
    }

    /// The first row with this EPC.
    pub fn find(&self, epc: &Epc) -> Option<&Row> {
        self.by_epc.get(epc).map(|&index| &self.rows[index as usize])
    }

    /// Returns the row's position. Tags that share an EPC get a row each if their TIDs are reported.
    pub fn record(&mut self, mut read: TagRead, at: Timestamp) -> usize {
        let fresh = self.rows.len() as u32;
        let mut index = *self.by_epc.entry(read.epc).or_insert(fresh);
        self.reads += u64::from(read.count);
        while let Some(row) = self.rows.get_mut(index as usize) {
            if read.tid.is_none() || row.latest.tid.is_none() || read.tid == row.latest.tid {
                read.tid = read.tid.or(row.latest.tid);
                row.reads += u64::from(read.count);
                (row.latest, row.last_seen) = (read, at);
                return index as usize;
            }
            index = *row.twin.get_or_insert(fresh);
        }
        self.rows.push(Row { reads: read.count.into(), latest: read, first_seen: at, last_seen: at, twin: None });
        fresh as usize
    }
}
