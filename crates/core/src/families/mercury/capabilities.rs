//! What each kind of Mercury module can do beyond what every reader does.

use std::time::Duration;

use super::{model::Model, search::MASK_BITS};
use crate::reader::{Action, Capabilities, Feature::*, Limits, Mode, Pin};

pub(super) const RESTORE: Action = Action {
    label: "Restore saved settings",
    help: "Drops the settings that were not saved.",
    restarts: true,
    question: None,
};

pub(super) const FACTORY_RESET: Action = Action {
    label: "Factory reset",
    help: "Returns the module to the settings that it was made with.",
    restarts: true,
    question: Some(
        "The module's saved settings will be lost, with its region and its baud rate. A Silion \
         may keep the present ones until its next power-up. Export a profile first if you may \
         want them back.",
    ),
};

/// A longer carrier can damage a ThingMagic.
pub(super) const LONGEST_CARRIER: Duration = Duration::from_secs(10);

pub(super) const SILION_INPUTS: [Pin; 2] = [
    Pin::input(1).named("Input 1"),
    Pin::input(2).named("Input 2"),
];
pub(super) const SILION_OUTPUTS: [Pin; 2] = [
    Pin::output(3).named("Output 1"),
    Pin::output(4).named("Output 2"),
];

const OF_OTHERS: Capabilities = Capabilities {
    modes: &[Mode::Buffered],
    mask_bits: MASK_BITS,
    reports_tid: true,
    max_words: 32,
    features: &[Temperature, LockPayload, Session, TargetB, PowerSweep],
    actions: &[],
    pins: &[],
    limits: Limits::NONE,
};

const OF_THINGMAGIC: Capabilities = Capabilities {
    modes: &[Mode::Live, Mode::Buffered],
    features: &[
        Temperature,
        LockPayload,
        Session,
        TargetB,
        PowerSweep,
        ReturnLoss,
        Carrier,
    ],
    actions: &[RESTORE, FACTORY_RESET],
    pins: &[
        Pin::either(1),
        Pin::either(2),
        Pin::either(3),
        Pin::either(4),
    ],
    limits: Limits {
        longest_carrier: LONGEST_CARRIER,
        ..Limits::NONE
    },
    ..OF_OTHERS
};

const OF_SILION: Capabilities = Capabilities {
    modes: &[Mode::Live, Mode::Buffered],
    features: &[
        Temperature,
        LockPayload,
        Session,
        TargetB,
        PowerSweep,
        ReturnLoss,
    ],
    actions: &[FACTORY_RESET],
    pins: &[
        SILION_INPUTS[0],
        SILION_INPUTS[1],
        SILION_OUTPUTS[0],
        SILION_OUTPUTS[1],
    ],
    limits: Limits {
        has_slow_return_loss: true,
        ..Limits::NONE
    },
    ..OF_OTHERS
};

pub(super) fn of(model: Model) -> &'static Capabilities {
    match model {
        Model::M6e | Model::M7e => &OF_THINGMAGIC,
        Model::Ex10 | Model::OlderSilion => &OF_SILION,
        Model::Other => &OF_OTHERS,
    }
}
