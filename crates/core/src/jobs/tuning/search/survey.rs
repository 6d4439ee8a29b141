//! The search's first stage: what is in the field, and which of the wanted tags can be heard.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    AS_IT_IS, STRAY_TIME, SURVEY, Searching,
    bench::{Stage, Until},
    knobs::{Candidate, Q},
    race::{LONGEST_PATIENCE, patience_after},
};
use crate::{
    gen2::{Epc, Session},
    jobs::{list::List, tuning::hearing::Hearing},
    reader::ReaderError,
};

/// A crowd gets no word through too few slots, and so looks like a small field. These are tried
/// until the tags are heard again and again, which shows that there are no more.
const WIDE_QS: [u8; 2] = [7, 10];
const READS_A_TAG_IN_A_SMALL_FIELD: u64 = 2;

/// Without a list, a tag is a stray if the usual tag is read this many times as often.
const RARITY_OF_A_STRAY: u64 = 4;
/// With fewer reads of the usual tag, chance would decide that.
const FEWEST_TELLING_READS: u64 = 8;

impl Searching<'_> {
    /// Sets the goal, and a first candidate that reaches it.
    pub(super) async fn survey(&mut self) -> Result<(), ReaderError> {
        let present = self.bench.knobs.present;
        self.best.dbm = self.highest_power().await?;
        if present.dbm <= self.best.dbm {
            self.look(AS_IT_IS, present).await?;
        }

        self.best.session = present.session.and(Some(Session::S0));
        if self.best != present {
            self.look(SURVEY, self.best).await?;
        }
        self.widen_q().await?;
        self.take_census(self.best).await?;
        self.reach_farther().await?;

        self.bench.goal = match &self.search.expected {
            Some(list) => self
                .heard()
                .into_iter()
                .filter(|epc| list.expects(epc))
                .collect(),
            None => self.steady_tags(),
        };
        let times = self
            .bench
            .hearings()
            .filter_map(|hearing| self.bench.time_to_all(hearing));
        self.patience = times.min().map_or(LONGEST_PATIENCE, patience_after);
        self.report_unheard()
    }

    async fn look(&mut self, stage: Stage, candidate: Candidate) -> Result<Hearing, ReaderError> {
        let hearing = self
            .bench
            .run(stage, candidate, STRAY_TIME, Until::TimeIsUp)
            .await?;
        Ok(hearing.unwrap_or_default())
    }

    /// In the session in which tags rest longest, so that the weak ones get their turn.
    async fn take_census(&mut self, candidate: Candidate) -> Result<Hearing, ReaderError> {
        let has_s2 = self.bench.knobs.sessions.contains(&Session::S2);
        let candidate = Candidate {
            session: if has_s2 {
                Some(Session::S2)
            } else {
                candidate.session
            },
            ..candidate
        };
        let hearing = self
            .bench
            .run(SURVEY, candidate, LONGEST_PATIENCE, Until::NoNewTag)
            .await?;
        Ok(hearing.unwrap_or_default())
    }

    fn heard(&self) -> BTreeSet<Epc> {
        self.bench
            .hearings()
            .flat_map(|hearing| hearing.tags.keys().copied())
            .collect()
    }

    async fn widen_q(&mut self) -> Result<(), ReaderError> {
        let Some(Q::Fixed(present)) = self.best.q else {
            return Ok(());
        };
        let mut most_reads = self
            .bench
            .hearings()
            .last()
            .map_or(0, |hearing| hearing.reads);
        for q in WIDE_QS.into_iter().filter(|&q| q > present) {
            let wide = Candidate {
                q: Some(Q::Fixed(q)),
                ..self.best
            };
            let hearing = self.look(SURVEY, wide).await?;
            if hearing.reads > READS_A_TAG_IN_A_SMALL_FIELD * hearing.tags.len() as u64 {
                self.best.q = Some(Q::fitting(self.heard().len(), 0));
                break;
            }
            if hearing.reads > most_reads {
                most_reads = hearing.reads;
                self.best = wide;
            }
        }
        self.bench.roomy_q = self.best.q;
        Ok(())
    }

    /// Where listed tags are unheard, another link profile may reach them.
    async fn reach_farther(&mut self) -> Result<(), ReaderError> {
        let Some(list) = &self.search.expected else {
            return Ok(());
        };
        let first = self.best;
        let mut most = entries_among(list, self.heard().iter());
        for choice in &self.bench.knobs.profiles {
            let candidate = Candidate {
                profile: Some(choice.code),
                ..first
            };
            if most == list.entries().len() || candidate == first {
                continue;
            }
            let hearing = self.take_census(candidate).await?;
            let found = entries_among(list, hearing.tags.keys());
            if found > most {
                most = found;
                self.best = candidate;
            }
        }
        Ok(())
    }

    /// A reflection reaches a distant tag now and then, and no setting should be chosen for that.
    fn steady_tags(&self) -> BTreeSet<Epc> {
        let mut reads: BTreeMap<Epc, u64> = BTreeMap::new();
        for (epc, heard) in self.bench.hearings().flat_map(|hearing| &hearing.tags) {
            *reads.entry(*epc).or_default() += heard.reads;
        }
        let mut counts: Vec<u64> = reads.values().copied().collect();
        counts.sort_unstable();
        let usual = counts.get(counts.len() / 2).copied().unwrap_or(0);
        reads.retain(|_, own| usual < FEWEST_TELLING_READS || *own * RARITY_OF_A_STRAY > usual);
        reads.into_keys().collect()
    }

    fn report_unheard(&mut self) -> Result<(), ReaderError> {
        if self.bench.goal.is_empty() {
            let which = if self.search.expected.is_some() {
                "No tag of the expected list"
            } else {
                "No tag"
            };
            return Err(ReaderError::Invalid(format!(
                "{which} answered at the highest power allowed, so there is nothing to compare."
            )));
        }
        if let Some(list) = &self.search.expected {
            let unheard = list.entries().len() - entries_among(list, self.bench.goal.iter());
            if unheard > 0 {
                self.remarks.push(format!(
                    "Expected tags that never answered, even at the highest power allowed: \
                     {unheard}. The settings are chosen for the others."
                ));
            }
        }
        Ok(())
    }
}

fn entries_among<'a>(list: &List, epcs: impl Iterator<Item = &'a Epc>) -> usize {
    BTreeSet::from_iter(epcs.filter_map(|epc| list.position_of(epc))).len()
}
