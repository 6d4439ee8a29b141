//! Finding the tag that the user chose, and learning its chip.

use super::{
    error::AccessError,
    identity::Choice,
    read::TRIES,
    select::{BRIEF, THOROUGH},
    tag::{SelectBy, Tag},
    words::PC_WORD,
};
use crate::{
    gen2::{Chip, Password, Pc},
    jobs::{
        census::{Count, Search, count_by_flags, shows_repeats, survey},
        running::watch::Watch,
    },
    reader::{Reader, Selection},
};

/// TIDs are read in these lengths, until one is answered: most have six words, and all have two.
const TID_LENGTHS: [usize; 3] = [6, 4, 2];
/// Each read reaches one of the twins by chance. So many without a new TID end the search for more.
const READS_WITHOUT_NEWS: usize = 8;
const MOST_TWINS_LISTED: usize = 12;
/// A read with no selection reaches the tag by chance, so it gets this many tries for each tag.
const TRIES_PER_TAG: usize = 8;
const MOST_UNSELECTED_TRIES: usize = 240;

const EMPTY_EPC_IN_A_CROWD: &str = "The tag with the empty EPC could not be picked out from the \
    others. Take them out of the field.";

impl<'a> Tag<'a> {
    /// A tag of which nothing has been asked yet.
    pub(super) fn unfound(
        reader: &'a mut dyn Reader,
        choice: &Choice,
        password: Password,
        watch: &Watch,
    ) -> Self {
        Self {
            capabilities: reader.info().capabilities,
            reader,
            identity: choice.identity(),
            password,
            watch: watch.clone(),
            select_by: SelectBy::Epc,
            look_alike: None,
            is_singulated: false,
        }
    }

    /// Identifies the tag and chooses how to select it. Nothing is changed.
    pub(super) async fn find(
        reader: &'a mut dyn Reader,
        choice: &Choice,
        password: Password,
        watch: &Watch,
    ) -> Result<Self, AccessError> {
        let mut tag = Self::unfound(reader, choice, password, watch);
        if !watch.proceed(0.0, "Finding the tag") {
            return Err(AccessError::Cancelled);
        }

        let is_new = matches!(choice, Choice::Listed { .. });
        let mut is_only_one_with_epc = false;
        if is_new && tag.identity.chip.unique().is_none() {
            tag.identify().await?;
            is_only_one_with_epc = tag.survey_twins().await?;
        }
        tag.reacquire_if_lost().await?;
        if tag.select_by_tid().await? {
            // It has no clone and no twin, so nothing else can pass the mask.
            tag.is_singulated = is_only_one_with_epc;
        } else {
            tag.select_by_epc(THOROUGH).await?;
            tag.rule_out_twins_for_reading().await?;
        }
        tag.read_stored_pc().await?;
        Ok(tag)
    }

    /// Learns the TID of a tag that is known by its EPC.
    pub(super) async fn identify(&mut self) -> Result<(), AccessError> {
        let expected = self.identity.chip.clone();
        let is_empty = self.identity.epc.is_empty();
        self.check_selectable()?;
        if !is_empty {
            self.select_by_epc(BRIEF).await?;
        }
        let reported = if is_empty || self.look_alike.is_some() {
            self.chip_from_inventory().await?
        } else {
            None
        };
        self.identity.chip = match reported {
            Some(chip) => chip,
            None if is_empty && self.takes_masks() => self.chip_of_empty_epc().await?,
            None => self.read_chip(&self.selection()).await?,
        };
        let mut words = self.identity.chip.tid().iter().zip(expected.tid());
        if words.any(|(found, expected)| found != expected) {
            return Err(AccessError::Replaced);
        }
        Ok(())
    }

    /// For a tag that no mask on its EPC singles out.
    async fn chip_from_inventory(&mut self) -> Result<Option<Chip>, AccessError> {
        if !self.capabilities.reports_tid || !self.takes_masks() {
            return Ok(None);
        }
        let own = self.identity.epc;
        let search = Search {
            filter: None,
            with_tid: true,
            is_sought: &|epc| *epc == own,
            sightings: 1,
        };
        let survey = survey(self.reader, &self.watch, search).await?;
        let tid = survey.heard.get(&own).and_then(|read| read.tid);
        Ok(tid.map(|tid| Chip::from_tid(&tid.words())))
    }

    /// A tag whose PC gives no length can be selected by that. One that distrusts its memory still
    /// stores a length, and can only be come upon by reading whichever tag answers.
    async fn chip_of_empty_epc(&mut self) -> Result<Chip, AccessError> {
        let zero_length = self.epc_mask(self.identity.epc);
        if self.survey(Some(zero_length), 1).await?.is_complete {
            return self.read_chip(&self.selection()).await;
        }
        let tags = self.survey_with_tag(None, 1).await?.heard.len();
        for _ in 0..(TRIES_PER_TAG * tags).min(MOST_UNSELECTED_TRIES) {
            self.check_cancelled()?;
            for answer in self.read_tids(&Selection::Anyone, TID_LENGTHS[0]).await? {
                let is_this_tag = match answer.epc {
                    Some(epc) => epc.is_empty(),
                    None => tags == 1,
                };
                if is_this_tag {
                    return Ok(Chip::from_tid(&answer.tid));
                }
            }
        }
        Err(AccessError::invalid(EMPTY_EPC_IN_A_CROWD))
    }

    /// The TID comes whole from one read, so that it cannot be pieced together from two tags.
    pub(super) async fn read_chip(&mut self, selection: &Selection) -> Result<Chip, AccessError> {
        for words in TID_LENGTHS {
            let Some(tid) = self.read_own_tid(selection, words).await? else {
                continue;
            };
            let chip = Chip::from_tid(&tid);
            let longer = match chip.serial_words() {
                Some(serial) if serial.end > words => {
                    self.read_own_tid(selection, serial.end).await?
                }
                _ => None,
            };
            return Ok(longer.map_or(chip, |tid| Chip::from_tid(&tid)));
        }
        self.check_cancelled()?;
        let is_heard = self.survey(None, 1).await?.is_complete;
        Err(if is_heard {
            AccessError::NoAccess
        } else {
            AccessError::NoAnswer
        })
    }

    async fn read_own_tid(
        &mut self,
        selection: &Selection,
        words: usize,
    ) -> Result<Option<Vec<u16>>, AccessError> {
        let own = self.identity.epc;
        for _ in 0..TRIES {
            self.check_cancelled()?;
            let answers = self.read_tids(selection, words).await?;
            if let Some(answer) = answers.into_iter().find(|answer| answer.is_from(own)) {
                return Ok(Some(answer.tid));
            }
        }
        Ok(None)
    }

    /// Lists the tags that share the EPC, so that the user knows which one is on show. That matters
    /// only where this one can be selected by its TID. Says whether there is certainly none.
    pub(super) async fn survey_twins(&mut self) -> Result<bool, AccessError> {
        let own = self.identity.epc;
        if !self.takes_masks() || self.identity.chip.unique().is_none() {
            return Ok(false);
        }
        let alike = self.alike();
        let filter = (!own.is_empty()).then(|| self.epc_mask(own));
        let repeats = shows_repeats(self.reader, &self.watch, &alike, filter).await?;
        let is_repeated = repeats.ok_or(AccessError::NoAnswer)?;
        let may_merge = self.capabilities.limits.may_merge_twins;
        if !is_repeated && !may_merge {
            return Ok(true);
        }
        if !own.is_empty() && self.look_alike.is_none() {
            self.list_twins().await?;
        }
        if self.identity.twins > 0 || !is_repeated {
            return Ok(false);
        }
        let count = count_by_flags(self.reader, &self.watch, &alike).await?;
        if count == Count::Several {
            self.identity.twins = 1;
            self.identity.may_have_copy = true;
        }
        Ok(count == Count::One)
    }

    async fn list_twins(&mut self) -> Result<(), AccessError> {
        let mut reads_left = READS_WITHOUT_NEWS;
        while reads_left > 0 && self.identity.twins < MOST_TWINS_LISTED {
            reads_left -= 1;
            let chip = self.read_chip(&self.selection()).await?;
            // A read that was cut short gives the start of a TID that is known already.
            let is_same = |known: &Chip| known.tid().starts_with(chip.tid());
            if !is_same(&self.identity.chip) && !self.identity.twin_chips.iter().any(is_same) {
                self.identity.twin_chips.push(chip);
                self.identity.twins += 1;
                reads_left = READS_WITHOUT_NEWS;
            }
        }
        Ok(())
    }

    /// The PC that a reader reports may differ from the one that the tag holds, so it is read.
    pub(super) async fn read_stored_pc(&mut self) -> Result<(), AccessError> {
        let (bank, at) = PC_WORD;
        match self.read_if_readable(bank, at.into(), 1).await? {
            Some(words) => self.identity.pc = Pc(words[0]),
            // A chip that distrusts the word may refuse to give it.
            None if self.identity.epc.is_empty() => {
                self.identity.pc = self.identity.pc.with_epc_words(0)
            }
            None => return Err(AccessError::NoAccess),
        }
        Ok(())
    }
}
