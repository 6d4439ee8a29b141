//! The word in which a Chainway keeps its Gen2 parameters.

use crate::{
    kit::{
        bit_fields::{BitField, Bits, QueryBits},
        gen2_settings as shared,
    },
    reader::{Kind, Setting},
};

pub(super) const QUERY: QueryBits = QueryBits {
    sel: Bits::span(6, 7),
    session: Bits::span(4, 5),
    target: Bits::one(3),
};

pub(super) fn fields() -> [BitField; 14] {
    let q = |key, label, help| Setting::new(key, label, Kind::whole(0, 15, ""), help);
    let start_q = "A round begins with 2 to the power Q slots.";
    let min_q = "The least that dynamic Q goes to.";
    let max_q = "The most that dynamic Q goes to.";
    let divide_ratio = "Sets the tag's reply rate, together with the link profile.";
    let coding = "How tags encode replies. Higher Miller codes are slower and bear more noise.";
    let pilot_tone = "A tone before each tag reply, which helps the receiver lock on.";
    [
        QUERY.session.hold(shared::session()),
        QUERY.target.hold(shared::target()),
        Bits::one(24).hold(dynamic_q()),
        Bits::span(20, 23).hold(q(Setting::START_Q, "Starting Q", start_q)),
        Bits::span(16, 19).hold(q("min_q", "Lowest Q", min_q)),
        Bits::span(12, 15).hold(q("max_q", "Highest Q", max_q)),
        QUERY.sel.hold(shared::sel()),
        Bits::span(29, 31).hold(shared::select_target()),
        Bits::span(26, 28).hold(shared::select_action()),
        Bits::one(25).hold(truncate()),
        Bits::one(11).hold(shared::divide_ratio(divide_ratio)),
        Bits::span(9, 10).hold(shared::coding(coding)),
        Bits::one(8).hold(shared::pilot_tone(pilot_tone)),
        Bits::span(0, 2).hold(link_frequency()),
    ]
}

fn dynamic_q() -> Setting {
    let help = "Fits the number of slots in a round to the number of tags.";
    Setting::new(Setting::DYNAMIC_Q, "Dynamic Q", Kind::Switch, help)
}

fn truncate() -> Setting {
    let help = "Filtered tags send only the part of their EPC that follows the mask.";
    Setting::new("truncate", "Truncate", Kind::Switch, help)
}

fn link_frequency() -> Setting {
    let kind = Kind::whole(0, 7, "");
    let help = "Reserved in the manual. Leave it as it is.";
    Setting::new("link_frequency", "Link frequency code", kind, help)
}
