//! What the page tells the user, and what it asks.

use std::{fmt::Display, sync::Arc, time::Duration};

use backscatter_core::reader::ReaderError;
use futures::channel::oneshot;
use leptos::prelude::*;

pub use super::export::TableFormat;
use super::tasks::Tasks;
use crate::browser::files;

/// How long news stays, unless it offers an undo.
const FADE: Duration = Duration::from_secs(8);

/// A message at the foot of the page.
#[derive(Clone)]
pub struct Notice {
    pub text: String,
    /// What the user can do about it. It may be empty.
    pub remedy: String,
    pub undo: Option<Arc<dyn Fn() + Send + Sync>>,
}

/// Something that is done only if the user agrees.
#[derive(Clone)]
pub struct Question {
    /// Also the label of the button that agrees.
    pub action: String,
    pub text: String,
    /// The last digits of an EPC, which must be typed before a permanent change.
    pub digits: Option<String>,
}

/// There is one failure, one piece of news and one question at most. The next replaces it.
#[derive(Default)]
pub struct Notices {
    pub failure: RwSignal<Option<Notice>>,
    pub news: RwSignal<Option<Notice>>,
    pub question: RwSignal<Option<Question>>,
    pub tasks: Tasks,
    answer: StoredValue<Option<oneshot::Sender<bool>>>,
    fading: StoredValue<Option<TimeoutHandle>>,
}

impl Notices {
    /// Raises an alert. It stays until it is dismissed or the user tries something else.
    pub fn fail(&self, what: impl Display, remedy: &str) {
        self.news.set(None);
        self.failure.set(Some(Notice {
            text: what.to_string(),
            remedy: remedy.into(),
            undo: None,
        }));
    }

    /// Takes the alert away.
    pub fn clear_failure(&self) {
        self.failure.set(None);
    }

    /// Raises an alert with the error's own remedy.
    pub fn reader_failed(&self, error: &ReaderError) {
        // The connection says so itself when its port has gone.
        if !matches!(error, ReaderError::Port(_)) {
            self.fail(error, error.remedy());
        }
    }

    /// The value, or else nothing and an alert.
    pub fn or_fail<T>(&self, outcome: Result<T, impl Display>) -> Option<T> {
        self.or_fail_with(outcome, "")
    }

    /// Like `or_fail`, with words that go before the error's own.
    pub fn or_fail_with<T>(&self, outcome: Result<T, impl Display>, opening: &str) -> Option<T> {
        if let Err(why) = &outcome {
            self.fail(format!("{opening} {why}"), "Nothing was changed.");
        }
        outcome.ok()
    }

    /// Shows news, which goes away by itself.
    pub fn tell(&'static self, text: impl Display) {
        self.news.set(Some(Notice {
            text: text.to_string(),
            remedy: String::new(),
            undo: None,
        }));
        if let Some(earlier) = self.fading.get_value() {
            earlier.clear();
        }
        let fade = move || {
            self.news.write().take_if(|news| news.undo.is_none());
        };
        let timer = set_timeout_with_handle(fade, FADE);
        self.fading.set_value(timer.ok());
    }

    /// Shows news with an Undo button, which stays until other news replaces it.
    pub fn offer_undo(&self, text: impl Display, undo: impl Fn() + Send + Sync + 'static) {
        self.news.set(Some(Notice {
            text: text.to_string(),
            remedy: String::new(),
            undo: Some(Arc::new(undo)),
        }));
    }

    /// Asks, and says whether the user agreed. A question that another replaces counts as declined.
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

    /// Answers the open question, if there is one.
    pub fn answer(&self, agreed: bool) {
        self.question.set(None);
        if let Some(sender) = self.answer.write_value().take() {
            let _ = sender.send(agreed);
        }
    }

    /// Hands the user a file, whose name starts with `stem`.
    pub fn download(&self, stem: &str, extension: &str, contents: impl AsRef<[u8]>) {
        let outcome = files::blob_of(contents.as_ref())
            .and_then(|file| files::download(stem, extension, &file));
        self.or_fail_with(outcome, "The file could not be saved:");
    }
}
