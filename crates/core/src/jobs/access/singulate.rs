//! Showing that the selection reaches no tag but the chosen one.

use std::collections::BTreeSet;

use super::{
    error::{AccessError, EPC_ONLY},
    read::{TRIES, TidAnswer},
    select::{THOROUGH, starts_alike},
    tag::{SelectBy, Tag},
};
use crate::{
    gen2::Epc,
    jobs::census::{Alike, Count, count_by_flags, shows_repeats},
    reader::Selection,
};

/// How many rounds must show no second tag. Each can miss one, so their number sets the risk.
const ROUNDS: usize = 8;
/// Enough for a copy of both the EPC and the TID, while nothing suggests that there is one.
const ROUNDS_FOR_A_COPY: usize = 3;
/// Two tags that answer equally well pass this many reads as one once in 16 million times.
const READS_AGAINST_MERGING: usize = 24;
/// The TID words that an inventory reports.
const REPORTED_TID_WORDS: usize = 6;

/// The words of a TID that every chip has.
const SHORTEST_TID: usize = 2;

// Why a twin cannot be told apart. Each completes the sentence of `AccessError::Twins`.
const NO_SERIAL: &str = "its chip has no serial number to select it by";
const HAS_CLONE: &str = "another tag has its TID";
const SAME_TID: &str = "they share their TID too";
const REWRITING_TID: &str = "it has to be selected by its EPC while its TID is written";

const CANNOT_COUNT: &str = "Nothing but its EPC tells this tag from others, and this reader \
    cannot count the tags that have it.";

impl Tag<'_> {
    /// Whether its TID tells it from every other tag that is known.
    pub(crate) fn has_own_serial(&self) -> bool {
        self.identity.chip.unique().is_some() && self.identity.clones.is_empty()
    }

    /// The tags that the present selection would confuse with this one.
    pub(super) fn alike(&self) -> Alike {
        let identity = &self.identity;
        let expects_twins = !self.has_own_serial();
        let is_in_doubt = expects_twins || identity.may_have_copy || identity.twins > 0;
        let unique = identity.chip.unique();
        let tid = unique.filter(|tid| tid.len() >= REPORTED_TID_WORDS);
        let counts_by_tid = self.select_by == SelectBy::Tid && self.capabilities.reports_tid;
        Alike {
            epc: identity.epc,
            tid: tid.filter(|_| counts_by_tid).map(Vec::from),
            rounds: if is_in_doubt {
                ROUNDS
            } else {
                ROUNDS_FOR_A_COPY
            },
            expects_twins,
        }
    }

    /// Enough for reading, since each answer is checked for the tag that gave it.
    pub(super) async fn rule_out_twins_for_reading(&mut self) -> Result<(), AccessError> {
        match self.singulate().await {
            Err(
                AccessError::LookAlike(_) | AccessError::MatchIgnored(_) | AccessError::EmptyEpc,
            ) => Ok(()),
            outcome => outcome,
        }
    }

    /// Refuses if a change would reach any tag but this one.
    pub(super) async fn singulate(&mut self) -> Result<(), AccessError> {
        if self.is_singulated {
            return Ok(());
        }
        if self.reaches_one_tag() {
            self.prove_counted_once().await?;
            if self.select_by != SelectBy::Tid {
                self.prove_tid_is_own().await?;
                self.rule_out_merged_twins().await?;
            }
        } else {
            // Reading has compared the TIDs, so only a copy of this one is left to be counted.
            let was_reached_twice = self.singulate_by_reading().await?;
            if was_reached_twice || !self.has_own_serial() {
                self.prove_counted_once().await?;
            }
        }
        self.refuse_look_alike()?;
        self.is_singulated = true;
        Ok(())
    }

    /// Refuses if the selection is known to pass a tag with another EPC.
    fn refuse_look_alike(&self) -> Result<(), AccessError> {
        if self.selection() == Selection::Anyone {
            return Err(AccessError::EmptyEpc);
        }
        let Some(other) = self.look_alike else {
            return Ok(());
        };
        if self.takes_masks() || starts_alike(other, self.identity.epc) {
            Err(AccessError::LookAlike(other))
        } else {
            Err(AccessError::MatchIgnored(other))
        }
    }

    /// Refuses unless an inventory shows exactly one such tag.
    async fn prove_counted_once(&mut self) -> Result<(), AccessError> {
        let alike = self.alike();
        // Not the mask with the PC: a twin whose PC differs now may have this one's after a write.
        let filter = match self.selection() {
            Selection::Mask(mask) if self.select_by == SelectBy::Tid => Some(mask),
            Selection::Mask(_) => Some(self.epc_mask(alike.epc)),
            _ => None,
        };
        let count = match shows_repeats(self.reader, &self.watch, &alike, filter).await? {
            None => Count::Absent,
            Some(false) => Count::One,
            Some(true) => count_by_flags(self.reader, &self.watch, &alike).await?,
        };
        match count {
            Count::Absent => Err(AccessError::NoAnswer),
            Count::One => Ok(()),
            // An earlier count has shown a second tag, and only a count can show that it has gone.
            Count::Unknown if self.identity.may_have_copy => {
                Err(AccessError::Twins(self.why_twins_matter()))
            }
            // These readers are not known to repeat a tag, so the repeat is taken for a twin.
            Count::Unknown if self.capabilities.limits.matches_one_unnamed_tag => {
                Err(AccessError::Twins(EPC_ONLY))
            }
            // A reader that cannot count would otherwise write no tag at all.
            Count::Unknown if !alike.expects_twins => Ok(()),
            Count::Unknown => Err(AccessError::invalid(CANNOT_COUNT)),
            Count::Several => {
                self.identity.may_have_copy = true;
                Err(AccessError::Twins(self.why_twins_matter()))
            }
        }
    }

    fn why_twins_matter(&self) -> &'static str {
        match self.identity.chip.unique() {
            None => NO_SERIAL,
            Some(_) if !self.identity.clones.is_empty() => HAS_CLONE,
            Some(_) if self.select_by == SelectBy::Tid => SAME_TID,
            Some(_) if self.takes_masks() => REWRITING_TID,
            Some(_) => EPC_ONLY,
        }
    }

    /// The one tag with this EPC may not be the one that had it before.
    pub(super) async fn prove_tid_is_own(&mut self) -> Result<(), AccessError> {
        let own = self.identity.chip.tid().to_vec();
        let mut error = AccessError::NoAnswer;
        for _ in 0..2 * TRIES {
            let answers = self.read_tids(&self.selection(), own.len()).await?;
            let is_under_epc = |answer: &&TidAnswer| answer.is_from(self.identity.epc);
            for answer in answers.iter().filter(is_under_epc) {
                if answer.tid == own {
                    return Ok(());
                }
                error = AccessError::Replaced;
            }
        }
        Err(error)
    }

    /// Where an inventory may show twins as one tag, only their TIDs give them away. Each read
    /// reaches one of them by chance, so it takes many. The short ones reach every chip.
    pub(super) async fn rule_out_merged_twins(&mut self) -> Result<(), AccessError> {
        if !self.capabilities.limits.may_merge_twins || self.look_alike.is_some() {
            return Ok(());
        }
        let own = self.identity.chip.tid().to_vec();
        for words in [own.len(), own.len().min(SHORTEST_TID)] {
            let mut reads = 0;
            let mut misses = 0;
            while reads < READS_AGAINST_MERGING {
                self.check_cancelled()?;
                match self.is_own_tid_read(&own[..words]).await? {
                    Some(true) => {
                        reads += 1;
                        misses = 0;
                    }
                    Some(false) => return Err(AccessError::Twins(self.why_twins_matter())),
                    None if misses + 1 == 2 * TRIES => return Err(AccessError::NoAnswer),
                    None => misses += 1,
                }
            }
        }
        Ok(())
    }

    /// A read under an EPC match reaches the very tags that a change would. Two words reach every
    /// chip; the whole TID shows a twin even when the chosen tag misses that read. Says whether the
    /// reader counted any answer more than once.
    async fn singulate_by_reading(&mut self) -> Result<bool, AccessError> {
        let own = self.identity.chip.tid().to_vec();
        let mut was_reached_twice = false;
        let mut has_seen_own_tid = false;
        let mut rounds = 0;
        let mut misses = 0;
        self.look_alike = None;
        while rounds < ROUNDS {
            self.check_cancelled()?;
            let words = if rounds % 2 == 0 {
                own.len()
            } else {
                own.len().min(SHORTEST_TID)
            };
            let mut answers = self.read_tids(&self.selection(), words).await?;
            let own_epc = self.identity.epc;
            let other = answers.iter().find(|answer| !answer.is_from(own_epc));
            self.look_alike = self.look_alike.or(other.and_then(|answer| answer.epc));
            answers.retain(|answer| answer.is_from(own_epc));

            has_seen_own_tid |= answers.iter().any(|answer| answer.tid == own);
            let has_other_tid = answers.iter().any(|answer| !own.starts_with(&answer.tid));
            if has_other_tid {
                return Err(if has_seen_own_tid {
                    AccessError::Twins(EPC_ONLY)
                } else {
                    AccessError::Replaced
                });
            }
            was_reached_twice |= answers.len() > 1 || answers.iter().any(|answer| answer.times > 1);
            if !answers.is_empty() {
                rounds += 1;
                misses = 0;
            } else if misses + 1 == TRIES {
                return Err(AccessError::NoAnswer);
            } else {
                misses += 1;
            }
        }
        Ok(was_reached_twice)
    }

    /// Refuses EPCs that another tag has, unless this one is selected by its TID. Returns the
    /// EPCs that must not be taken for this tag's afterwards.
    pub(super) async fn prove_unused(
        &mut self,
        epcs: &[Epc],
    ) -> Result<BTreeSet<Epc>, AccessError> {
        if self.select_by == SelectBy::Tid {
            return Ok(BTreeSet::new());
        }
        let survey = self.survey_with_tag(None, THOROUGH).await?;
        let mut bystanders: BTreeSet<_> = survey.others_than(self.identity.epc).collect();
        if let Some(&taken) = epcs.iter().find(|epc| bystanders.contains(epc)) {
            return Err(AccessError::EpcTaken(taken));
        }
        if self.capabilities.limits.matches_one_unnamed_tag {
            // Beside a look-alike, the tag could be neither read back nor restored.
            let is_alike = |other: &&Epc| epcs.iter().any(|&epc| starts_alike(epc, **other));
            if let Some(&look_alike) = bystanders.iter().find(is_alike) {
                return Err(AccessError::LookAlike(look_alike));
            }
        }
        bystanders.extend(&self.identity.clones);
        Ok(bystanders)
    }

    /// An R600 counts operations and not tags, so a count of two may be one tag reached twice.
    /// Singulating again tells which it was.
    pub(super) async fn prove_no_twin_was_hit(&mut self) -> Result<(), AccessError> {
        self.is_singulated = false;
        let check = self.uninterrupted(async |tag| tag.singulate().await);
        match check.await {
            Err(AccessError::Twins(_) | AccessError::Replaced) => {
                Err(AccessError::HitAnother(self.identity.epc))
            }
            _ => Ok(()),
        }
    }
}
