//! The tags that have been read, and what of them is on show.
//!
//! Reads go into the stocktake without touching a signal. A loop on animation frames then tells
//! the views, so their cost does not depend on the read rate.

mod arranging;
mod collapse;
mod export;
mod painting;
mod tids;
mod trend;
mod view;

use std::collections::VecDeque;

use backscatter_core::{
    gen2::Epc,
    jobs::{
        stocktake::{Batch, Stocktake},
        tally::Tally,
    },
    reader::{Event, ReaderError, TagRead},
    units::{Dbm, Timestamp},
};
use leptos::{prelude::*, task::spawn_local};

use self::{
    arranging::Sorting,
    collapse::Collapses,
    trend::Trend,
    view::{Arranged, View},
};
pub use self::{
    collapse::{Alarm, Ending},
    trend::Sample,
};
use super::{connection::Connection, jobs::Jobs, leak, notices::Notices};
use crate::browser::time::now;

/// How far back the levels of the tag that is being located are kept.
const TRACE_MS: u64 = 30_000;

/// What each read changes. No view is told of a change here until the next painting.
#[derive(Default)]
struct Live {
    stock: Stocktake,
    is_unpainted: bool,
    is_unsorted: bool,
    /// The tag that is being located, and its latest levels.
    located: Option<Epc>,
    trace: VecDeque<(Timestamp, Dbm)>,
}

impl Live {
    fn record(&mut self, read: TagRead, at: Timestamp) {
        if let Some(level) = read.rssi
            && self.located == Some(read.epc)
        {
            self.trace.push_back((at, level));
            let is_old = |(then, _): &mut (Timestamp, Dbm)| then.0 + TRACE_MS < at.0;
            while self.trace.pop_front_if(is_old).is_some() {}
        }
        self.stock.record(read, at);
        self.is_unpainted = true;
        self.is_unsorted = true;
    }
}

/// The inventory of the workspace that is on show.
pub struct Inventory {
    connection: &'static Connection,
    jobs: &'static Jobs,
    notices: &'static Notices,
    live: StoredValue<Live>,
    pub view: View,
    pub arranged: RwSignal<Arranged>,
    sorting: StoredValue<Sorting>,
    pub collapses: Collapses,
    /// The time of the latest painting.
    pub painted: RwSignal<Timestamp>,
    /// Changes when positions come to mean other rows.
    pub edition: RwSignal<u32>,
    pub trend: Trend,
    /// Those of which the running inventory has already told.
    missing_antennas: StoredValue<Vec<u8>>,
}

impl Inventory {
    pub fn new(jobs: &'static Jobs, notices: &'static Notices) -> &'static Self {
        let connection = jobs.connection;
        let inventory = leak(Self {
            connection,
            jobs,
            notices,
            live: StoredValue::default(),
            view: View::default(),
            arranged: RwSignal::default(),
            sorting: StoredValue::default(),
            collapses: Collapses::default(),
            painted: RwSignal::default(),
            edition: RwSignal::default(),
            trend: Trend::default(),
            missing_antennas: StoredValue::default(),
        });
        Effect::new(move || {
            inventory.edition.track();
            inventory.arrange();
        });
        inventory.restart_the_rate_watch_on_changes();
        Effect::new(move || {
            connection.is_running.track();
            inventory.missing_antennas.write_value().clear();
        });
        spawn_local(inventory.keep_painting());
        inventory
    }

    /// Takes what the reader reports.
    pub fn take(&self, event: Event) {
        match event {
            Event::Tag(read) => self.live.write_value().record(read, now()),
            Event::AntennaMissing(antenna) => self.report_missing(antenna),
            Event::Trouble(refusal) => self.notices.fail(refusal, refusal.remedy),
            _ => {}
        }
    }

    /// The reader reports a missing antenna at every pass, and the user is told once.
    fn report_missing(&self, antenna: u8) {
        let mut missing = self.missing_antennas.write_value();
        if missing.contains(&antenna) {
            return;
        }
        missing.push(antenna);
        let sentence = |&antenna| ReaderError::AntennaMissing(antenna).to_string();
        let sentences: Vec<_> = missing.iter().map(sentence).collect();
        let remedy = ReaderError::AntennaMissing(antenna).remedy();
        self.notices.fail(sentences.join(" "), remedy);
    }

    /// Asks the stocktake something. Whoever calls this is run again at each painting.
    pub fn read<T>(&self, ask: impl FnOnce(&Stocktake) -> T) -> T {
        self.painted.track();
        self.read_untracked(ask)
    }

    /// Asks the stocktake something, once.
    pub fn read_untracked<T>(&self, ask: impl FnOnce(&Stocktake) -> T) -> T {
        ask(&self.live.read_value().stock)
    }

    /// Changes the stocktake other than by a read, and has the table drawn anew.
    pub fn change<T>(&self, change: impl FnOnce(&mut Stocktake) -> T) -> T {
        let result = change(&mut self.live.write_value().stock);
        self.edition.update(|edition| *edition += 1);
        self.painted.set(now());
        result
    }

    /// Does a little of the work of `next_batch`, and says whether that has none left to do.
    pub fn prepare_batch(&self) -> bool {
        self.live.write_value().stock.prepare_batch()
    }

    /// What has changed since the last call, for storing.
    pub fn next_batch(&self) -> Option<Batch> {
        self.live.write_value().stock.next_batch()
    }

    /// Puts another stocktake on show, under the same expected list, and returns the former one.
    pub fn swap(&self, mut stock: Stocktake) -> Stocktake {
        self.trend.restart();
        self.change(|former| {
            stock.set_list(former.set_list(None));
            std::mem::replace(former, stock)
        })
    }

    /// Forgets the tags, and offers to bring them back.
    pub fn clear(&'static self) {
        let former = self.change(|stock| stock.replace(Tally::default()));
        self.trend.restart();
        if former.rows().is_empty() {
            return;
        }
        let news = format!("Cleared {} tags.", former.rows().len());
        let undo = move || self.change(|stock| stock.bring_back(former.clone()));
        self.notices.offer_undo(news, undo);
    }

    /// Begins to keep the levels of this tag's reads, or with `None` ends that.
    pub fn locate(&self, epc: Option<Epc>) {
        let live = &mut *self.live.write_value();
        live.located = epc;
        live.trace = VecDeque::new();
    }

    /// The located tag's latest levels, oldest first.
    pub fn trace(&self) -> Vec<(Timestamp, Dbm)> {
        self.painted.track();
        self.live.read_value().trace.iter().copied().collect()
    }
}
