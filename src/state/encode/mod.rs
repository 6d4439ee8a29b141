//! The batch that is being encoded: its form, and its log in storage.

mod form;
mod run;
mod scanning;

use std::ops::Range;

use backscatter_core::{
    jobs::encode::{Allotment, Journal, Plan, Record, Scans, Step},
    units::Timestamp,
};
use leptos::{prelude::*, task::spawn_local};

pub use self::form::{DATES, Form, HIGHEST_FILTER_VALUE, ITEM_FOR_SALE, Source, USUAL_EPC_WORDS};
use super::{
    Local,
    advice::Advice,
    export::{LongTable, TableFormat},
    jobs::Jobs,
    leak,
    notices::Notices,
    storage::{Change, Storage, numbered, stored, to_stored},
};
use crate::browser::time::now;

/// What one workspace holds of encoding.
#[derive(Default)]
pub struct Batch {
    /// The start of its keys in storage.
    prefix: String,
    form: serde_json::Value,
    log: Vec<Record>,
}

/// The Encode page's batch.
pub struct Encode {
    pub jobs: &'static Jobs,
    advice: &'static Advice,
    storage: &'static Storage,
    pub notices: &'static Notices,
    /// The start of the batch's keys in storage. It is empty until a batch has been loaded.
    prefix: StoredValue<String>,
    pub form: Form,
    /// The plan that the user has seen. Any change to the form withdraws it.
    pub previewed: RwSignal<Option<Plan>>,
    pub log: RwSignal<Vec<Record>>,
    /// The previewed plan set against the log.
    pub allotment: RwSignal<Allotment>,
    pub is_running: RwSignal<bool>,
    /// The step that is on show.
    pub step: RwSignal<Option<Step>>,
    /// The way to the running batch, for a scanner.
    scans: Local<Scans>,
    /// What the barcode says whose tag is awaited.
    pub scanned: RwSignal<Option<String>>,
    pub is_silent: RwSignal<bool>,
    /// The browser has declined to promise that it keeps the log.
    pub may_be_evicted: RwSignal<bool>,
    /// For this run, the user has accepted that the log is not stored.
    accepts_unstored_log: StoredValue<bool>,
}

impl Journal for &'static Encode {
    fn now(&self) -> Timestamp {
        now()
    }

    async fn store(&mut self, position: usize, record: &Record) -> Result<(), String> {
        let mut stored = self.storage.commit(vec![self.put(position, record)]).await;
        if self.accepts_unstored_log.get_value() {
            stored = Ok(());
        }
        let log = &mut *self.log.write();
        if let Some(earlier) = log.get_mut(position) {
            // The tag has been written by now, so the page shows that even if storing failed.
            self.allotment.write().note(Some(earlier), record);
            earlier.clone_from(record);
        } else if stored.is_ok() {
            self.allotment.write().note(None, record);
            log.push(record.clone());
        }
        stored
    }
}

impl Encode {
    pub fn new(
        jobs: &'static Jobs,
        advice: &'static Advice,
        storage: &'static Storage,
        notices: &'static Notices,
    ) -> &'static Self {
        let encode = leak(Self {
            jobs,
            advice,
            storage,
            notices,
            prefix: StoredValue::default(),
            form: Form::default(),
            previewed: RwSignal::default(),
            log: RwSignal::default(),
            allotment: RwSignal::default(),
            is_running: RwSignal::default(),
            step: RwSignal::default(),
            scans: Local::new_local(Scans::default()),
            scanned: RwSignal::default(),
            is_silent: RwSignal::default(),
            may_be_evicted: RwSignal::default(),
            accepts_unstored_log: StoredValue::default(),
        });
        Effect::new(move || {
            // The password is not saved, but a change to it withdraws the preview like any other.
            encode.form.password.track();
            let form = encode.form.save();
            encode.previewed.set(None);
            let prefix = encode.prefix.get_value();
            if !prefix.is_empty() {
                storage.save(vec![Change::Put(format!("{prefix}form"), to_stored(form))]);
            }
        });
        encode
    }

    fn log_prefix(&self) -> String {
        format!("{}log/", self.prefix.read_value())
    }

    fn put(&self, position: usize, record: &Record) -> Change {
        let key = numbered(&self.log_prefix(), position);
        Change::Put(key, record.to_json().into())
    }

    /// Reads the batch of the workspace with this name from storage.
    pub async fn load(&self, space: &str) -> Batch {
        let prefix = format!("{space}/encode/");
        let form = self.storage.read_one(&format!("{prefix}form")).await;
        let form = form.and_then(|bytes| self.storage.understood(stored("encoding form", &bytes)));
        let mut log = Vec::new();
        for (_, bytes) in self.storage.read(&format!("{prefix}log/")).await {
            log.extend(self.storage.understood(Record::open(&bytes)));
        }
        Batch {
            prefix,
            form: form.unwrap_or_default(),
            log,
        }
    }

    /// Puts another batch on show, and returns the former one.
    pub fn swap(&self, batch: Batch) -> Batch {
        let former = Batch {
            prefix: self.prefix.get_value(),
            form: untrack(|| self.form.save()),
            log: self.log.get_untracked(),
        };
        self.prefix.set_value(batch.prefix);
        self.form.fill(&batch.form);
        self.log.set(batch.log);
        self.step.set(None);
        former
    }

    /// Shows the plan that the form describes, or says what is wrong with the form.
    pub fn preview(&self) {
        self.notices.clear_failure();
        self.step.set(None);
        let plan = untrack(|| self.form.plan());
        self.previewed.set(self.notices.or_fail(plan));
        self.allot();
    }

    fn allot(&self) {
        if let Some(plan) = &*self.previewed.read_untracked() {
            self.allotment
                .set(Allotment::new(plan, &self.log.read_untracked()));
        }
    }

    /// Hands the user the log as a file.
    pub fn export_log(&'static self, format: TableFormat) {
        let rows = |range: Range<usize>| match self.log.read_untracked().get(range) {
            Some(records) => Ok(Record::sheet(records)),
            None => Err("The log was cleared meanwhile.".into()),
        };
        let count = self.log.read_untracked().len();
        spawn_local(async move {
            self.notices
                .export_long("encoding-log", LongTable { count, rows: &rows }, format)
                .await;
        });
    }

    /// Empties the log after asking, and offers to bring it back.
    pub fn clear_log(&'static self) {
        let text = "The log is what keeps an EPC from going to two tags. \
            Without it, the batch starts again from its first EPC.";
        spawn_local(async move {
            if self.notices.confirm("Clear the log", text, None).await {
                let former = self.log.get_untracked();
                self.replace_log(Vec::new());
                self.notices
                    .offer_undo("Cleared the log.", move || self.bring_back(&former));
            }
        });
    }

    /// Puts records before those that have been logged since they were cleared.
    fn bring_back(&self, former: &[Record]) {
        if self.is_running.get_untracked() {
            return self
                .notices
                .fail("The log cannot be brought back while a batch runs.", "");
        }
        self.replace_log([former, &self.log.get_untracked()].concat());
    }

    fn replace_log(&self, log: Vec<Record>) {
        let mut changes = vec![Change::delete_all(&self.log_prefix())];
        for (position, record) in log.iter().enumerate() {
            changes.push(self.put(position, record));
        }
        self.storage.save(changes);
        self.log.set(log);
        self.allot();
        self.step.set(None);
    }
}
