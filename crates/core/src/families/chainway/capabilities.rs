//! What a Chainway can do beyond what every reader does.

use crate::reader::{Action, Capabilities, Feature, Limits, Mode};

pub(super) const RESTART: Action = Action {
    label: "Restart",
    help: "Restarts the reader, which drops the settings that were not saved.",
    restarts: true,
    question: None,
};

pub(super) const FACTORY_RESET: Action = Action {
    label: "Factory reset",
    help: "Returns the reader to the settings that it was made with.",
    restarts: true,
    question: Some(
        "The reader's saved settings will be lost, and its power will go to 30 dBm. \
         Export a profile first if you may want them back.",
    ),
};

const fn capabilities(features: &'static [Feature]) -> Capabilities {
    Capabilities {
        modes: &[Mode::Live, Mode::FirstTag],
        mask_bits: 512,
        reports_tid: true,
        max_words: 32,
        features,
        actions: &[RESTART, FACTORY_RESET],
        pins: &[],
        limits: Limits::NONE,
    }
}

pub(super) static OLDER: Capabilities = {
    use Feature::*;
    capabilities(&[
        BlockWrite,
        BlockPermalock,
        Qt,
        QtPrivateAccess,
        Carrier,
        Temperature,
        LockPayload,
        Session,
        TargetB,
        PowerSweep,
        BlockErase,
    ])
};

/// The UR4 has no Block Erase and no QT. On it, the opcode that sets QT may be another command.
pub(super) static NEWER: Capabilities = {
    use Feature::*;
    capabilities(&[
        BlockWrite,
        BlockPermalock,
        Carrier,
        Temperature,
        LockPayload,
        Session,
        TargetB,
        PowerSweep,
        ReturnLoss,
    ])
};
