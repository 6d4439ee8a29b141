//! `A0, length, address, opcode, data, sum`. There is no end marker.

use super::opcode as op;
use crate::{
    bytes::{self, join},
    gen2::Pc,
    transport::{Scan, Shape},
};

pub(super) const HEADER: u8 = 0xA0;
/// Every reader answers to this, from its own address.
pub(super) const PUBLIC: u8 = 0xFF;
/// The length counts the address, the opcode and the sum besides the data.
pub(super) const COUNTED: usize = 3;

pub(super) const MAX_6B_READ: u8 = 32;

pub(super) struct Frame<'a> {
    pub address: u8,
    pub opcode: u8,
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn open(frame: &'a [u8]) -> Option<Self> {
        let &[_, _, address, opcode, ref data @ .., _] = frame else {
            return None;
        };
        Some(Self {
            address,
            opcode,
            data,
        })
    }
}

pub(super) fn scan(bytes: &[u8]) -> Scan {
    if bytes.first() != Some(&HEADER) || bytes.get(1).is_some_and(|&len| usize::from(len) < COUNTED)
    {
        return Scan::NoHeader;
    }
    let &[_, counted, _, opcode, ref rest @ ..] = bytes else {
        return Scan::Partial(Shape::Plain);
    };
    let shape = shape(opcode, usize::from(counted) - COUNTED, rest);
    let len = 2 + usize::from(counted);
    match bytes.get(..len) {
        None => Scan::Partial(shape),
        Some(frame) if bytes::sum(frame) == 0 => Scan::Whole(shape, len),
        Some(_) => Scan::Damaged {
            shape,
            len,
            end_agrees: None,
        },
    }
}

/// A frame is a record if its length is the one that its data calls for. `data` may be incomplete.
fn shape(opcode: u8, data_len: usize, data: &[u8]) -> Shape {
    let is_record = match (opcode, data) {
        (op::REAL_TIME | op::FAST_SWITCH | op::SESSION_TARGET, &[_, pc, ..]) => {
            // The channel, the PC and the RSSI, and perhaps the phase.
            let besides_epc = data_len.checked_sub(Pc::epc_bytes_by_first_byte(pc));
            matches!(besides_epc, Some(4 | 6))
        }
        (op::READ..=op::KILL | op::GET_BUFFER | op::TAKE_BUFFER, &[_, _, len, ..]) => {
            data_len == 6 + usize::from(len)
        }
        (op::SET_MATCH | op::GET_MATCH, &[0, len, ..]) => data_len == 2 + usize::from(len),
        (op::GET_IDENTIFIER | op::SET_IDENTIFIER, _) => data_len == 12,
        (op::INVENTORY_6B, _) => data_len == 9,
        (op::READ_6B, _) => data_len <= 1 + usize::from(MAX_6B_READ),
        _ => false,
    };
    if is_record {
        Shape::Record
    } else {
        Shape::Plain
    }
}

pub(super) fn enclose(address: u8, opcode: u8, data: &[u8]) -> Vec<u8> {
    let len = (data.len() + COUNTED) as u8;
    let summed = join!([HEADER, len, address, opcode], data);
    join!(summed, [bytes::sum(&summed).wrapping_neg()])
}
