//! The select that a Mercury request can carry, for tag access and for an inventory alike.

use crate::{
    field::Select,
    firmware::Fields,
    tag::{EPC, EPC_START_BIT, TID, USER},
};

/// Added to the option, it makes the mask's length two bytes.
const LONG_MASK: u8 = 0x20;

/// The inner `None` is for any tag.
pub(super) fn take_select(option: u8, fields: &mut Fields) -> Option<Option<Select>> {
    let (bank, start) = match option & 0x8F {
        0 | 5 => return Some(None),
        1 => (EPC, EPC_START_BIT),
        2 => (TID, fields.number(4)?),
        3 => (USER, fields.number(4)?),
        4 => (EPC, fields.number(4)?),
        _ => return None,
    };
    let bits = fields.number(if option & LONG_MASK == 0 { 1 } else { 2 })?;
    let pattern = fields.bytes(bits.div_ceil(8))?.to_vec();
    Some(Some(Select {
        bank,
        start,
        bits,
        pattern,
        ..Select::default()
    }))
}
