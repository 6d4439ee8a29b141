//! The fields that tag records share: the tag, its antenna, its channel and its signal.

use super::plan;
use crate::{
    bytes,
    gen2::{self, Epc, Pc, Tid},
    reader::TagRead,
    units::Dbm,
};

/// On 8-port readers, this bit of the RSSI byte adds four to the antenna.
pub(super) const UPPER_PORTS: u8 = 0x80;

#[inline]
pub(super) fn live(data: &[u8]) -> Option<TagRead> {
    let (&channel_and_antenna, data) = data.split_first()?;
    // Newer firmware can append two bytes of phase.
    let (pc, epc, &([rssi] | [rssi, _, _])) = gen2::split_pc_and_epc(data)? else {
        return None;
    };
    Some(read(pc, epc, channel_and_antenna, rssi))
}

#[inline]
pub(super) fn read(pc: Pc, epc: Epc, channel_and_antenna: u8, rssi: u8) -> TagRead {
    let mut read = match without_fast_tid(pc, &epc) {
        Some((pc, epc, tid)) => TagRead {
            tid: Some(tid),
            ..TagRead::heard(pc, epc)
        },
        None => TagRead::heard(pc, epc),
    };
    read.antenna = 1 + (channel_and_antenna & 3) + if rssi & UPPER_PORTS == 0 { 0 } else { 4 };
    read.frequency = plan::frequency(channel_and_antenna >> 2);
    read.rssi = match i16::from(rssi & !UPPER_PORTS) {
        0 | 1 => None,
        level @ 90.. => Some(Dbm::from_hundredths(100 * (level - 129))),
        level => Some(Dbm::from_hundredths(100 * (level - 130))),
    };
    read
}

/// Under FastTID a tag sends its EPC, its CRC and its TID as one long EPC. The CRC in the middle
/// tells that from an EPC that is simply long.
#[inline]
pub(super) fn without_fast_tid(pc: Pc, sent: &Epc) -> Option<(Pc, Epc, Tid)> {
    let (rest, tid) = sent.as_bytes().split_last_chunk::<12>()?;
    let (epc, &crc) = rest.split_last_chunk::<2>()?;
    let tid = Tid::recognise(tid)?;
    let own_pc = pc.with_epc_words(epc.len() / 2);
    // The manual does not say which of the two PCs the CRC covers.
    let agrees =
        |pc: Pc| gen2::crc(&bytes::join!(pc.0.to_be_bytes(), epc)) == u16::from_be_bytes(crc);
    (agrees(own_pc) || agrees(pc)).then_some((own_pc, Epc::new(epc)?, tid))
}
