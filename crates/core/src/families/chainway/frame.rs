//! `header (2), length (2), opcode, data, XOR, 0D 0A`. The length counts the whole frame.

use super::opcode as op;
use crate::{
    gen2::Pc,
    transport::{Scan, Shape},
};

pub(super) const A5_5A: [u8; 2] = [0xA5, 0x5A];
pub(super) const C8_8C: [u8; 2] = [0xC8, 0x8C];

pub(super) const END: [u8; 2] = [0x0D, 0x0A];
pub(super) const OVERHEAD: usize = 8;
/// A tag record with the longest EPC, a TID and 255 words of User memory fits.
pub(super) const MAX_DATA: usize = 640;
/// What a tag record may carry between EPC and RSSI and still vouch for itself.
const MAX_RECORD_EXTRA: usize = 12 + 64 + 5;

pub(super) struct Frame<'a> {
    pub opcode: u8,
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn open(frame: &'a [u8]) -> Option<Self> {
        let &[_, _, _, _, opcode, ref data @ .., _, _, _] = frame else {
            return None;
        };
        Some(Self { opcode, data })
    }
}

pub(super) fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |xor, byte| xor ^ byte)
}

pub(super) fn scan(bytes: &[u8]) -> Scan {
    let (len, opcode, rest) = match *bytes {
        [0xA5, 0x5A, high, low, opcode, ref rest @ ..]
        | [0xC8, 0x8C, high, low, opcode, ref rest @ ..] => {
            (usize::from(u16::from_be_bytes([high, low])), opcode, rest)
        }
        [0xA5 | 0xC8] | [0xA5, 0x5A, ..] | [0xC8, 0x8C, ..] => return Scan::Partial(Shape::Plain),
        _ => return Scan::NoHeader,
    };
    if !(OVERHEAD..=OVERHEAD + MAX_DATA).contains(&len) {
        return Scan::NoHeader;
    }
    let shape = shape(opcode, len - OVERHEAD, rest);
    let Some([_, _, checked @ .., cr, lf]) = bytes.get(..len) else {
        return Scan::Partial(shape);
    };
    let end_agrees = [*cr, *lf] == END;
    if end_agrees && xor(checked) == 0 {
        Scan::Whole(shape, len)
    } else {
        Scan::Damaged {
            shape,
            len,
            end_agrees: Some(end_agrees),
        }
    }
}

/// A frame is a record if a length inside its data agrees with its own. `data` may be incomplete.
fn shape(opcode: u8, data_len: usize, data: &[u8]) -> Shape {
    let is_record = match (opcode.wrapping_sub(1), data) {
        (op::INVENTORY | op::INVENTORY_ONCE, &[pc, ..]) => {
            // The PC, the EPC, the RSSI and the antenna.
            let plain_len = 5 + Pc::epc_bytes_by_first_byte(pc);
            // Phase, frequency or both, or else a TID and whatever follows it.
            let extra_len = data_len.checked_sub(plain_len);
            matches!(extra_len, Some(0 | 2 | 3 | 5 | 12..=MAX_RECORD_EXTRA))
        }
        // Success, no error, the count of words and the words.
        (op::READ | op::QT_READ, &[1, 0, 0, words, ..]) => data_len == 4 + 2 * usize::from(words),
        _ => false,
    };
    if is_record {
        Shape::Record
    } else {
        Shape::Plain
    }
}
