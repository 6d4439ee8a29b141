//! Which rows of a tally are shown, and in what order.

use std::cmp::Ordering;

use super::tally::Row;
use crate::{bytes, hex, units::Dbm};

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
    /// Its strongest signal.
    Strongest,
    /// When its signal was strongest.
    StrongestAt,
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
#[derive(Clone)]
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
            || row.tid().is_some_and(|tid| self.matches_hex(tid))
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

/// A row's place in an order. Sorting these, and not the rows behind them, stays within the cache.
#[derive(PartialEq, Eq)]
pub(super) struct SortKey {
    value: u128,
    /// The bytes of an EPC that `value` has no room for, and its length. They break ties.
    rest_of_epc: Box<[u8]>,
    epc_bytes: u8,
    descending: bool,
    pub position: u32,
}

impl SortKey {
    pub fn of(row: &Row, position: usize, order: Order) -> Self {
        let epc = match order.column {
            Column::Epc => row.latest.epc.as_bytes(),
            _ => &[],
        };
        Self {
            value: sort_value(row, order.column),
            rest_of_epc: epc.get(size_of::<u128>()..).unwrap_or_default().into(),
            epc_bytes: epc.len() as u8,
            descending: order.descending,
            position: position as u32,
        }
    }
}

impl Ord for SortKey {
    /// Equal rows stay in the order in which they were first seen.
    fn cmp(&self, other: &Self) -> Ordering {
        let rising = (self.value.cmp(&other.value))
            .then_with(|| self.rest_of_epc.cmp(&other.rest_of_epc))
            .then(self.epc_bytes.cmp(&other.epc_bytes));
        let wanted = if self.descending {
            rising.reverse()
        } else {
            rising
        };
        wanted.then(self.position.cmp(&other.position))
    }
}

impl PartialOrd for SortKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// What is not known sorts lowest.
fn sort_value(row: &Row, column: Column) -> u128 {
    let read = &row.latest;
    let level = |level: Dbm| level.hundredths().abs_diff(i16::MIN).into();
    match column {
        Column::Epc => bytes::leading(read.epc.as_bytes()),
        Column::Tid => row.tid().map_or(0, bytes::leading),
        Column::Pc => read.pc.map_or(0, |pc| pc.0.into()),
        Column::Reads => row.reads.into(),
        Column::Rssi => read.rssi.map_or(0, level),
        Column::Antenna => read.antenna.into(),
        Column::Frequency => read.frequency.map_or(0, |frequency| frequency.0.into()),
        Column::FirstSeen => row.first_seen.0.into(),
        Column::LastSeen => row.last_seen.0.into(),
        Column::Strongest => row.levels.map_or(0, |levels| level(levels.strongest())),
        Column::StrongestAt => row
            .levels
            .map_or(0, |levels| levels.strongest_at().0.into()),
    }
}
