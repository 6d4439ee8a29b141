//! `header, type, opcode, length (2), data, sum, end`, under either pair of delimiters.

use super::opcode as op;
use crate::{
    bytes,
    gen2::Pc,
    transport::{Scan, Shape},
};

pub(super) const REQUEST: u8 = 0;
pub(super) const RESPONSE: u8 = 1;
pub(super) const NOTICE: u8 = 2;
/// The bytes of a frame that are not data.
const OVERHEAD: usize = 7;
/// A read of 255 words from a tag with the longest EPC.
pub(super) const MAX_DATA: usize = 1 + 64 + 510;

pub(super) struct Frame<'a> {
    pub kind: u8,
    pub opcode: u8,
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn open(frame: &'a [u8]) -> Option<Self> {
        let &[_, kind, opcode, _, _, ref data @ .., _, _] = frame else {
            return None;
        };
        Some(Self { kind, opcode, data })
    }
}

pub(super) fn scan<const HEADER: u8, const END: u8>(bytes: &[u8]) -> Scan {
    if bytes.first() != Some(&HEADER) || bytes.get(1).is_some_and(|&kind| kind > NOTICE) {
        return Scan::NoHeader;
    }
    let &[_, kind, opcode, high, low, ref rest @ ..] = bytes else {
        return Scan::Partial(Shape::Plain);
    };
    let data_len = usize::from(u16::from_be_bytes([high, low]));
    if data_len > MAX_DATA {
        return Scan::NoHeader;
    }
    let shape = shape(kind, opcode, data_len, rest);
    let len = data_len + OVERHEAD;
    let Some([_, summed @ .., sum, end]) = bytes.get(..len) else {
        return Scan::Partial(shape);
    };
    if *end == END && bytes::sum(summed) == *sum {
        Scan::Whole(shape, len)
    } else {
        Scan::Damaged {
            shape,
            len,
            end_agrees: Some(*end == END),
        }
    }
}

/// A frame is a record if a length inside its data agrees with its own. `data` may be incomplete.
fn shape(kind: u8, opcode: u8, data_len: usize, data: &[u8]) -> Shape {
    let tag_len = |pc_high: u8| 2 + Pc::epc_bytes_by_first_byte(pc_high);
    let names_tag =
        |len: u8, pc_high: u8| usize::from(len) == tag_len(pc_high) && data_len > len.into();
    let is_record = match (kind, opcode, data) {
        // The RSSI, the tag and its CRC.
        (NOTICE, op::POLL_ONCE | op::POLL, &[_, pc, ..]) => data_len == 1 + tag_len(pc) + 2,
        (RESPONSE, op::ERROR, &[_, len, pc, ..]) => names_tag(len, pc),
        // Seven bytes of fields, and the mask.
        (RESPONSE, op::GET_SELECT, &[_, _, _, _, _, bits, ..])
        | (REQUEST, op::SET_SELECT, &[_, _, _, _, _, bits, ..]) => {
            data_len == 7 + usize::from(bits).div_ceil(8)
        }
        // Nine bytes of fields, and the words.
        (REQUEST, op::WRITE, &[_, _, _, _, _, _, _, 0, words, ..]) => {
            data_len == 9 + 2 * usize::from(words)
        }
        (RESPONSE, _, &[len, pc, ..]) => names_tag(len, pc),
        _ => false,
    };
    if is_record {
        Shape::Record
    } else {
        Shape::Plain
    }
}
