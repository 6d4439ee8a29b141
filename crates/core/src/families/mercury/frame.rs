//! `FF, length, opcode, [status (2)], data, CRC (2)`. Only a reply has the status.
//!
//! The length counts the data alone, so it is the CRC that tells a reply from a request.

use super::opcode as op;
use crate::{
    bytes::join,
    transport::{Scan, Shape},
};

pub(super) const HEADER: u8 = 0xFF;
pub(super) const MAX_DATA: usize = 250;
// The bytes of a frame that are not data.
const REQUEST_OVERHEAD: usize = 5;
const REPLY_OVERHEAD: usize = 7;

/// Zeros finish any request that a stray FF has begun, and never begin one.
pub(super) const FLUSH: [u8; 255] = [0; 255];

/// A reply.
pub(super) struct Frame<'a> {
    pub opcode: u8,
    pub status: u16,
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    /// `None` for a request.
    #[inline]
    pub fn open(frame: &'a [u8]) -> Option<Self> {
        let &[_, len, opcode, high, low, ref data @ .., _, _] = frame else {
            return None;
        };
        let status = u16::from_be_bytes([high, low]);
        (data.len() == usize::from(len)).then_some(Self {
            opcode,
            status,
            data,
        })
    }
}

/// The opcode and the data of a request. `None` for a reply.
pub(super) fn open_request(frame: &[u8]) -> Option<(u8, &[u8])> {
    let &[_, len, opcode, ref data @ .., _, _] = frame else {
        return None;
    };
    (data.len() == usize::from(len)).then_some((opcode, data))
}

/// Takes a frame up to its CRC, which leaves the header out.
///
/// The module shifts the data in at the bottom of a register that starts at FFFF. That equals a
/// usual CRC, started at 1D0F, over all but the last two bytes, with those two then added.
#[inline]
pub(super) fn crc(frame: &[u8]) -> [u8; 2] {
    // Sixteen bytes at a time, since a record is twice as long as other families'.
    type SlicedCrc = crc::Crc<u16, crc::Table<16>>;
    static USUAL: SlicedCrc = SlicedCrc::new(&crc::CRC_16_SPI_FUJITSU);
    let &[_, ref earlier @ .., high, low] = frame else {
        return [0; 2];
    };
    (USUAL.checksum(earlier) ^ u16::from_be_bytes([high, low])).to_be_bytes()
}

pub(super) fn enclose(opcode: u8, data: &[u8]) -> Vec<u8> {
    let checked = join!([HEADER, data.len() as u8, opcode], data);
    join!(checked, crc(&checked))
}

pub(super) fn scan(bytes: &[u8]) -> Scan {
    let data_len = match *bytes {
        [HEADER] => return Scan::Partial(Shape::Plain),
        [HEADER, len, ..] if usize::from(len) <= MAX_DATA => usize::from(len),
        _ => return Scan::NoHeader,
    };
    let shape = match bytes[2..] {
        [
            op::INVENTORY | op::FETCH | op::READ | op::EXTENSION,
            0,
            0,
            ..,
        ] => Shape::Record,
        _ => Shape::Plain,
    };
    let holds_at = |len: usize| {
        let (checked, sent) = bytes.get(..len)?.split_last_chunk()?;
        Some(crc(checked) == *sent)
    };
    let reply_len = data_len + REPLY_OVERHEAD;
    let request_len = data_len + REQUEST_OVERHEAD;
    // One reply in 65,536 starts with what could be a whole request, so the reply goes first.
    match holds_at(reply_len) {
        Some(true) => Scan::Whole(shape, reply_len),
        Some(false) if holds_at(request_len) == Some(true) => Scan::Whole(shape, request_len),
        Some(false) => Scan::Damaged {
            shape,
            len: reply_len,
            end_agrees: None,
        },
        None if holds_at(request_len) == Some(true) => Scan::WholeUnlessLonger(request_len),
        None => Scan::Partial(shape),
    }
}
