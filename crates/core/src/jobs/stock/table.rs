//! Which rows of a tally are shown, and in what order.

use super::tally::Row;
use crate::{bytes, hex};

/// What the inventory's table can be sorted by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// The EPC.
    Epc,
    /// The PC word.
    Pc,
    /// The TID.
    Tid,
    /// How often the tag was read.
    Reads,
    /// Its latest signal strength.
    Rssi,
    /// The antenna of its latest read.
    Antenna,
    /// The frequency of its latest read.
    Frequency,
    /// When it was first heard.
    #[default]
    FirstSeen,
    /// When it was last heard.
    LastSeen,
}

/// How the table is sorted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Order {
    /// What it is sorted by.
    pub column: Column,
    /// Whether the highest comes first.
    pub descending: bool,
}

/// What the user typed into the filter box.
pub struct Search {
    /// `None` where the text is not hex.
    digits: Option<Vec<u8>>,
    lower_case: String,
}

impl Search {
    /// A search for this text. An empty one lets every tag through.
    pub fn new(text: &str) -> Self {
        Self {
            digits: hex::nibbles(text).ok(),
            lower_case: text.trim().to_lowercase(),
        }
    }

    pub(super) fn matches_text(&self, text: &str) -> bool {
        // For texts this short, `contains` spends longer preparing than searching.
        match self.lower_case.as_bytes() {
            wanted @ [first, ..] if wanted.is_ascii() => text
                .as_bytes()
                .windows(wanted.len())
                .any(|part| part[0] | 0x20 == first | 0x20 && part.eq_ignore_ascii_case(wanted)),
            _ => text.to_lowercase().contains(&self.lower_case),
        }
    }

    /// Looks for the digits anywhere in the EPC or the TID.
    pub(super) fn matches(&self, row: &Row) -> bool {
        self.matches_hex(row.latest.epc.as_bytes())
            || row.latest.tid.is_some_and(|tid| self.matches_hex(&tid.0))
    }

    pub(super) fn matches_hex(&self, bytes: &[u8]) -> bool {
        let Some(digits) = &self.digits else {
            return false;
        };
        // The first 16 digits slide past as one number, and only a hit is compared in full.
        let digit = |at: usize| bytes[at / 2] >> (4 - at % 2 * 4) & 0x0F;
        let head = digits.len().min(16);
        let (wanted, mask) = digits[..head]
            .iter()
            .fold((0, 0), |(wanted, mask): (u64, u64), &next| {
                (wanted << 4 | u64::from(next), mask << 4 | 0x0F)
            });
        let mut window = 0;
        digits.is_empty()
            || (0..(2 * bytes.len() + head).saturating_sub(digits.len())).any(|at| {
                window = window << 4 | u64::from(digit(at));
                window & mask == wanted
                    && at + 1 >= head
                    && digits[head..]
                        .iter()
                        .zip(at + 1..)
                        .all(|(&wanted, at)| digit(at) == wanted)
            })
    }
}

/// The positions of the rows that pass `keep`, sorted. Equal rows stay in the order first seen.
pub(super) fn arrange(rows: &[Row], order: Order, mut keep: impl FnMut(usize) -> bool) -> Vec<u32> {
    // Sorting small keys, and not the rows behind them, keeps 100,000 rows within the cache.
    let kept = rows
        .iter()
        .zip(0..)
        .filter(|&(_, index)| keep(index as usize));
    let flip = if order.descending { u128::MAX } else { 0 };
    let mut keyed: Vec<(u128, u32)> = kept
        .map(|(row, index)| (key(row, order.column) ^ flip, index))
        .collect();
    keyed.sort_unstable();
    if order.column == Column::Epc {
        for tied in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
            tied.sort_by(|a, b| {
                let ascending = rows[a.1 as usize]
                    .latest
                    .epc
                    .cmp(&rows[b.1 as usize].latest.epc);
                if order.descending {
                    ascending.reverse()
                } else {
                    ascending
                }
            });
        }
    }
    keyed.into_iter().map(|(_, index)| index).collect()
}

fn key(row: &Row, column: Column) -> u128 {
    let read = &row.latest;
    match column {
        Column::Epc => bytes::leading(read.epc.as_bytes()),
        Column::Tid => read.tid.map_or(0, |tid| bytes::leading(&tid.0)),
        Column::Pc => read.pc.map_or(0, |pc| pc.0.into()),
        Column::Reads => row.reads.into(),
        Column::Rssi => read
            .rssi
            .map_or(0, |rssi| rssi.hundredths().abs_diff(i16::MIN).into()),
        Column::Antenna => read.antenna.into(),
        Column::Frequency => read.frequency.map_or(0, |frequency| frequency.0.into()),
        Column::FirstSeen => row.first_seen.0.into(),
        Column::LastSeen => row.last_seen.0.into(),
    }
}
