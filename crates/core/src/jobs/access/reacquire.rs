//! Finding the tag again after a write that may have changed its EPC or its password.

use super::{
    epc_write::EpcWrite,
    error::AccessError,
    select::{BRIEF, THOROUGH, tid_mask},
    tag::{SelectBy, Tag},
    words::ACCESS_PASSWORD,
};
use crate::{
    gen2::{Epc, Mask, Password},
    jobs::census::{Search, survey},
};

/// A reader that restarts loses its mask, and reports other tags for a moment.
const SURVEY_TRIES: usize = 2;

const SEVERAL_CANDIDATES: &str = "more than one tag in the field could be the written one.";
const PASSWORD_LOST: &str = "the tag accepts neither the old access password nor the new one.";

impl Tag<'_> {
    /// Learns the EPC that the tag announces now. Its memory would not tell: a weakly written word
    /// can read back right while the tag announces nothing.
    pub(super) async fn reacquire_after(&mut self, epc_write: EpcWrite) -> Result<(), AccessError> {
        self.identity.unverified_write = Some(epc_write.clone());
        if self.select_by == SelectBy::Tid {
            self.identity.epc = self.only_epc(&|_| true, BRIEF).await?;
        } else {
            self.find_rewritten(&epc_write, BRIEF).await?;
        }
        self.identity.unverified_write = None;
        self.read_stored_pc().await
    }

    /// A tag that left in mid-write comes back under an EPC that nobody has seen. With a serial it
    /// can still be recognised. Without, the next tag of a series would look just like it.
    pub(super) async fn reacquire_if_lost(&mut self) -> Result<(), AccessError> {
        let Some(epc_write) = self.identity.unverified_write.take() else {
            return Ok(());
        };
        if self.identity.chip.unique().is_none() {
            return Ok(());
        }
        self.find_rewritten(&epc_write, THOROUGH).await
    }

    /// `None` where the chip has no serial, or the reader takes no mask.
    fn serial_mask(&self) -> Option<Mask> {
        let tid = self.identity.chip.unique()?;
        self.takes_masks().then(|| tid_mask(tid))
    }

    async fn find_rewritten(
        &mut self,
        epc_write: &EpcWrite,
        sightings: usize,
    ) -> Result<(), AccessError> {
        let former = self.identity.epc;
        let is_possible = |epc: &Epc| epc_write.could_leave(epc);
        let epc = self.only_epc(&is_possible, sightings).await?;
        self.identity.epc = epc;
        // No mask on its EPC reaches a tag that announces none and still stores one.
        if epc.is_empty() && self.has_own_serial() && self.select_by_tid().await? {
            return Ok(());
        }
        let outcome = self.select_again().await;
        if outcome.is_err() {
            self.identity.epc = former;
        }
        outcome
    }

    /// After a write that may have changed what the selection by EPC is made of.
    pub(super) async fn select_again(&mut self) -> Result<(), AccessError> {
        self.select_by_epc(THOROUGH).await?;
        self.prove_tid_is_own().await?;
        // The write may have made it another tag's twin, whose words would pass for the read-back.
        self.rule_out_merged_twins().await
    }

    /// The one sought EPC in the field, or among the tags with this one's serial where that can be
    /// asked.
    async fn only_epc(
        &mut self,
        is_sought: &dyn Fn(&Epc) -> bool,
        sightings: usize,
    ) -> Result<Epc, AccessError> {
        let mut error = AccessError::NoAnswer;
        for _ in 0..SURVEY_TRIES {
            let search = Search {
                filter: self.serial_mask(),
                with_tid: false,
                is_sought,
                sightings,
            };
            let survey = survey(self.reader, &self.watch, search).await?;
            let candidates: Vec<_> = survey.heard.into_keys().filter(is_sought).collect();
            match candidates[..] {
                [] => {}
                [only] => return Ok(only),
                _ => error = AccessError::Unknown(SEVERAL_CANDIDATES.into()),
            }
        }
        Err(error)
    }

    /// After a write that may have changed the access password, either half of it may be old, new
    /// or spoiled. Returns what the tag holds.
    pub(super) async fn recover_password(
        &mut self,
        former: [u16; 2],
        wanted: [u16; 2],
    ) -> Result<[u16; 2], AccessError> {
        let [old_high, old_low] = former;
        let [new_high, _] = wanted;
        // Zero comes first. It reads any password that is not locked, and starts no time-out.
        let candidates = [
            [0, 0],
            wanted,
            former,
            [new_high, old_low],
            [0, old_low],
            [new_high, 0],
            [old_high, 0],
        ];
        let in_use = self.password;
        for (position, &candidate) in candidates.iter().enumerate() {
            if candidates[..position].contains(&candidate) {
                continue;
            }
            self.password = Password::from_words(candidate);
            let stored = self.stored_password(ACCESS_PASSWORD).await;
            self.password = in_use;
            if let Some(stored) = stored? {
                return Ok(stored);
            }
        }
        Err(AccessError::Unknown(PASSWORD_LOST.into()))
    }
}
