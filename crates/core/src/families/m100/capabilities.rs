//! What an M100 can do beyond what every reader does.

use crate::reader::{Action, Capabilities, Feature, Limits, Mode, Pin};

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
        Feature::Session,
        Feature::TargetB,
        Feature::PowerSweep,
    ],
    actions: &[SLEEP, IDLE],
    pins: &[
        Pin::either(1),
        Pin::either(2),
        Pin::either(3),
        Pin::either(4),
    ],
    limits: Limits::NONE,
};
