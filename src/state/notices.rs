//! What the page tells the user, and what it asks.

use std::{fmt::Display, sync::Arc, time::Duration};

use backscatter_core::{files::Sheet, reader::ReaderError};
use futures::channel::oneshot;
use leptos::{prelude::*, task::spawn_local};

use crate::browser::{files, workbook};

const FADE: Duration = Duration::from_secs(8);

#[derive(Clone)]
pub struct Notice {
    pub text: String,
    pub remedy: String,
    pub undo: Option<Arc<dyn Fn() + Send + Sync>>,
}

#[derive(Clone)]
pub struct Question {
    /// Also the label of the button that agrees.
    pub action: String,
    pub text: String,
    /// The last digits of an EPC, which must be typed before a permanent change.
    pub digits: Option<String>,
}

#[derive(Clone, Copy)]
pub enum TableFormat {
    Csv,
    Json,
    Xlsx,
}

#[derive(Default)]
pub struct Notices {
    pub failure: RwSignal<Option<Notice>>,
    pub news: RwSignal<Option<Notice>>,
    pub question: RwSignal<Option<Question>>,
    answer: StoredValue<Option<oneshot::Sender<bool>>>,
    fading: StoredValue<Option<TimeoutHandle>>,
}

impl Notices {
    pub fn fail(&self, what: impl Display, remedy: &str) {
        self.news.set(None);
        self.failure.set(Some(Notice {
            text: what.to_string(),
            remedy: remedy.into(),
            undo: None,
        }));
    }

    pub fn reader_failed(&self, error: &ReaderError) {
        // The connection says so itself when its port has gone.
        if !matches!(error, ReaderError::Port(_)) {
            self.fail(error, error.remedy());
        }
    }

    /// The value, or else nothing and an alert.
    pub fn or_fail<T>(&self, outcome: Result<T, impl Display>, doing: &str) -> Option<T> {
        outcome
            .map_err(|why| self.fail(format!("{doing} {why}"), "Nothing was changed."))
            .ok()
    }

    /// It goes away by itself.
    pub fn tell(&'static self, text: impl Display) {
        self.news.set(Some(Notice {
            text: text.to_string(),
            remedy: String::new(),
            undo: None,
        }));
        let fade = move || {
            self.news
                .update(|news| drop(news.take_if(|news| news.undo.is_none())))
        };
        if let Some(earlier) = std::mem::replace(
            &mut *self.fading.write_value(),
            set_timeout_with_handle(fade, FADE).ok(),
        ) {
            earlier.clear();
        }
    }

    pub fn offer_undo(&self, text: impl Display, undo: impl Fn() + Send + Sync + 'static) {
        self.news.set(Some(Notice {
            text: text.to_string(),
            remedy: String::new(),
            undo: Some(Arc::new(undo)),
        }));
    }

    pub async fn confirm(&self, action: &str, text: impl Display, digits: Option<String>) -> bool {
        let (sender, answer) = oneshot::channel();
        self.answer.set_value(Some(sender));
        self.question.set(Some(Question {
            action: action.into(),
            text: text.to_string(),
            digits,
        }));
        answer.await == Ok(true)
    }

    pub fn answer(&self, agreed: bool) {
        self.question.set(None);
        self.answer
            .write_value()
            .take()
            .map(|sender| sender.send(agreed));
    }

    pub fn download(&self, stem: &str, extension: &str, contents: impl AsRef<[u8]>) {
        self.or_fail(
            files::download(stem, extension, contents.as_ref()),
            "The file could not be saved:",
        );
    }

    pub fn export(&'static self, stem: &'static str, sheet: &Sheet, format: TableFormat) {
        match format {
            TableFormat::Csv => self.download(stem, "csv", sheet.to_csv()),
            TableFormat::Json => self.download(stem, "json", sheet.to_json()),
            TableFormat::Xlsx => {
                let table = sheet.to_json();
                self.tell("Making the workbook…");
                spawn_local(async move {
                    if let Some(file) =
                        self.or_fail(workbook::write(&table).await, "The export failed.")
                    {
                        self.news.set(None);
                        self.download(stem, "xlsx", file);
                    }
                });
            }
        }
    }
}
