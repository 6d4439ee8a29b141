//! The batch that is being encoded: its form, its log, and the running of it.

use std::collections::BTreeMap;

use backscatter_core::{
    gen2::Password,
    hex,
    jobs::{
        encode::{Encoder, Journal, Plan, Record, State, Step},
        session::Radio,
    },
    reader::Reader,
    units::Timestamp,
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    jobs::{JobContext, Jobs},
    leak,
    notices::Notices,
    storage::{Change, Storage, Trouble, numbered, stored, to_stored},
};
use crate::browser::{audio::beep, database::ask_to_persist, time::now};

#[derive(Default)]
pub struct Form {
    /// 0 is a list of EPCs, 1 a range of serials.
    pub source: RwSignal<usize>,
    pub epcs: RwSignal<String>,
    pub gtin: RwSignal<String>,
    pub prefix_digits: RwSignal<String>,
    pub first_serial: RwSignal<String>,
    pub count: RwSignal<String>,
    pub filter: RwSignal<usize>,
    pub user_data: RwSignal<String>,
    pub sets_password: RwSignal<bool>,
    /// Never stored.
    pub password: RwSignal<String>,
    pub lock: RwSignal<bool>,
}

impl Form {
    fn texts(&self) -> [(&'static str, RwSignal<String>); 6] {
        let Self {
            epcs,
            gtin,
            prefix_digits,
            first_serial,
            count,
            user_data,
            ..
        } = *self;
        [
            ("epcs", epcs),
            ("gtin", gtin),
            ("prefix_digits", prefix_digits),
            ("first_serial", first_serial),
            ("count", count),
            ("user_data", user_data),
        ]
    }

    fn save(&self) -> serde_json::Value {
        let texts: BTreeMap<_, _> = self.texts().map(|(name, text)| (name, text.get())).into();
        serde_json::json!({
            "texts": texts, "source": self.source.get(), "filter": self.filter.get(),
            "sets_password": self.sets_password.get(), "lock": self.lock.get(),
        })
    }

    fn fill(&self, saved: &serde_json::Value) {
        self.texts().into_iter().for_each(|(name, text)| {
            text.set(saved["texts"][name].as_str().unwrap_or_default().into())
        });
        self.source
            .set(saved["source"].as_u64().unwrap_or(0).min(1) as usize);
        self.filter
            .set(saved["filter"].as_u64().unwrap_or(1).min(7) as usize);
        self.sets_password.set(saved["sets_password"] == true);
        self.lock.set(saved["lock"] == true);
        self.password.set(String::new());
    }

    fn plan(&self) -> Result<Plan, String> {
        let number = |text: RwSignal<String>, name| {
            text.read()
                .trim()
                .parse::<u64>()
                .map_err(|_| format!("The {name} must be a whole number."))
        };
        let small = |text, name| {
            number(text, name).map(|number| usize::try_from(number).unwrap_or(usize::MAX))
        };
        let mut plan = match self.source.get() {
            0 => Plan::from_lines(&self.epcs.read())?,
            _ => {
                let prefix = small(self.prefix_digits, "company prefix length")?;
                let first = number(self.first_serial, "first serial")?;
                Plan::from_serials(
                    &self.gtin.read(),
                    prefix,
                    self.filter.get() as u8,
                    first,
                    small(self.count, "number of tags")?,
                )?
            }
        };
        plan.user_data = hex::parse_words(&self.user_data.read())
            .map_err(|why| format!("The user data is not valid: {why}"))?;
        if self.sets_password.get() {
            let password = self.password.read().parse().map_err(|why| {
                format!("The password is not valid: {why} It is never stored, so type it again after a reload.")
            })?;
            plan.password = Some(
                Some(password)
                    .filter(|&password| password != Password::ZERO)
                    .ok_or("A password of zero protects nothing.")?,
            );
            plan.lock = self.lock.get();
        }
        Ok(plan)
    }
}

/// What one workspace holds of encoding.
#[derive(Default)]
pub struct Batch {
    prefix: String,
    form: serde_json::Value,
    log: Vec<Record>,
}

pub struct Encode {
    pub jobs: &'static Jobs,
    storage: &'static Storage,
    notices: &'static Notices,
    prefix: StoredValue<String>,
    pub form: Form,
    /// The plan that the user has seen. Any change to the form withdraws it.
    pub previewed: RwSignal<Option<Plan>>,
    pub log: RwSignal<Vec<Record>>,
    pub is_running: RwSignal<bool>,
    pub step: RwSignal<Option<Step>>,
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
        self.log.update(|log| match log.get_mut(position) {
            Some(earlier) => earlier.clone_from(record),
            None => log.extend(stored.is_ok().then(|| record.clone())),
        });
        stored
    }
}

impl Encode {
    pub fn new(
        jobs: &'static Jobs,
        storage: &'static Storage,
        notices: &'static Notices,
    ) -> &'static Self {
        let encode = leak(Self {
            jobs,
            storage,
            notices,
            prefix: StoredValue::default(),
            form: Form::default(),
            previewed: RwSignal::default(),
            log: RwSignal::default(),
            is_running: RwSignal::default(),
            step: RwSignal::default(),
            is_silent: RwSignal::default(),
            may_be_evicted: RwSignal::default(),
            accepts_unstored_log: StoredValue::default(),
        });
        Effect::new(move || {
            encode.form.password.track();
            let form = encode.form.save();
            let prefix = encode.prefix.get_value();
            encode.previewed.set(None);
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
        Change::Put(
            numbered(&self.log_prefix(), position),
            record.to_json().into(),
        )
    }

    pub async fn load(&self, space: &str) -> Batch {
        let prefix = format!("{space}/encode/");
        let form = self.storage.read(&format!("{prefix}form")).await.pop();
        let form = form
            .and_then(|(_, bytes)| self.storage.understood(stored("encoding form", &bytes)))
            .unwrap_or_default();
        let records = self.storage.read(&format!("{prefix}log/")).await;
        Batch {
            prefix,
            form,
            log: records
                .iter()
                .filter_map(|(_, bytes)| self.storage.understood(Record::open(bytes)))
                .collect(),
        }
    }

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

    pub fn preview(&self) {
        self.notices.clear_failure();
        self.step.set(None);
        self.previewed
            .set(self.notices.or_fail(untrack(|| self.form.plan())));
    }

    pub fn start(&'static self) {
        let Some(plan) = self.previewed.get_untracked() else {
            return;
        };
        if self.storage.trouble.get_untracked() == Some(Trouble::SecondTab) {
            return self.notices.fail(
                "Another tab keeps the encoding log, so this one could give an EPC out twice.",
                "Close the other tab, and reload this one.",
            );
        }
        spawn_local(async move { self.may_be_evicted.set(!ask_to_persist().await) });
        spawn_local(async move {
            let obstacle = self.storage.obstacle();
            if let Some(why) = &obstacle
                && !self.agrees_to_unstored_log(why).await
            {
                return;
            }
            self.accepts_unstored_log.set_value(obstacle.is_some());
            self.run(plan).await;
        });
    }

    async fn agrees_to_unstored_log(&self, why: &str) -> bool {
        let risk = format!(
            "{why} So the log cannot be stored, and records from before may be missing from it. \
             The same EPCs can then go to other tags: now, and again after a reload. \
             If you go on, export the log before you close this page."
        );
        self.notices
            .confirm("Encode without a stored log", risk, None)
            .await
    }

    async fn run(&'static self, plan: Plan) {
        let mut encoder = Encoder::new(plan, self.log.get_untracked());
        self.is_running.set(true);
        self.step.set(Some(Step::NoNewTag));
        let job = async move |reader: &mut dyn Reader, job: JobContext| {
            let mut journal = self;
            while !job.watch.is_cancelled() {
                let step = encoder.step(reader, &job.watch, &mut journal).await?;
                if !self.signal(step) {
                    break;
                }
            }
            Ok(())
        };
        self.jobs
            .attempt("Encoding: each new tag is written", Radio::On, job)
            .await;
        // A tag that Stop has left unfinished stays on show.
        let is_lasting = |step: &Step| match step {
            Step::Attempted(record) => record.state == State::Open,
            step => *step == Step::Finished,
        };
        self.step
            .update(|step| drop(step.take_if(|step| !is_lasting(step))));
        self.is_running.set(false);
    }

    /// Shows and sounds a step, and says whether to go on.
    fn signal(&self, step: Step) -> bool {
        let shows_a_result = matches!(*self.step.read_untracked(), Some(Step::Attempted(_)));
        let tone = match &step {
            Step::NotRecorded(why) => {
                let remedy = "No further tag was written. Export the log. Start encoding then asks whether to go on without storing it.";
                self.notices.fail(
                    format!("Encoding stopped, because the log could not be stored. {why}"),
                    remedy,
                );
                return false;
            }
            Step::NoNewTag | Step::TakeAway if shows_a_result => return true,
            Step::Attempted(record) if record.state == State::Done => Some((1320.0, 0.15)),
            Step::Attempted(_) => Some((220.0, 0.6)),
            _ => None,
        };
        if let Some((hertz, seconds)) = tone.filter(|_| !self.is_silent.get_untracked()) {
            beep(hertz, std::time::Duration::from_secs_f64(seconds));
        }
        let goes_on = step != Step::Finished;
        if self.step.read_untracked().as_ref() != Some(&step) {
            self.step.set(Some(step));
        }
        goes_on
    }

    pub fn clear_log(&'static self) {
        spawn_local(async move {
            let text = "The log is what keeps an EPC from going to two tags. Without it, the batch starts again from its first EPC.";
            if self.notices.confirm("Clear the log", text, None).await {
                let former = self.log.get_untracked();
                self.replace_log(Vec::new());
                self.notices.offer_undo("Cleared the log.", move || {
                    match self.is_running.get_untracked() {
                        true => self
                            .notices
                            .fail("The log cannot be brought back while a batch runs.", ""),
                        false => {
                            self.replace_log([former.clone(), self.log.get_untracked()].concat())
                        }
                    }
                });
            }
        });
    }

    fn replace_log(&self, log: Vec<Record>) {
        let records = log
            .iter()
            .enumerate()
            .map(|(position, record)| self.put(position, record));
        self.storage.save(
            [Change::delete_all(&self.log_prefix())]
                .into_iter()
                .chain(records)
                .collect(),
        );
        self.log.set(log);
        self.step.set(None);
    }
}
