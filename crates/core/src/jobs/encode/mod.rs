//! Writing a batch of EPCs onto tags that are presented one after another.
//!
//! The intent is recorded before each write. From then on the EPC belongs to that tag, whatever
//! happens, until reading has shown that none of it was written.

mod log;
mod plan;

use std::collections::HashSet;

pub use log::{Record, State};
pub use plan::Plan;

use super::{
    access::{AccessError, Choice, Identity, Method, Tag, Words, with_tag},
    inventory::{Census, census, keep_highest},
    watch::Watch,
};
use crate::{
    gen2::{Area, Bank, Epc, Lock, LockAction, Password},
    reader::{Reader, ReaderError},
    units::Timestamp,
};

/// How many rounds must agree that there is one new tag.
const LOOKS: usize = 3;

/// Where records are kept across a reload.
pub trait Journal {
    fn now(&self) -> Timestamp;

    /// Returns once the record at this position of the log is safely stored.
    fn store(
        &mut self,
        position: usize,
        record: &Record,
    ) -> impl Future<Output = Result<(), String>>;
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    NoNewTag,
    /// This many new tags are in the field.
    Crowded(usize),
    /// The tag in the field has been dealt with, and is to be taken away.
    TakeAway,
    /// The tag's TID is in the log with this EPC, though it holds another.
    EncodedBefore(Epc),
    /// A tag was seen, but could not be singled out.
    Elusive(AccessError),
    Attempted(Record),
    /// Every EPC is on a tag.
    Finished,
    /// The only EPCs left are kept for unfinished tags, and this is not one of them.
    NothingLeft,
    NotRecorded(String),
}

pub struct Encoder {
    plan: Plan,
    log: Vec<Record>,
    /// The tag that last failed. It is not tried again until it has left the field.
    resting: Option<Identity>,
}

impl Encoder {
    pub fn new(plan: Plan, log: Vec<Record>) -> Self {
        Self {
            plan,
            log,
            resting: None,
        }
    }

    fn epcs(&self, wanted: impl Fn(State) -> bool) -> HashSet<Epc> {
        self.log
            .iter()
            .filter(|record| wanted(record.state))
            .map(|record| record.new_epc)
            .collect()
    }

    /// The plan's EPCs that no tag has been given.
    pub fn unused(&self) -> impl Iterator<Item = Epc> {
        let taken = self.epcs(|state| state != State::Failed);
        self.plan
            .epcs()
            .iter()
            .copied()
            .filter(move |epc| !taken.contains(epc))
    }

    /// Looks at the field once, and encodes the new tag if there is exactly one.
    pub async fn step(
        &mut self,
        reader: &mut dyn Reader,
        watch: &Watch,
        journal: &mut impl Journal,
    ) -> Result<Step, ReaderError> {
        let done = self.epcs(|state| state == State::Done);
        if self.plan.epcs().iter().all(|epc| done.contains(epc)) {
            return Ok(Step::Finished);
        }
        let mut new = Census::new();
        for _ in 0..LOOKS {
            let seen = ReaderError::unless_passing(census(reader, None).await)?.unwrap_or_default();
            keep_highest(
                &mut new,
                seen.into_iter().filter(|(name, _)| !done.contains(&name.1)),
            );
            if new.is_empty() {
                self.resting = None;
                return Ok(Step::NoNewTag);
            }
        }
        let (1, Some(&(_, epc))) = (new.values().sum(), new.keys().next()) else {
            return Ok(Step::Crowded(new.values().sum()));
        };
        if watch.is_cancelled() {
            return Ok(Step::NoNewTag);
        }
        // Once begun, a tag is finished even if the user stops the batch.
        let (choice, uncancelled) = (
            Choice::Listed {
                epc,
                tid: Vec::new(),
            },
            Watch::default(),
        );
        match with_tag(reader, &choice, Password::ZERO, &uncancelled, async |tag| {
            self.encode(tag, journal).await
        })
        .await
        {
            Err(AccessError::Reader(error)) if error.is_fatal() => Err(error),
            outcome => Ok(outcome.unwrap_or_else(Step::Elusive)),
        }
    }

    async fn encode(&mut self, tag: &mut Tag<'_>, journal: &mut impl Journal) -> Step {
        let found = tag.identity().clone();
        let (tid, tid_is_unique) = (found.chip.tid_hex(), found.chip.serial().is_some());
        if found.twins > 0 {
            return Step::Crowded(found.twins + 1);
        } else if self
            .resting
            .as_ref()
            .is_some_and(|resting| (&resting.chip, resting.epc) == (&found.chip, found.epc))
        {
            return Step::TakeAway;
        }
        let is_this_tag = |record: &Record| {
            record.state != State::Failed
                && record.tid == tid
                && (tid_is_unique || record.new_epc == found.epc)
        };
        let position = self
            .log
            .iter()
            .position(is_this_tag)
            .unwrap_or(self.log.len());
        let resumed = position < self.log.len();
        if !resumed {
            let Some(new_epc) = self.unused().next() else {
                return Step::NothingLeft;
            };
            let intent = Record {
                tid,
                tid_is_unique,
                old_epc: found.epc,
                new_epc,
                time_ms: journal.now().0,
                state: State::Open,
                note: String::new(),
            };
            if let Err(why) = journal.store(position, &intent).await {
                return Step::NotRecorded(why);
            }
            self.log.push(intent);
        }
        let record = &mut self.log[position];
        if record.state == State::Done {
            return Step::EncodedBefore(record.new_epc);
        }
        let mut touched = resumed;
        (record.state, record.note) =
            match write_all(tag, &self.plan, &record.new_epc, resumed, &mut touched).await {
                Ok(()) => (State::Done, String::new()),
                Err(error) => (
                    if touched { State::Open } else { State::Failed },
                    error.to_string(),
                ),
            };
        record.time_ms = journal.now().0;
        self.resting = (record.state != State::Done).then(|| tag.identity().clone());
        journal
            .store(position, record)
            .await
            .map_or_else(Step::NotRecorded, |()| Step::Attempted(record.clone()))
    }
}

/// Sets `touched` as soon as any word of the EPC may have changed.
async fn write_all(
    tag: &mut Tag<'_>,
    plan: &Plan,
    epc: &Epc,
    resumed: bool,
    touched: &mut bool,
) -> Result<(), AccessError> {
    let words = |bank, at: u16, data: &[u16]| {
        (at..=u16::MAX)
            .map(|at| (bank, at))
            .zip(data.iter().copied())
            .collect::<Words>()
    };
    if let Some(password) = plan.password.filter(|_| resumed) {
        tag.use_if_accepted(password).await?;
    }
    tag.write(&words(Bank::User, 0, &plan.user_data), Method::Words)
        .await
        .error
        .map_or(Ok(()), Err)?;
    let written = tag.write_epc(epc).await;
    *touched |= !written.undo().is_empty() || written.error.is_none();
    written.error.map_or(Ok(()), Err)?;
    let Some(password) = plan.password else {
        return Ok(());
    };
    tag.write(&words(Bank::Reserved, 2, &password.words()), Method::Words)
        .await
        .error
        .map_or(Ok(()), Err)?;
    tag.use_if_accepted(password).await?;
    let areas = [
        Some(Area::Epc),
        (!plan.user_data.is_empty()).then_some(Area::User),
        Some(Area::AccessPassword),
    ];
    for area in areas.into_iter().flatten().filter(|_| plan.lock) {
        tag.lock(Lock {
            area,
            action: LockAction::Lock,
        })
        .await?;
    }
    Ok(())
}
