//! Finding the tag again after a write that may have renamed it.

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

impl Tag<'_> {
    /// Learns the EPC that the tag announces now. Its memory would not tell: a weakly written word
    /// can read back right while the tag announces nothing.
    pub(super) async fn reacquire_after(&mut self, epc_write: EpcWrite) -> Result<(), AccessError> {
        self.identity.unverified_write = Some(epc_write.clone());
        if self.select_by == SelectBy::Tid {
            self.identity.epc = self
                .only_epc_under(self.serial_mask(), &|_| true, BRIEF)
                .await?;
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

    fn serial_mask(&self) -> Option<Mask> {
        self.identity
            .chip
            .unique()
            .filter(|_| self.takes_masks())
            .map(tid_mask)
    }

    async fn find_rewritten(
        &mut self,
        epc_write: &EpcWrite,
        sightings: usize,
    ) -> Result<(), AccessError> {
        let former = self.identity.epc;
        let epc = self
            .only_epc_under(
                self.serial_mask(),
                &|epc| epc_write.could_leave(epc),
                sightings,
            )
            .await?;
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

    /// After a write that may have changed what the aim by EPC is made of.
    pub(super) async fn select_again(&mut self) -> Result<(), AccessError> {
        self.select_by_epc(THOROUGH).await?;
        self.prove_tid_is_own().await
    }

    /// The one EPC among those that answer a mask that the tag could have.
    async fn only_epc_under(
        &mut self,
        filter: Option<Mask>,
        is_sought: &dyn Fn(&Epc) -> bool,
        sightings: usize,
    ) -> Result<Epc, AccessError> {
        let mut error = AccessError::NoAnswer;
        // A reader that restarts loses its mask, and reports other tags for a moment.
        for _ in 0..2 {
            let search = Search {
                filter: filter.clone(),
                with_tid: false,
                is_sought,
                sightings,
            };
            let survey = survey(self.reader, &self.watch, search).await?;
            let candidates: Vec<_> = survey.heard.into_keys().filter(is_sought).collect();
            match candidates[..] {
                [] => {}
                [only] => return Ok(only),
                _ => {
                    error = AccessError::Unknown(
                        "more than one tag in the field could be the written one.".into(),
                    )
                }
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
        Err(AccessError::Unknown(
            "the tag accepts neither the old access password nor the new one.".into(),
        ))
    }
}
