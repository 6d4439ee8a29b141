//! Tag records. They have no PC, and their signal level has no documented unit.
//!
//! | Generation | A round's data | Each record |
//! |---|---|---|
//! | 18 | `count` | `length, EPC` |
//! | 188 | `count` | `length, EPC, RSSI` |
//! | 288 | `antenna, count` | `flags and length, EPC, [TID], RSSI, [phases (4), kHz (3)]` |

use super::generation::Generation;
use crate::{
    bytes,
    gen2::{Epc, Tid},
    kit::Reads,
    reader::TagRead,
    units::{Dbm, Khz, Phase},
};

// A 288's first byte of a record.
const HAS_TID: u8 = 0x80;
const HAS_PHASE: u8 = 0x40;
const LENGTH: u8 = 0x3F;

const TID_BYTES: usize = 12;
const PHASE_BYTES: usize = 7;
/// The antenna, the length, the most that the length can say, the RSSI and the phase.
pub(super) const LONGEST_UNASKED: usize = 2 + LENGTH as usize + 1 + PHASE_BYTES;

/// What a 288's antenna byte holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Numbering {
    /// A bit for the port, on readers of up to 8 ports.
    Mask,
    /// The port, counted from 0, on readers of 16.
    Index,
}

impl Numbering {
    /// Counted from 1.
    #[inline]
    fn antenna(self, byte: u8) -> u8 {
        if self == Self::Mask && byte.is_power_of_two() {
            byte.trailing_zeros() as u8 + 1
        } else {
            byte.saturating_add(1)
        }
    }
}

/// No manual gives the unit. Readers built on Impinj's chips send about 60 to 110, from which
/// other drivers take 129. The others send 200 and more, which is plausible as signed dBm.
#[inline]
fn estimate(raw: u8) -> Dbm {
    const IMPINJ_OFFSET: i16 = 129;
    match raw {
        0x80.. => Dbm::from_signed_byte(raw),
        _ => Dbm::from_hundredths(100 * (i16::from(raw) - IMPINJ_OFFSET)),
    }
}

/// The scale is the one that the vendor's demo program uses.
fn phase(code: &[u8]) -> Phase {
    const DEGREES_A_STEP: f64 = 0.087;
    Phase::from_degrees((f64::from(bytes::number(code)) * DEGREES_A_STEP) % 180.0)
}

/// How many bytes follow a record's first. `None` if no record starts with this byte.
#[inline]
fn rest_of_record(generation: Generation, first: u8) -> Option<usize> {
    let (identity, besides) = match generation {
        Generation::G18 => (first, 0),
        Generation::G188 => (first, 1),
        Generation::G288 if first & HAS_PHASE == 0 => (first & LENGTH, 1),
        Generation::G288 => (first & LENGTH, 1 + PHASE_BYTES),
    };
    let identity = usize::from(identity);
    let is_whole_words = identity.is_multiple_of(2) && identity <= 2 * Epc::MAX_WORDS;
    is_whole_words.then_some(identity + besides)
}

/// Takes one record, and returns what follows too.
#[inline]
fn split(generation: Generation, antenna: u8, data: &[u8]) -> Option<(TagRead, &[u8])> {
    let (&first, data) = data.split_first()?;
    let (record, rest) = data.split_at_checked(rest_of_record(generation, first)?)?;
    let (identity, measured) = record.split_at(usize::from(first & LENGTH));
    let tid_bytes = if first & HAS_TID == 0 { 0 } else { TID_BYTES };
    let (epc, tid) = identity.split_at(identity.len().checked_sub(tid_bytes)?);

    let mut read = TagRead::without_pc(Epc::new(epc)?);
    read.antenna = antenna;
    read.tid = tid.try_into().ok().map(Tid);
    read.rssi_raw = measured.first().copied();
    read.rssi = read.rssi_raw.map(estimate);
    if let [_rssi, at_start @ .., _, _, high, middle, low] = measured {
        read.phase = Some(phase(at_start));
        read.frequency = Some(Khz(bytes::number(&[*high, *middle, *low])));
    }
    Some((read, rest))
}

/// The tags in a round's frame. `None` unless the records fill the data exactly.
#[inline]
pub(super) fn of_round(generation: Generation, numbering: Numbering, data: &[u8]) -> Option<Reads> {
    let (antenna, data) = match (generation, data) {
        (Generation::G288, [antenna, data @ ..]) => (numbering.antenna(*antenna), data),
        _ => (1, data),
    };
    let (&count, mut data) = data.split_first()?;
    let mut reads = Reads::default();
    for _ in 0..count {
        let (read, rest) = split(generation, antenna, data)?;
        reads.push(read);
        data = rest;
    }
    data.is_empty().then_some(reads)
}

/// The tag that a reader sends in auto-read mode.
pub(super) fn unasked(
    generation: Generation,
    numbering: Numbering,
    data: &[u8],
) -> Option<TagRead> {
    if generation != Generation::G288 {
        return Epc::new(data).map(TagRead::without_pc);
    }
    let (&antenna, data) = data.split_first()?;
    let (read, rest) = split(generation, numbering.antenna(antenna), data)?;
    rest.is_empty().then_some(read)
}

/// The tags in a 288's buffer: a count, and then `antenna, record, times read` for each.
pub(super) fn of_buffer(numbering: Numbering, data: &[u8]) -> Option<Reads> {
    let (&count, mut data) = data.split_first()?;
    let mut reads = Reads::default();
    for _ in 0..count {
        let (&antenna, record) = data.split_first()?;
        let (mut read, rest) = split(Generation::G288, numbering.antenna(antenna), record)?;
        (read.count, data) = rest.split_first().map(|(&times, rest)| (times, rest))?;
        reads.push(read);
    }
    data.is_empty().then_some(reads)
}

/// Whether a round's data that begins like this could have this length.
pub(super) fn could_fill(generation: Generation, data_len: usize, so_far: &[u8]) -> bool {
    let count_at = usize::from(generation == Generation::G288);
    let Some(&count) = so_far.get(count_at) else {
        return true;
    };
    let mut at = count_at + 1;
    for left in (1..=usize::from(count)).rev() {
        let Some(&first) = so_far.get(at) else {
            return (at + left..=at + left * LONGEST_UNASKED).contains(&data_len);
        };
        match rest_of_record(generation, first) {
            Some(rest) if at + rest < data_len => at += 1 + rest,
            _ => return false,
        }
    }
    at == data_len
}
