//! What an M100 can do beyond what every reader does.

use crate::reader::{Action, Capabilities, Feature, Mode, Pin};

pub(super) const SLEEP: Action = Action {
    label: "Sleep",
    help: "Powers the radio chip down. The page wakes it again when it needs it.",
    restarts: false,
    question: None,
};

pub(super) const IDLE: Action = Action {
    label: "Go idle",
    help: "Switches the analogue parts off until the next inventory, \
           whose first round may miss tags.",
    restarts: false,
    question: None,
};

const fn pin(number: u8) -> Pin {
    Pin {
        number,
        input: true,
        output: true,
    }
}

pub(super) static CAPABILITIES: Capabilities = Capabilities {
    modes: &[Mode::Live],
    mask_bits: 255,
    reports_tid: false,
    // The manuals allow 32, but a long write is likelier to fail half done.
    max_words: 16,
    features: &[
        Feature::BlockPermalock,
        Feature::Nxp,
        Feature::Qt,
        Feature::Spectrum,
        Feature::Carrier,
        Feature::LockPayload,
    ],
    actions: &[SLEEP, IDLE],
    pins: &[pin(1), pin(2), pin(3), pin(4)],
};
