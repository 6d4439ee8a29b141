//! The state that the steps of an operation share. Each step's file adds its methods.

use super::{
    abilities::{Abilities, Ability},
    error::AccessError,
    identity::Identity,
};
use crate::{
    gen2::{Epc, Password, Pc},
    jobs::running::watch::Watch,
    reader::{Capabilities, Reader},
};

/// What the reader is told to look for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SelectBy {
    Tid,
    Epc,
    /// With the stored PC, whose length keeps out a longer EPC that starts alike. It is a last
    /// resort, because the chip can change bits of the PC by itself.
    PcAndEpc(Pc),
    /// The XPC words and the EPC, for a match that is compared with what the tag sends.
    AsSent(Epc),
}

/// A tag in the field, for the length of one job.
pub struct Tag<'a> {
    pub(super) reader: &'a mut dyn Reader,
    pub(super) capabilities: &'static Capabilities,
    pub(super) identity: Identity,
    pub(super) password: Password,
    pub(super) watch: Watch,
    pub(super) select_by: SelectBy,
    /// A tag with another EPC that the present selection is known to reach too.
    pub(super) look_alike: Option<Epc>,
    /// Whether the present selection has been shown to reach this tag alone.
    pub(super) is_singulated: bool,
}

impl Tag<'_> {
    /// As it is now: a write may have changed its EPC.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// The access password in use, which follows a change of it.
    pub fn password(&self) -> Password {
        self.password
    }

    /// What this chip and this reader can do together.
    pub fn abilities(&self) -> Abilities {
        Abilities::of(&self.identity.chip, self.capabilities)
    }

    /// Whether the reader selects by a mask. Otherwise it matches a whole EPC.
    pub(super) fn takes_masks(&self) -> bool {
        self.capabilities.mask_bits > 0
    }

    /// Whether a command goes to one of the tags that its selection passes. Otherwise it goes to
    /// them all, and the reader names each.
    pub(super) fn reaches_one_tag(&self) -> bool {
        self.takes_masks() || self.capabilities.limits.matches_one_unnamed_tag
    }

    /// Fails once the user has cancelled.
    pub(super) fn check_cancelled(&self) -> Result<(), AccessError> {
        if self.watch.is_cancelled() {
            return Err(AccessError::Cancelled);
        }
        Ok(())
    }

    /// Refuses what this chip and this reader cannot do together.
    pub(super) fn require(&self, ability: Ability) -> Result<(), AccessError> {
        let verdict = self.abilities().check(ability);
        verdict.map_err(AccessError::Invalid)
    }

    /// For finding out what a change has done, which a cancel must not cut short.
    pub(super) async fn uninterrupted<T>(&mut self, work: impl AsyncFnOnce(&mut Self) -> T) -> T {
        let watch = std::mem::take(&mut self.watch);
        let result = work(self).await;
        self.watch = watch;
        result
    }
}
