//! The fields that tag records share: the tag, its antenna, its channel and its signal.

use super::plan;
use crate::{
    bytes::join,
    gen2::{self, Announcement, Epc, Pc, Tid},
    reader::TagRead,
    units::Dbm,
};

/// On 8-port readers, this bit of the RSSI byte adds four to the antenna.
pub(super) const UPPER_PORTS: u8 = 0x80;

/// One byte holds the channel, and below it the antenna in this many bits.
const ANTENNA_BITS: u8 = 2;

/// A record of a live inventory.
#[inline]
pub(super) fn live(data: &[u8]) -> Option<TagRead> {
    let (&channel_and_antenna, data) = data.split_first()?;
    // Newer firmware can append two bytes of phase.
    let (sent, &([rssi] | [rssi, _, _])) = Announcement::split(data)? else {
        return None;
    };
    Some(read(sent, channel_and_antenna, rssi))
}

#[inline]
pub(super) fn read(sent: Announcement, channel_and_antenna: u8, rssi: u8) -> TagRead {
    let mut read = match split_fast_tid(&sent) {
        Some((own, tid)) => TagRead {
            tid: Some(tid),
            ..TagRead::heard(own)
        },
        None => TagRead::heard(sent),
    };
    let first_of_group = if rssi & UPPER_PORTS == 0 { 1 } else { 5 };
    let place_in_group = channel_and_antenna % (1 << ANTENNA_BITS);
    read.antenna = first_of_group + place_in_group;
    read.frequency = plan::frequency(channel_and_antenna >> ANTENNA_BITS);
    read.rssi = signal(rssi & !UPPER_PORTS);
    read
}

/// The manual's table rises by 1 dB a code, except that it skips −40 dBm between 89 and 90.
#[inline]
fn signal(code: u8) -> Option<Dbm> {
    let dbm = match i16::from(code) {
        // The reader did not measure.
        0 | 1 => return None,
        code @ 90.. => code - 129,
        code => code - 130,
    };
    Some(Dbm::from_hundredths(100 * dbm))
}

/// Under FastTID a tag sends its EPC, its CRC and its TID as one long EPC. The CRC in the middle
/// tells that from an EPC that is simply long.
#[inline]
pub(super) fn split_fast_tid(sent: &Announcement) -> Option<(Announcement, Tid)> {
    let (rest, tid) = sent.words.as_bytes().split_last_chunk::<12>()?;
    let (epc, &crc) = rest.split_last_chunk::<2>()?;
    let tid = Tid::recognise(tid)?;
    let own = Announcement {
        pc: sent.pc.with_epc_words(epc.len() / 2),
        words: Epc::new(epc)?,
    };
    // The manual does not say which of the two PCs the CRC covers.
    let agrees = |pc: Pc| gen2::crc(&join!(pc.0.to_be_bytes(), epc)) == u16::from_be_bytes(crc);
    (agrees(own.pc) || agrees(sent.pc)).then_some((own, tid))
}
