//! Work on the reader, with its progress on show and a way to cancel it.

use backscatter_core::{
    jobs::{session::Radio, undo::Undo, watch::Watch},
    reader::{Reader, ReaderError},
};
use futures::future::LocalBoxFuture;
use leptos::prelude::*;

use super::{Local, connection::Connection, leak, notices::Notices};

/// How far the running job has come.
#[derive(Clone, PartialEq)]
pub struct Progress {
    /// From 0 to 1. Zero where the end is not known.
    pub done: f64,
    pub doing: String,
}

/// What a job is given besides the reader.
pub struct JobContext {
    /// Takes its progress, and tells it of Cancel.
    pub watch: Watch,
    /// Notes the settings that it changes, so that they can be put back after an unplug.
    pub undo: Undo,
}

/// The queue of jobs. They run one at a time, in the order in which they were given.
pub struct Jobs {
    pub connection: &'static Connection,
    notices: &'static Notices,
    pub progress: RwSignal<Option<Progress>>,
    /// Whether a job could start now.
    pub is_free: Signal<bool>,
    /// Of the jobs that are running or queued, oldest first.
    watches: Local<Vec<Watch>>,
    count: RwSignal<usize>,
}

impl Jobs {
    pub fn new(connection: &'static Connection, notices: &'static Notices) -> &'static Self {
        let count = RwSignal::new(0);
        leak(Self {
            connection,
            notices,
            progress: RwSignal::default(),
            is_free: Signal::derive(move || connection.is_up() && count.get() == 0),
            watches: Local::new_local(Vec::new()),
            count,
        })
    }

    /// Cancels the running job and those that wait.
    pub fn cancel_all(&self) {
        for watch in self.watches.read_value().iter() {
            watch.cancel();
        }
    }

    /// Queues a job at once. The result is `None` if there is no connection, or if that ended or
    /// the job was cancelled before its turn.
    pub fn run<T: 'static>(
        &'static self,
        doing: &str,
        radio: Radio,
        work: impl AsyncFnOnce(&mut dyn Reader, JobContext) -> T + 'static,
    ) -> LocalBoxFuture<'static, Option<T>> {
        let job = self.begin(doing);
        let unless_cancelled = async move |reader: &mut dyn Reader| {
            if job.watch.is_cancelled() {
                return None;
            }
            Some(work(reader, job).await)
        };
        let queued = self
            .connection
            .with_session(|session| session.run(radio, unless_cancelled));
        Box::pin(async move {
            let result = match queued {
                Some(queued) => queued.await.flatten(),
                None => None,
            };
            self.end();
            result
        })
    }

    /// Like `run`, and raises an alert if the job fails.
    pub async fn attempt<T: 'static>(
        &'static self,
        doing: &str,
        radio: Radio,
        work: impl AsyncFnOnce(&mut dyn Reader, JobContext) -> Result<T, ReaderError> + 'static,
    ) -> Option<T> {
        match self.run(doing, radio, work).await? {
            Ok(result) => Some(result),
            Err(error) => {
                self.notices.reader_failed(&error);
                None
            }
        }
    }

    /// For a quick question that the user did not ask, and need not hear of.
    pub async fn quietly<T: 'static>(
        &self,
        work: impl AsyncFnOnce(&mut dyn Reader) -> Result<T, ReaderError> + 'static,
    ) -> Option<T> {
        let queued = self
            .connection
            .with_session(|session| session.run(Radio::Off, work))?;
        queued.await?.ok()
    }

    fn begin(&'static self, doing: &str) -> JobContext {
        let show = move |done, doing: &str| {
            let doing = doing.into();
            self.progress.set(Some(Progress { done, doing }));
        };
        show(0.0, doing);
        self.notices.clear_failure();
        let watch = Watch::new(show);
        self.watches.write_value().push(watch.clone());
        self.count.update(|count| *count += 1);
        JobContext {
            watch,
            undo: self.connection.undo.get_value(),
        }
    }

    fn end(&self) {
        self.watches.write_value().remove(0);
        self.count.update(|count| *count -= 1);
        if self.count.get_untracked() == 0 {
            self.progress.set(None);
        }
    }
}
