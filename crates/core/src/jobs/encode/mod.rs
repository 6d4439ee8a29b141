//! Writing a batch of EPCs onto tags that are presented one after another.
//!
//! The intent is recorded before each write. From then on the EPC belongs to that tag, whatever
//! happens, until reading has shown that none of it was written.

mod allotment;
mod index;
mod log;
mod one_tag;
mod plan;
mod power;
mod scans;

use std::time::Duration;

use self::{index::Index, one_tag::Progress, power::WritePower};
use crate::{
    gen2::{Epc, Password},
    jobs::{
        access::{AccessError, Choice, Identity, Tag, with_tag},
        census::{Search, survey},
        running::{undo::Undo, watch::Watch},
    },
    reader::{Reader, ReaderError},
    units::Timestamp,
};

pub use allotment::Allotment;
pub use log::{Record, State};
pub use plan::Plan;
pub use scans::Scans;

/// How often a new tag must be heard before it counts as the only one.
const SIGHTINGS: usize = 4;
/// How often a batch that waits for a barcode looks for one.
const SCAN_CHECK_EVERY: Duration = Duration::from_millis(50);

/// Where records are kept across a reload.
pub trait Journal {
    /// The time to put in a record.
    fn now(&self) -> Timestamp;

    /// Returns once the record at this position of the log is safely stored. If it fails, no tag is
    /// written.
    fn store(
        &mut self,
        position: usize,
        record: &Record,
    ) -> impl Future<Output = Result<(), String>>;
}

/// What one survey of the field came to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// No tag in the field is waiting to be encoded.
    NoNewTag,
    /// This many new tags are in the field.
    Crowded(usize),
    /// The tag in the field has been dealt with, and is to be taken away.
    TakeAway,
    /// The tag's TID is in the log with this EPC, though it holds another.
    EncodedBefore(Epc),
    /// A tag was seen, but could not be singled out.
    Elusive(AccessError),
    /// A tag was worked on, with this result.
    Attempted(Record),
    /// Every EPC is on a tag.
    Finished,
    /// The only EPCs left are kept for unfinished tags, and this is not one of them.
    NothingLeft,
    /// The journal could not store a record, for this reason. The batch must not go on.
    NotRecorded(String),
    /// Nothing is written until the next barcode has been scanned.
    AwaitsScan,
    /// The barcode that was scanned has this EPC, which the log has on a tag already.
    ScannedBefore(Epc),
}

/// Gives each tag that is presented the next EPC of a plan, and none twice.
pub struct Encoder {
    plan: Plan,
    log: Vec<Record>,
    index: Index,
    allotment: Allotment,
    scans: Scans,
    /// The tag that last failed. It is not tried again until it has left the field.
    last_failed: Option<Identity>,
}

impl Encoder {
    /// `log` holds the records that are stored already, so that a batch can go on after a reload.
    pub fn new(plan: Plan, log: Vec<Record>) -> Self {
        Self {
            index: Index::of(&log),
            allotment: Allotment::new(&plan, &log),
            scans: Scans::default(),
            plan,
            log,
            last_failed: None,
        }
    }

    /// The way to give it EPCs, if its plan is [`Plan::from_scanner`].
    pub fn scans(&self) -> Scans {
        self.scans.clone()
    }

    /// Goes over to the latest scan. It returns a step if that leaves nothing to write.
    fn follow_scans(&mut self) -> Option<Step> {
        if let Some(scan) = self.scans.take() {
            self.plan.epcs = Vec::from_iter(scan);
            self.allotment.replan(&self.plan);
            self.last_failed = None;
            if let Some(epc) = scan.filter(|epc| self.allotment.is_done(epc)) {
                return Some(Step::ScannedBefore(epc));
            }
        }
        self.allotment.is_complete().then_some(Step::AwaitsScan)
    }

    /// The plan's EPCs that no tag has been given.
    pub fn unused(&self) -> impl Iterator<Item = Epc> {
        self.allotment.unused()
    }

    /// Takes step after step at the plan's write power, and shows each. It ends with the batch, on
    /// a cancel or when a record cannot be stored, and puts the power back.
    pub async fn run(
        &mut self,
        reader: &mut dyn Reader,
        undo: &Undo,
        watch: &Watch,
        journal: &mut impl Journal,
        show: &mut dyn FnMut(Step),
    ) -> Result<(), ReaderError> {
        let steps = async {
            let mut power = None;
            if let Some(dbm) = self.plan.write_dbm {
                power = Some(WritePower::set(reader, undo, dbm).await?);
            }
            while !watch.is_cancelled() {
                let step = self.step_at(power.as_mut(), reader, watch, journal).await?;
                let is_last = matches!(step, Step::Finished | Step::NotRecorded(_));
                show(step);
                if is_last {
                    break;
                }
            }
            Ok(())
        };
        let outcome = steps.await;
        undo.finish(reader, outcome).await
    }

    /// Watches the field for up to a second or so, and encodes the new tag if there is exactly one.
    ///
    /// After a cancel no further change goes out, so the tag may be left unfinished. It works at
    /// the reader's present power: only [`Encoder::run`] sets the plan's.
    pub async fn step(
        &mut self,
        reader: &mut dyn Reader,
        watch: &Watch,
        journal: &mut impl Journal,
    ) -> Result<Step, ReaderError> {
        self.step_at(None, reader, watch, journal).await
    }

    async fn step_at(
        &mut self,
        power: Option<&mut WritePower<'_>>,
        reader: &mut dyn Reader,
        watch: &Watch,
        journal: &mut impl Journal,
    ) -> Result<Step, ReaderError> {
        if self.plan.is_scanned
            && let Some(step) = self.follow_scans()
        {
            watch
                .muted()
                .wait(reader, SCAN_CHECK_EVERY, |_| String::new())
                .await?;
            return Ok(step);
        }
        if self.allotment.is_complete() {
            return Ok(Step::Finished);
        }
        let new = match new_epcs(reader, watch, &self.allotment).await {
            Err(ReaderError::Cancelled) => return Ok(Step::NoNewTag),
            new => new?,
        };
        // What was heard at another power may be a tag that lies farther away.
        if let Some(power) = power
            && !new.is_empty()
            && power.set_where_it_differs(reader).await?
        {
            return Ok(Step::NoNewTag);
        }
        let epc = match new[..] {
            [] => {
                self.last_failed = None;
                return Ok(Step::NoNewTag);
            }
            [only] => only,
            _ => return Ok(Step::Crowded(new.len())),
        };

        let choice = Choice::Listed {
            epc,
            tid: Vec::new(),
        };
        let encode = async |tag: &mut Tag<'_>| self.encode(tag, journal).await;
        let outcome = with_tag(reader, &choice, Password::ZERO, &watch.muted(), encode).await;
        match outcome.flatten() {
            Ok(step) => Ok(step),
            Err(AccessError::Reader(error)) if error.is_fatal() => Err(error),
            Err(AccessError::Cancelled) => Ok(Step::NoNewTag),
            Err(AccessError::Twins(_)) => Ok(Step::Crowded(2)),
            Err(error) => Ok(Step::Elusive(error)),
        }
    }

    async fn encode(
        &mut self,
        tag: &mut Tag<'_>,
        journal: &mut impl Journal,
    ) -> Result<Step, AccessError> {
        let found = tag.identity().clone();
        if found.twins > 0 {
            return Ok(Step::Crowded(found.twins + 1));
        }
        let is_last_failed =
            |last_failed: &Identity| last_failed.chip == found.chip && last_failed.epc == found.epc;
        if self.last_failed.as_ref().is_some_and(is_last_failed) {
            return Ok(Step::TakeAway);
        }

        // The tag may belong to a barcode that was scanned while it was being found.
        if self.scans.is_waiting() {
            return Ok(Step::NoNewTag);
        }
        let tid_is_unique = tag.has_own_serial();
        let earlier = self.index.find(&self.log, &found, tid_is_unique);
        let position = earlier.unwrap_or(self.log.len());
        let mut record = match self.log.get(position) {
            // One that has lost its EPC since is given the same again.
            Some(record) if record.state == State::Done && !found.epc.is_empty() => {
                return Ok(Step::EncodedBefore(record.new_epc));
            }
            // The user takes it for the item that was scanned, and it is another's.
            Some(record) if self.plan.is_scanned && self.plan.epcs != [record.new_epc] => {
                return Ok(Step::EncodedBefore(record.new_epc));
            }
            Some(record) => record.clone(),
            None => match self.unused().next() {
                Some(new_epc) => Record::intent(&found, tid_is_unique, new_epc, journal.now()),
                None => return Ok(Step::NothingLeft),
            },
        };
        // An unfinished tag may have been given the password already.
        if let Some(password) = self.plan.password
            && earlier.is_some()
        {
            tag.use_if_accepted(password).await?;
        }

        let mut progress = Progress::default();
        let outcome = match one_tag::check(tag, &self.plan, &record.new_epc).await {
            Err(error @ AccessError::Invalid(_)) => Err(error),
            Err(error) => return Err(error),
            Ok(()) => {
                record.state = State::Open;
                record.note_epc(found.epc);
                if let Err(why) = journal.store(position, &record).await {
                    return Ok(Step::NotRecorded(why));
                }
                one_tag::write(tag, &self.plan, &record.new_epc, &mut progress).await
            }
        };

        record.state = match outcome {
            Ok(()) => State::Done,
            Err(_) if earlier.is_some() || progress.has_touched_epc => State::Open,
            Err(_) => State::Failed,
        };
        let trouble = match outcome {
            Ok(()) => String::new(),
            Err(error) => error.to_string(),
        };
        record.note = (trouble + &progress.remarks).trim().into();
        record.note_epc(tag.identity().epc);
        record.time_ms = journal.now().0;
        self.last_failed = (record.state != State::Done).then(|| tag.identity().clone());
        self.keep(position, &record);
        Ok(match journal.store(position, &record).await {
            Ok(()) => Step::Attempted(record),
            Err(why) => Step::NotRecorded(why),
        })
    }

    fn keep(&mut self, position: usize, record: &Record) {
        self.allotment.note(self.log.get(position), record);
        if let Some(kept) = self.log.get_mut(position) {
            kept.clone_from(record);
        } else {
            self.index.add(position, record);
            self.log.push(record.clone());
        }
    }
}

/// The EPCs in the field that the batch has not put there.
async fn new_epcs(
    reader: &mut dyn Reader,
    watch: &Watch,
    allotment: &Allotment,
) -> Result<Vec<Epc>, ReaderError> {
    let is_new = |epc: &Epc| !allotment.is_done(epc);
    let search = Search {
        filter: None,
        with_tid: false,
        is_sought: &is_new,
        sightings: SIGHTINGS,
    };
    let survey = survey(reader, watch, search).await?;
    // A tag that is heard only once or twice is passing by, and could not be written.
    if !survey.is_complete {
        return Ok(Vec::new());
    }
    Ok(survey.heard.into_keys().filter(is_new).collect())
}
