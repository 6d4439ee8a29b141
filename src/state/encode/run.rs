//! Running a batch: tag after tag until the EPCs are used up or the user stops it.

use std::time::Duration;

use backscatter_core::{
    jobs::{
        encode::{Encoder, Plan, State, Step},
        session::Radio,
    },
    reader::Reader,
};
use leptos::{prelude::*, task::spawn_local};

use super::Encode;
use crate::{
    browser::{audio::beep, database::ask_to_persist},
    state::{jobs::JobContext, storage::Trouble},
};

const SUCCESS_HERTZ: f32 = 1320.0;
const SUCCESS_LENGTH: Duration = Duration::from_millis(150);
const FAILURE_HERTZ: f32 = 220.0;
const FAILURE_LENGTH: Duration = Duration::from_millis(600);

impl Encode {
    /// Starts on the plan that has been previewed. If the log cannot be stored, it asks first.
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
        // The browser may put this question to the user, and the batch does not wait for that.
        spawn_local(async move { self.may_be_evicted.set(!ask_to_persist().await) });
        spawn_local(async move {
            if !self.advice.make_ready().await {
                return;
            }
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
        let first_step = if plan.is_scanned() {
            Step::AwaitsScan
        } else {
            Step::NoNewTag
        };
        let mut encoder = Encoder::new(plan, self.log.get_untracked());
        self.scans.set_value(encoder.scans());
        self.scanned.set(None);
        self.is_running.set(true);
        self.step.set(Some(first_step));
        let encode_tags = async move |reader: &mut dyn Reader, job: JobContext| {
            let mut journal = self;
            let mut show = |step| self.show(step);
            encoder
                .run(reader, &job.undo, &job.watch, &mut journal, &mut show)
                .await
        };
        let doing = "Encoding: each new tag is written";
        self.jobs.attempt(doing, Radio::On, encode_tags).await;
        self.step.write().take_if(|step| !outlasts_the_run(step));
        self.is_running.set(false);
    }

    fn show(&self, step: Step) {
        let shows_a_result = matches!(*self.step.read_untracked(), Some(Step::Attempted(_)));
        match &step {
            Step::NotRecorded(why) => return self.report_unstored(why),
            // The last tag's result stays until there is something to say of the next.
            Step::NoNewTag | Step::TakeAway if shows_a_result => return,
            Step::Attempted(record) => self.sound(record.state),
            // What came of the last scan stays until the next.
            Step::AwaitsScan => return,
            Step::ScannedBefore(_) => self.sound(State::Failed),
            // A step that was under way when its scan was withdrawn has nothing to say.
            _ if *self.step.read_untracked() == Some(Step::AwaitsScan) => return,
            _ => {}
        }
        if self.step.read_untracked().as_ref() != Some(&step) {
            self.step.set(Some(step));
        }
    }

    fn report_unstored(&self, why: &str) {
        let what = format!("Encoding stopped, because the log could not be stored. {why}");
        let remedy = "No further tag was written. Export the log. \
            Start encoding then asks whether to go on without storing it.";
        self.notices.fail(what, remedy);
    }

    pub(super) fn sound(&self, state: State) {
        match state {
            _ if self.is_silent.get_untracked() => {}
            State::Done => beep(SUCCESS_HERTZ, SUCCESS_LENGTH),
            State::Open | State::Failed => beep(FAILURE_HERTZ, FAILURE_LENGTH),
        }
    }
}

/// A tag that Stop has left unfinished stays on show, as does the end of the batch.
fn outlasts_the_run(step: &Step) -> bool {
    match step {
        Step::Attempted(record) => record.state == State::Open,
        step => *step == Step::Finished,
    }
}
