//! What an R600 can do beyond what every reader does.

use crate::reader::{Action, Capabilities, Feature, Limits, Mode, Pin};

pub(super) const RESTART: Action = Action {
    label: "Restart",
    help: "Restarts the reader, which drops the settings that were not saved.",
    restarts: true,
    question: None,
};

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
    features: &[
        Feature::ReturnLoss,
        Feature::Temperature,
        Feature::Session,
        Feature::TargetB,
        Feature::PowerSweep,
    ],
    actions: &[RESTART],
    pins: &[Pin::input(1), Pin::input(2), Pin::output(3), Pin::output(4)],
    limits: Limits::NONE,
};
