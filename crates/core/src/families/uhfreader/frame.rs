//! `length, address, opcode, [status], data, CRC (2)`. There is no header and no end marker.
//!
//! Only a reply has the status, and nothing in a frame says whether it is one.

use super::{
    error::{FINISHED, MEMORY_FULL, SUCCESS},
    generation::Generation,
    opcode as op, record,
};
use crate::{
    bytes::join,
    reader::opcode::Opcode,
    transport::{Scan, Shape},
};

/// Every reader answers to this, from its own address.
pub(super) const PUBLIC: u8 = 0xFF;
/// The length of a request counts the address, the opcode and the CRC besides the data.
pub(super) const COUNTED: usize = 4;
/// With no header to go by, a longer frame has to have a known opcode. That keeps noise from
/// passing for a frame, and from costing a long CRC at each byte.
const LONGEST_UNLISTED: usize = 16;

/// It takes sixteen bytes at a time, since any byte of noise can call for a whole frame's CRC.
type SlicedCrc = crc::Crc<u16, crc::Table<16>>;

static CRC: SlicedCrc = SlicedCrc::new(&crc::CRC_16_MCRF4XX);

/// Whether each opcode is in the table.
static IS_LISTED: [bool; 256] = Opcode::listed(op::TABLE);

/// A frame, taken as a reply.
pub(super) struct Frame<'a> {
    pub address: u8,
    pub opcode: u8,
    pub status: u8,
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn open(frame: &'a [u8]) -> Option<Self> {
        let &[_, address, opcode, status, ref data @ .., _, _] = frame else {
            return None;
        };
        Some(Self {
            address,
            opcode,
            status,
            data,
        })
    }
}

pub(super) fn crc(checked: &[u8]) -> [u8; 2] {
    CRC.checksum(checked).to_le_bytes()
}

pub(super) fn enclose(address: u8, opcode: u8, data: &[u8]) -> Vec<u8> {
    let checked = join!([(data.len() + COUNTED) as u8, address, opcode], data);
    join!(checked, crc(&checked))
}

pub(super) fn scan(bytes: &[u8]) -> Scan {
    let counted = usize::from(bytes[0]);
    if counted < COUNTED {
        return Scan::NoHeader;
    }
    let &[_, _, opcode, status, ref rest @ ..] = bytes else {
        return Scan::Partial(Shape::Plain);
    };
    let is_listed = IS_LISTED[usize::from(opcode)];
    let len = 1 + counted;
    if !is_listed && len > LONGEST_UNLISTED {
        return Scan::NoHeader;
    }
    let data_len = counted.saturating_sub(COUNTED + 1);
    let checked_shape = || shape(opcode, status, data_len, rest);
    match bytes.get(..len) {
        None => Scan::Partial(checked_shape()),
        // The CRC of a whole frame, with its own, is zero.
        Some(frame) if CRC.checksum(frame) == 0 => {
            let is_record = carries_tag_data(opcode, status);
            Scan::Whole(
                if is_record {
                    Shape::Record
                } else {
                    Shape::Plain
                },
                len,
            )
        }
        Some(_) if !is_listed => Scan::NoHeader,
        Some(_) => Scan::Damaged {
            shape: checked_shape(),
            len,
            end_agrees: None,
        },
    }
}

#[inline]
fn carries_tag_data(opcode: u8, status: u8) -> bool {
    matches!(
        (opcode, status),
        (op::INVENTORY | op::SINGLE_TAG, FINISHED..=MEMORY_FULL)
            | (op::UNASKED | op::READ | op::FAR_READ, SUCCESS)
    )
}

/// Without a CRC that holds, a frame is a record only if its data so far could have its length.
fn shape(opcode: u8, status: u8, data_len: usize, data: &[u8]) -> Shape {
    let fits = |generation| record::could_fill(generation, data_len, data);
    let is_record = match opcode {
        _ if !carries_tag_data(opcode, status) => false,
        op::UNASKED => data_len <= record::LONGEST_UNASKED,
        op::READ | op::FAR_READ => data_len.is_multiple_of(2),
        _ => Generation::ALL.into_iter().any(fits),
    };
    if is_record {
        Shape::Record
    } else {
        Shape::Plain
    }
}
