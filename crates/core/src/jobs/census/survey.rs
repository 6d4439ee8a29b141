//! Listing the EPCs that answer a mask.

use std::{collections::BTreeMap, time::Duration};

use super::{Clock, Listener, every_tag, listen};
use crate::{
    gen2::{Epc, Mask},
    jobs::running::watch::Watch,
    reader::{Cause, Reader, ReaderError, Run, TagRead},
};

/// A search is given up when neither a sought tag nor a new one has been heard for this long.
const PATIENCE: Duration = Duration::from_millis(1200);
/// How many inventories in a row may end in a transient error before they hear a sought tag.
const TRIES: usize = 5;

pub(crate) struct Search<'a> {
    pub filter: Option<Mask>,
    pub with_tid: bool,
    pub is_sought: &'a dyn Fn(&Epc) -> bool,
    /// How often a sought tag must be heard. Every other tag gets about as many chances, so this
    /// sets the risk of missing one.
    pub sightings: usize,
}

#[derive(Default)]
pub(crate) struct Survey {
    /// The latest report of each EPC.
    pub heard: BTreeMap<Epc, TagRead>,
    /// Whether a sought tag was heard as often as was asked.
    pub is_complete: bool,
}

impl Survey {
    pub fn others_than(&self, own: Epc) -> impl Iterator<Item = Epc> {
        self.heard.keys().copied().filter(move |&epc| epc != own)
    }
}

struct Surveyor<'a> {
    search: &'a Search<'a>,
    heard: BTreeMap<Epc, TagRead>,
    reports: BTreeMap<Epc, usize>,
    /// Of the sought tag that has been heard most.
    sightings: usize,
    last_news: Duration,
}

impl Listener for Surveyor<'_> {
    fn hear(&mut self, read: TagRead, at: Duration) {
        let is_sought = (self.search.is_sought)(&read.epc);
        let reports = self.reports.entry(read.epc).or_default();
        *reports += 1;
        if is_sought {
            self.sightings = self.sightings.max(*reports);
        }
        let is_new = self.heard.insert(read.epc, read).is_none();
        if is_sought || is_new {
            self.last_news = at;
        }
    }

    fn has_heard_enough(&self, clock: Clock) -> bool {
        let is_complete = self.sightings >= self.search.sightings;
        let has_used_all_antennas = clock.has_waited(Duration::ZERO, Duration::ZERO);
        (is_complete && has_used_all_antennas) || clock.has_waited(self.last_news, PATIENCE)
    }
}

/// Reads until a sought tag has been heard often enough, or is plainly not there.
pub(crate) async fn survey(
    reader: &mut dyn Reader,
    watch: &Watch,
    search: Search<'_>,
) -> Result<Survey, ReaderError> {
    let mut options = every_tag(search.filter.clone());
    options.with_tid = search.with_tid;
    let mut surveyor = Surveyor {
        search: &search,
        heard: BTreeMap::new(),
        reports: BTreeMap::new(),
        sightings: 0,
        last_news: Duration::ZERO,
    };
    let mut fruitless_tries = 0;
    while fruitless_tries < TRIES {
        let sightings_before = surveyor.sightings;
        surveyor.last_news = Duration::ZERO;
        let error = match listen(reader, watch, &options, Run::UntilStopped, &mut surveyor).await {
            Ok(()) => break,
            Err(error) if error.is_transient() => error,
            Err(error) => return Err(error),
        };
        let has_gained = (sightings_before + 1..=search.sightings).contains(&surveyor.sightings);
        fruitless_tries = if has_gained { 0 } else { fruitless_tries + 1 };
        // The tags would otherwise be blamed for a reader that keeps restarting.
        if fruitless_tries == TRIES && error.cause() == Some(Cause::Restarted) {
            return Err(error);
        }
    }
    Ok(Survey {
        is_complete: surveyor.sightings >= search.sightings,
        heard: surveyor.heard,
    })
}
