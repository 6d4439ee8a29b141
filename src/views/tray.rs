//! Passing notes over the foot of a page, and questions over all of it.

use std::time::Duration;

use leptos::prelude::*;

use crate::{
    state::{
        App,
        connection::Status,
        jobs::Jobs,
        notices::{Notice, Question},
    },
    widgets::{Button, Dialog, When},
};

/// Finding a reader at its factory rate takes less than this.
const USUAL_SEARCH: Duration = Duration::from_secs(2);

/// Progress, news, failures and the open question.
#[component]
pub fn Tray(app: &'static App) -> impl IntoView {
    let notices = app.notices;
    let status = app.connection.status;
    let answer = move |agreed| notices.answer(agreed);
    let question = move || {
        let Question {
            action,
            text,
            digits,
        } = notices.question.get()?;
        Some(view! { <Dialog action text digits answer /> })
    };
    view! {
        <div class="tray">
            <When holds=move || app.jobs.progress.read().is_some()>
                <JobProgress jobs=app.jobs />
            </When>
            <When holds=move || status.get() == Status::Connecting>
                <SlowSearch />
            </When>
            <div role="status">
                <Toast notice=notices.news />
            </div>
            <Toast notice=notices.failure is_failure=true />
            <When holds=move || status.get() == Status::Waiting>
                <Unplugged app />
            </When>
        </div>
        {question}
    }
}

#[component]
fn JobProgress(jobs: &'static Jobs) -> impl IntoView {
    let doing = move || Some(jobs.progress.get()?.doing);
    // Without a value, the bar shows that the end is not known.
    let done = move || Some(jobs.progress.get()?.done).filter(|&done| done > 0.0);
    view! {
        <div class="toast">
            <span>{doing}</span>
            <progress aria-label="Progress" value=done></progress>
            <Button label="Cancel" act=move || jobs.cancel_all() />
        </div>
    }
}

/// Appears once finding the reader takes longer than it usually does.
#[component]
fn SlowSearch() -> impl IntoView {
    const NOTE: &str = "Trying each baud rate, and then waiting at each for a board that restarts. \
        That takes up to 30 seconds. Disconnect stops it.";
    let is_slow = RwSignal::new(false);
    if let Ok(timer) = set_timeout_with_handle(move || is_slow.set(true), USUAL_SEARCH) {
        on_cleanup(move || timer.clear());
    }
    view! {
        <When holds=is_slow>
            <div class="toast">
                <p role="status">{NOTE}</p>
            </div>
        </When>
    }
}

#[component]
fn Unplugged(app: &'static App) -> impl IntoView {
    const RADIO: &str = " If it has a power supply of its own, it may still be transmitting.";
    const REMEDY: &str = " Your data is kept. Plug it in again: the page reconnects by itself, \
        or else press Connect.";
    let radio = app.connection.was_transmitting.get().then_some(RADIO);
    view! {
        <div class="toast failure">
            <p role="alert">
                <b>"The reader was unplugged."</b>
                {radio}
                {REMEDY}
            </p>
        </div>
    }
}

#[component]
fn Toast(notice: RwSignal<Option<Notice>>, #[prop(optional)] is_failure: bool) -> impl IntoView {
    let dismiss = move || notice.set(None);
    move || {
        let Notice { text, remedy, undo } = notice.get()?;
        let undo_button = undo.map(|undo| {
            let act = move || {
                dismiss();
                undo();
            };
            view! { <Button label="Undo" act /> }
        });
        let toast = view! {
            <div class="toast" class:failure=is_failure>
                <p role=is_failure.then_some("alert")>
                    <b>{text.trim().to_owned()}</b>
                    " "
                    {remedy}
                </p>
                {undo_button}
                <button
                    type="button"
                    class="close"
                    aria-label="Dismiss"
                    on:click=move |_| dismiss()
                >
                    "×"
                </button>
            </div>
        };
        Some(toast)
    }
}
