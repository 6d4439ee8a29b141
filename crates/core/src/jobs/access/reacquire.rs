//! Finding the tag again after a write that may have renamed it.

use std::collections::BTreeSet;

use super::{
    Tag,
    error::AccessError,
    select::{BRIEF, SelectBy, THOROUGH, tid_mask},
    words::{ACCESS_PASSWORD, PC_WORD, Words},
};
use crate::{
    gen2::{Bank, Epc, Mask, Password, Pc},
    jobs::census::{Search, survey},
};

/// A write to the EPC bank. Its words land in order, and it can stop at any of them and spoil that one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct EpcWrite {
    /// As much of the bank as is known.
    pub before: Words,
    pub written: Words,
    /// The EPCs of other tags.
    pub bystanders: BTreeSet<Epc>,
}

impl EpcWrite {
    /// The bank before the first word lands, and after each.
    fn stages(&self) -> impl Iterator<Item = Words> {
        (0..=self.written.len()).map(|landed| {
            let mut bank = self.before.clone();
            bank.extend(self.written.iter().take(landed));
            bank
        })
    }

    /// The EPCs that the tag has on the way if no word is spoiled, as far as they can be known.
    pub fn epcs(&self) -> Vec<Epc> {
        let epc = |bank: Words| {
            let length = Pc(*bank.get(&PC_WORD)?).epc_words() as u16;
            let word = |at| bank.get(&(Bank::Epc, at)).copied();
            Epc::from_words(&(2..2 + length).map(word).collect::<Option<Vec<_>>>()?)
        };
        self.stages().filter_map(epc).collect()
    }

    /// Whether the write could have left the tag with this EPC.
    pub fn could_leave(&self, epc: &Epc) -> bool {
        if self.bystanders.contains(epc) {
            return false;
        }
        let words = epc.words();
        let spoiled_places = self.written.keys().map(Some).chain([None]);
        let fits = |(mut bank, spoiled): (Words, Option<&(Bank, u16)>)| {
            bank.retain(|place, _| Some(place) != spoiled);
            let has_length = bank
                .get(&PC_WORD)
                .is_none_or(|&pc| Pc(pc).epc_words() == words.len());
            let agrees = |(word, at): (&u16, u16)| {
                bank.get(&(Bank::Epc, at)).is_none_or(|held| held == word)
            };
            has_length && words.iter().zip(2..).all(agrees)
        };
        // Some chips answer with no EPC at all while any word of it is weakly written.
        epc.is_empty() || self.stages().zip(spoiled_places).any(fits)
    }
}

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
