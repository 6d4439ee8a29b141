//! Which rows of a tally are shown, and in what order.

use std::cmp::Reverse;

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
        const LOWER_CASE_BIT: u8 = 0x20;
        let wanted = self.lower_case.as_bytes();
        let (Some(first), true) = (wanted.first(), wanted.is_ascii()) else {
            return text.to_lowercase().contains(&self.lower_case);
        };
        // For texts this short, `contains` spends longer preparing than searching.
        let may_start = |part: &[u8]| part[0] | LOWER_CASE_BIT == first | LOWER_CASE_BIT;
        let mut parts = text.as_bytes().windows(wanted.len());
        parts.any(|part| may_start(part) && part.eq_ignore_ascii_case(wanted))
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
        if digits.is_empty() {
            return true;
        }
        // The first digits slide past as one number, and only a hit is compared in full.
        let (head, tail) = digits.split_at(digits.len().min(WINDOW_DIGITS));
        let wanted = head.iter().fold(0, |window, &digit| slide(window, digit));
        let mask = head.iter().fold(0, |window, _| slide(window, 0x0F));
        let has_tail_from = |start: usize| {
            let mut places = tail.iter().zip(start..);
            places.all(|(&digit, at)| digit == digit_at(bytes, at))
        };
        let mut window = 0;
        for at in 0..(2 * bytes.len()).saturating_sub(tail.len()) {
            window = slide(window, digit_at(bytes, at));
            let seen = at + 1;
            if window & mask == wanted && seen >= head.len() && has_tail_from(seen) {
                return true;
            }
        }
        false
    }
}

/// So many hex digits fit a `u64`.
const WINDOW_DIGITS: usize = 16;

fn slide(window: u64, digit: u8) -> u64 {
    window << 4 | u64::from(digit)
}

/// The hex digit at this position, counted from the left.
fn digit_at(bytes: &[u8], at: usize) -> u8 {
    let shift = if at.is_multiple_of(2) { 4 } else { 0 };
    bytes[at / 2] >> shift & 0x0F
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
        // A key holds only the start of a long EPC.
        let epc = |index: u32| &rows[index as usize].latest.epc;
        for tied in keyed.chunk_by_mut(|(one, _), (next, _)| one == next) {
            if order.descending {
                tied.sort_by_key(|&(_, index)| Reverse(epc(index)));
            } else {
                tied.sort_by_key(|&(_, index)| epc(index));
            }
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
