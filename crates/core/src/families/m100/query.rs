//! The word in which an M100 keeps the parameters of its Gen2 Query.

use super::command::Select;
use crate::{
    gen2::{Mask, Session, Target},
    kit::{
        bit_fields::{BitField, Bits, QueryBits},
        gen2_settings as shared,
    },
};

const QUERY: QueryBits = QueryBits {
    sel: Bits::span(10, 11),
    session: Bits::span(8, 9),
    target: Bits::one(7),
};

pub(super) fn fields() -> [BitField; 7] {
    let divide_ratio = "Sets the tag's reply rate. The manual supports only 8.";
    let coding = "How tags encode replies. The manual supports only FM0.";
    let pilot_tone = "A tone before each tag reply. The manual supports only on.";
    [
        QUERY.session.hold(shared::session()),
        QUERY.target.hold(shared::target()),
        Bits::span(3, 6).hold(shared::q()),
        QUERY.sel.hold(shared::sel()),
        Bits::one(15).hold(shared::divide_ratio(divide_ratio)),
        Bits::span(13, 14).hold(shared::coding(coding)),
        Bits::one(12).hold(shared::pilot_tone(pilot_tone)),
    ]
}

pub(super) fn with_session(query: u16, session: Session, target: Target) -> u16 {
    QUERY.with_session(query.into(), session, target) as u16
}

pub(super) fn asking_all_tags(query: u16) -> u16 {
    QUERY.asking_all_tags(query.into()) as u16
}

/// The Select under which only tags that match the mask answer this Query.
pub(super) fn select_for(query: u16, mask: Mask) -> Select {
    // Gen2's codes for Sel, for a Select's target and for its action. For SL, A means asserted.
    const ONLY_UNSELECTED: u32 = 2;
    const ONLY_SELECTED: u32 = 3;
    const SL: u8 = 4;
    const MATCHING_TO_A: u8 = 0;
    const MATCHING_TO_B: u8 = 4;

    let query = u32::from(query);
    let session = QUERY.session.get(query) as u8;
    let asks_for_a = QUERY.target.get(query) == Target::A as u32;
    let (target, action) = match QUERY.sel.get(query) {
        ONLY_SELECTED => (SL, MATCHING_TO_A),
        ONLY_UNSELECTED => (SL, MATCHING_TO_B),
        _ if asks_for_a => (session, MATCHING_TO_A),
        _ => (session, MATCHING_TO_B),
    };
    Select {
        target,
        action,
        mask,
        truncate: false,
    }
}
