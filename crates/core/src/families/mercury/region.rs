//! The names of the regions. Most codes mean one thing to ThingMagic and another to Silion.

use super::model::Model;

/// The region with which a ThingMagic starts.
pub(super) const UNSET: u8 = 0x00;

const OF_BOTH: [(u8, &str); 8] = [
    (UNSET, "Not set"),
    (0x01, "North America"),
    (0x04, "India"),
    (0x06, "China"),
    (0x08, "Europe"),
    (0x09, "Korea"),
    (0x0A, "China 840 MHz"),
    (0xFF, "Open (unregulated)"),
];

const OF_THINGMAGIC: [(u8, &str); 27] = [
    (0x02, "Europe (oldest plan)"),
    (0x03, "Korea (older plan)"),
    (0x05, "Japan"),
    (0x07, "Europe (older plan)"),
    (0x0B, "Australia"),
    (0x0C, "New Zealand"),
    (0x0D, "North America 2"),
    (0x0E, "North America 3"),
    (0x0F, "Israel"),
    (0x10, "Malaysia"),
    (0x11, "Indonesia"),
    (0x12, "Philippines"),
    (0x13, "Taiwan"),
    (0x14, "Macau"),
    (0x15, "Russia"),
    (0x16, "Singapore"),
    (0x17, "Japan 2"),
    (0x18, "Japan 3"),
    (0x19, "Vietnam"),
    (0x1A, "Thailand"),
    (0x1B, "Argentina"),
    (0x1C, "Hong Kong"),
    (0x1D, "Bangladesh"),
    (0x1E, "Europe, upper band"),
    (0x20, "Israel 2"),
    (0x21, "North America 4"),
    (0xFE, "Open, extended (unregulated)"),
];

const OF_SILION: [(u8, &str); 21] = [
    (0x0B, "Japan"),
    (0x0C, "Europe, upper band"),
    (0x0D, "Hong Kong"),
    (0x0E, "Taiwan"),
    (0x0F, "Malaysia"),
    (0x10, "South Africa"),
    (0x11, "Brazil"),
    (0x12, "Thailand"),
    (0x13, "Singapore"),
    (0x14, "Australia"),
    (0x16, "Uruguay"),
    (0x17, "Vietnam"),
    (0x18, "Israel"),
    (0x19, "Philippines"),
    (0x1A, "Indonesia"),
    (0x1B, "New Zealand"),
    (0x1C, "Peru"),
    (0x1D, "Russia"),
    (0x1E, "Europe, both bands"),
    (0x1F, "Japan 2"),
    (0x20, "Japan 3"),
];

/// `None` for a code that is not known for this maker.
pub(super) fn name(model: Model, code: u8) -> Option<&'static str> {
    let own: &[_] = match model {
        Model::M6e | Model::M7e => &OF_THINGMAGIC,
        Model::Ex10 | Model::OlderSilion => &OF_SILION,
        Model::Other => &[],
    };
    let mut known = OF_BOTH.iter().chain(own);
    known
        .find(|(known, _)| *known == code)
        .map(|&(_, name)| name)
}
