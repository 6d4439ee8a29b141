//! What each generation of UHFReader can do beyond what every reader does.

use super::{generation::Generation, query::MASK_BITS};
use crate::reader::{Action, Capabilities, Feature::*, Limits, Mode, Pin};

pub(super) const BEEP: Action = Action {
    label: "Beep",
    help: "Sounds the beeper twice, to show which reader this is.",
    restarts: false,
    question: None,
};

pub(super) const INPUT: Pin = Pin::input(1).named("Input 1");
pub(super) const OUTPUTS: [Pin; 2] = [
    Pin::output(2).named("Output 1"),
    Pin::output(3).named("Output 2"),
];

/// The longest EPC by which an 18 or a 188 selects a tag, in words.
pub(super) const LONGEST_EPC: usize = 15;

const OF_18: Capabilities = Capabilities {
    modes: &[Mode::Live],
    mask_bits: 0,
    reports_tid: false,
    // With the longest EPC, no more fit into a request.
    max_words: 24,
    features: &[BlockWrite, BlockErase],
    actions: &[BEEP],
    pins: &[],
    limits: Limits {
        matches_one_unnamed_tag: true,
        may_merge_twins: true,
        longest_epc: LONGEST_EPC,
        ..Limits::NONE
    },
};

const OF_188: Capabilities = Capabilities {
    features: &[BlockWrite, BlockErase, Session],
    ..OF_18
};

const OF_288: Capabilities = Capabilities {
    mask_bits: MASK_BITS,
    reports_tid: true,
    max_words: 32,
    features: &[
        BlockWrite,
        BlockErase,
        Session,
        TargetB,
        PowerSweep,
        ReturnLoss,
        Temperature,
    ],
    pins: &[INPUT, OUTPUTS[0], OUTPUTS[1]],
    limits: Limits {
        may_merge_twins: true,
        ..Limits::NONE
    },
    ..OF_18
};

pub(super) fn of(generation: Generation) -> &'static Capabilities {
    match generation {
        Generation::G18 => &OF_18,
        Generation::G188 => &OF_188,
        Generation::G288 => &OF_288,
    }
}
