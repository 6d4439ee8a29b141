//! Choosing the mask or match that reaches the tag.

use super::{
    error::AccessError,
    tag::{SelectBy, Tag},
};
use crate::{
    bytes::{self, join},
    gen2::{Bank, Epc, Mask, Pc},
    jobs::census::{Search, Survey, survey},
    reader::{Selection, TagRead},
    units::BitAddress,
};

/// How often the tag must be heard in a survey that has to miss no other tag.
pub(super) const THOROUGH: usize = 12;
/// The same, where a later step would catch a miss.
pub(super) const BRIEF: usize = 3;

/// The PC follows the CRC, and opens with the EPC's length.
const PC_START: BitAddress = BitAddress(16);
const LENGTH_BITS: usize = 5;

/// Selects the tags whose TID starts with these words.
pub(super) fn tid_mask(words: &[u16]) -> Mask {
    let pattern = bytes::from_words(words);
    Mask::new(Bank::Tid, BitAddress(0), &pattern, usize::MAX)
}

/// What the tag may store, given the PC that a reader has reported. Some readers drop UMI, and on
/// the air the low byte can be live flags.
fn stored_pcs(reported: Pc) -> Vec<Pc> {
    let mut candidates = vec![reported, Pc(reported.0 ^ Pc::UMI)];
    let cleared = reported.without_iso_numbering();
    let has_live_flags = reported != cleared && reported.iso_family().is_none();
    if has_live_flags {
        candidates.extend([cleared, Pc(cleared.0 ^ Pc::UMI)]);
    }
    candidates
}

impl Tag<'_> {
    /// What the reader is given with each command.
    pub(super) fn selection(&self) -> Selection {
        let epc = self.identity.epc;
        match self.select_by {
            SelectBy::Tid => {
                let tid = self.identity.chip.unique().unwrap_or_default();
                Selection::Mask(tid_mask(tid))
            }
            SelectBy::PcAndEpc(pc) => Selection::Mask(self.pc_mask(pc)),
            SelectBy::AsSent(words) => Selection::Epc(words),
            SelectBy::Epc if self.takes_masks() => Selection::Mask(self.epc_mask(epc)),
            // No match can be empty. This serves for reading, where each answer names its tag.
            SelectBy::Epc if epc.is_empty() => Selection::Anyone,
            SelectBy::Epc => Selection::Epc(epc),
        }
    }

    /// An empty EPC has no bits, so it goes by the PC's length.
    pub(super) fn epc_mask(&self, epc: Epc) -> Mask {
        if epc.is_empty() {
            return Mask::new(Bank::Epc, PC_START, &[0], LENGTH_BITS);
        }
        let most_bits = self.capabilities.mask_bits;
        Mask::new(Bank::Epc, Mask::EPC_START, epc.as_bytes(), most_bits)
    }

    fn pc_mask(&self, pc: Pc) -> Mask {
        let pattern = join!(pc.0.to_be_bytes(), self.identity.epc.as_bytes());
        Mask::new(Bank::Epc, PC_START, &pattern, self.capabilities.mask_bits)
    }

    /// What was shown of the former selection does not hold for the new one.
    fn choose_selection(&mut self, select_by: SelectBy, look_alike: Option<Epc>) {
        self.select_by = select_by;
        self.look_alike = look_alike;
        self.identity.aimed_by_tid = select_by == SelectBy::Tid;
        self.is_singulated = false;
    }

    /// Lists the EPCs that answer a mask, until this tag's has been heard so often.
    pub(super) async fn survey(
        &mut self,
        filter: Option<Mask>,
        sightings: usize,
    ) -> Result<Survey, AccessError> {
        let own = self.identity.epc;
        let search = Search {
            filter,
            with_tid: false,
            is_sought: &|epc| *epc == own,
            sightings,
        };
        Ok(survey(self.reader, &self.watch, search).await?)
    }

    /// Like `survey`, where it is an error if the tag is not heard.
    pub(super) async fn survey_with_tag(
        &mut self,
        filter: Option<Mask>,
        sightings: usize,
    ) -> Result<Survey, AccessError> {
        let survey = self.survey(filter, sightings).await?;
        if survey.is_complete {
            Ok(survey)
        } else {
            Err(AccessError::NoAnswer)
        }
    }

    /// Selects by the TID, unless a clone would answer to that too. Says whether it does.
    pub(super) async fn select_by_tid(&mut self) -> Result<bool, AccessError> {
        let Some(tid) = self.identity.chip.unique().filter(|_| self.takes_masks()) else {
            return Ok(false);
        };
        let survey = self.survey(Some(tid_mask(tid)), THOROUGH).await?;
        let others: Vec<_> = survey.others_than(self.identity.epc).collect();
        if !survey.heard.contains_key(&self.identity.epc) {
            return Err(match others.first() {
                Some(&epc) => AccessError::OtherEpc(epc),
                None => AccessError::NoAnswer,
            });
        }
        if !survey.is_complete {
            return Err(AccessError::NoAnswer);
        }
        // A clone that was seen once is remembered, since a weak one is missed more often than not.
        for clone in others {
            if !self.identity.clones.contains(&clone) {
                self.identity.clones.push(clone);
            }
        }
        if self.identity.clones.is_empty() {
            self.choose_selection(SelectBy::Tid, None);
        }
        Ok(self.identity.clones.is_empty())
    }

    /// Selects by the EPC, as narrowly as the field calls for.
    pub(super) async fn select_by_epc(&mut self, sightings: usize) -> Result<(), AccessError> {
        self.choose_selection(SelectBy::Epc, None);
        self.check_selectable()?;
        if self.capabilities.limits.matches_one_unnamed_tag {
            return self.find_look_alike(sightings).await;
        }
        if !self.takes_masks() {
            return self.choose_epc_match().await;
        }
        let own = self.identity.epc;
        let mask = self.epc_mask(own);
        let survey = self.survey_with_tag(Some(mask), sightings).await?;
        self.look_alike = survey.others_than(own).next();
        if self.look_alike.is_none() {
            return Ok(());
        }
        let reported = survey.heard.get(&own).and_then(|read| read.pc);
        // Where the reader leaves the PC out, most tags store one that holds only the length.
        let likely = reported.unwrap_or(Pc(0).with_epc_words(own.words().len()));
        self.narrow_by_pc(likely, sightings).await
    }

    /// For a reader that neither filters nor names the tag that it reached: any EPC in the field
    /// that could pass its match counts as a look-alike.
    async fn find_look_alike(&mut self, sightings: usize) -> Result<(), AccessError> {
        let own = self.identity.epc;
        let survey = self.survey_with_tag(None, sightings).await?;
        self.look_alike = survey
            .others_than(own)
            .find(|&other| starts_alike(other, own));
        Ok(())
    }

    /// Refuses a tag that this reader could not even read, since it cannot ask for its EPC.
    pub(super) fn check_selectable(&self) -> Result<(), AccessError> {
        let epc = self.identity.epc;
        if epc.is_empty() && self.capabilities.limits.matches_one_unnamed_tag {
            return Err(AccessError::EmptyEpc);
        }
        self.check_reader_takes_epc_of(epc.words().len())
    }

    /// Refuses an EPC of this many words if the reader cannot select a tag by it.
    pub(super) fn check_reader_takes_epc_of(&self, words: usize) -> Result<(), AccessError> {
        let longest = self.capabilities.limits.longest_epc;
        if words > longest {
            return Err(AccessError::invalid(format!(
                "This reader cannot select a tag whose EPC has more than {longest} words."
            )));
        }
        Ok(())
    }

    /// Adds the PC to the mask, against a look-alike. Each PC that the tag may store is tried.
    async fn narrow_by_pc(&mut self, reported: Pc, sightings: usize) -> Result<(), AccessError> {
        for pc in stored_pcs(reported) {
            let narrowed = self.survey(Some(self.pc_mask(pc)), sightings).await?;
            if narrowed.is_complete {
                let look_alike = narrowed.others_than(self.identity.epc).next();
                self.choose_selection(SelectBy::PcAndEpc(pc), look_alike);
                break;
            }
        }
        Ok(())
    }

    /// Whether a match is compared with the tag's memory or with what it sends is not known.
    /// The two differ only for a tag with XPC words, so that form is tried second.
    async fn choose_epc_match(&mut self) -> Result<(), AccessError> {
        if self.answers_selection().await? {
            return Ok(());
        }
        let survey = self.survey_with_tag(None, 1).await?;
        if let Some(sent) = survey.heard.get(&self.identity.epc).and_then(with_xpc) {
            self.choose_selection(SelectBy::AsSent(sent), None);
        }
        Ok(())
    }
}

/// The XPC words and the EPC as one. `None` for a tag that sent no XPC word.
fn with_xpc(read: &TagRead) -> Option<Epc> {
    let xpc: Vec<u16> = read.xpc.into_iter().flatten().collect();
    if xpc.is_empty() {
        return None;
    }
    Epc::from_words(&join!(xpc, read.epc.words()))
}

/// A match that is done with a Select passes such tags. A shorter one may still store the rest.
pub(super) fn starts_alike(one: Epc, other: Epc) -> bool {
    let one = one.as_bytes();
    let other = other.as_bytes();
    one.starts_with(other) || other.starts_with(one)
}
