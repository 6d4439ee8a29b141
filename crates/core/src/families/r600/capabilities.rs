//! What an R600 can do beyond what every reader does.

use crate::reader::{Action, Capabilities, Feature, Mode, Pin};

pub(super) const RESTART: Action = Action {
    label: "Restart",
    help: "Restarts the reader, which drops the settings that were not saved.",
    restarts: true,
    question: None,
};

const fn pin(number: u8, output: bool) -> Pin {
    Pin {
        number,
        input: !output,
        output,
    }
}

pub(super) static CAPABILITIES: Capabilities = Capabilities {
    modes: &[
        Mode::Live,
        Mode::Buffered,
        Mode::FastSwitch,
        Mode::Stored,
        Mode::Iso6b,
    ],
    mask_bits: 0,
    reports_tid: true,
    // The firmware's limit is unknown. Jobs take fewer after error 0x42.
    max_words: 12,
    features: &[Feature::ReturnLoss, Feature::Temperature],
    actions: &[RESTART],
    pins: &[pin(1, false), pin(2, false), pin(3, true), pin(4, true)],
};
