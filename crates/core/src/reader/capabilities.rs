//! What only some readers can do, and what some cannot.

use std::time::Duration;

use super::{Action, Feature, Mode, Pin};
use crate::gen2::Epc;

/// What only some families do.
#[derive(Debug)]
#[non_exhaustive]
pub struct Capabilities {
    /// The ways in which it can run an inventory.
    pub modes: &'static [Mode],
    /// The longest mask that the reader takes. Zero where it selects by a whole EPC and cannot
    /// filter.
    pub mask_bits: usize,
    /// Whether an inventory can report each tag's TID.
    pub reports_tid: bool,
    /// The most words in one read or write.
    pub max_words: usize,
    /// Its optional commands and instruments.
    pub features: &'static [Feature],
    /// What it can be told to do, such as restarting.
    pub actions: &'static [Action],
    /// Its general-purpose pins.
    pub pins: &'static [Pin],
    pub(crate) limits: Limits,
}

impl Capabilities {
    /// Whether it has this optional command or instrument.
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// The longest that its carrier is left on.
    pub fn longest_carrier(&self) -> Duration {
        self.limits.longest_carrier
    }
}

/// Where a reader does less than the jobs would otherwise take for granted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// A selection by EPC reaches one of the tags that start with it, and no reply says which.
    /// Otherwise it reaches them all, and each is named.
    pub matches_one_unnamed_tag: bool,
    /// A round may report two tags that share an EPC as one, with no count.
    pub may_merge_twins: bool,
    /// The longest EPC by which a tag can be selected, in words.
    pub longest_epc: usize,
    pub longest_carrier: Duration,
    /// Measuring return loss takes longer than a health check may.
    pub has_slow_return_loss: bool,
}

impl Limits {
    pub const NONE: Self = Self {
        matches_one_unnamed_tag: false,
        may_merge_twins: false,
        longest_epc: Epc::MAX_WORDS,
        longest_carrier: Duration::from_secs(60),
        has_slow_return_loss: false,
    };
}
