//! Work on the reader, with its progress on show and a way to cancel it.

use backscatter_core::{
    jobs::{session::Radio, undo::Undo, watch::Watch},
    reader::{Reader, ReaderError},
};
use futures::future::LocalBoxFuture;
use leptos::prelude::*;

use super::{Local, connection::Connection, keep, notices::Notices};

#[derive(Clone, PartialEq)]
pub struct Progress {
    /// From 0 to 1. Zero where the end is not known.
    pub done: f64,
    pub doing: String,
}

/// What a job is given besides the reader.
pub struct Kit {
    pub watch: Watch,
    pub undo: Undo,
}

pub struct Jobs {
    pub connection: &'static Connection,
    notices: &'static Notices,
    pub progress: RwSignal<Option<Progress>>,
    /// Of the jobs that are running or queued, oldest first.
    watches: Local<Vec<Watch>>,
    count: RwSignal<usize>,
}

impl Jobs {
    pub fn new(connection: &'static Connection, notices: &'static Notices) -> &'static Self {
        keep(Self {
            connection,
            notices,
            progress: RwSignal::default(),
            watches: Local::new_local(Vec::new()),
            count: RwSignal::default(),
        })
    }

    /// Whether a job could start now.
    pub fn is_free(&self) -> bool {
        self.connection.is_up() && self.count.get() == 0
    }

    pub fn cancel_all(&self) {
        self.watches
            .with_value(|watches| watches.iter().for_each(Watch::cancel));
    }

    /// `None` if there is no connection, or if that ended or the job was cancelled before its turn.
    pub fn run<T: 'static>(
        &'static self,
        doing: &str,
        radio: Radio,
        job: impl AsyncFnOnce(&mut dyn Reader, Kit) -> T + 'static,
    ) -> LocalBoxFuture<'static, Option<T>> {
        let kit = self.begin(doing);
        let unless_cancelled = async move |reader: &mut dyn Reader| {
            if kit.watch.is_cancelled() {
                None
            } else {
                Some(job(reader, kit).await)
            }
        };
        let queued = self
            .connection
            .with_session(|session| session.run(radio, unless_cancelled));
        Box::pin(async move {
            let result = futures::future::OptionFuture::from(queued)
                .await
                .flatten()
                .flatten();
            self.end();
            result
        })
    }

    /// Like `run`, and raises an alert if the job fails.
    pub async fn attempt<T: 'static>(
        &'static self,
        doing: &str,
        radio: Radio,
        job: impl AsyncFnOnce(&mut dyn Reader, Kit) -> Result<T, ReaderError> + 'static,
    ) -> Option<T> {
        self.run(doing, radio, job)
            .await?
            .map_err(|error| self.notices.reader_failed(&error))
            .ok()
    }

    /// For a quick question that the user did not ask, and need not hear of.
    pub async fn quietly<T: 'static>(
        &self,
        job: impl AsyncFnOnce(&mut dyn Reader) -> Result<T, ReaderError> + 'static,
    ) -> Option<T> {
        self.connection
            .with_session(|session| session.run(Radio::Off, job))?
            .await?
            .ok()
    }

    fn begin(&'static self, doing: &str) -> Kit {
        let show = move |done, doing: &str| {
            self.progress.set(Some(Progress {
                done,
                doing: doing.into(),
            }))
        };
        show(0.0, doing);
        self.notices.failure.set(None);
        let watch = Watch::new(show);
        self.watches.write_value().push(watch.clone());
        self.count.update(|count| *count += 1);
        Kit {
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
