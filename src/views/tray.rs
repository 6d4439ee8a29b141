//! Passing notes over the foot of a page, and questions over all of it.

use std::time::Duration;

use leptos::prelude::*;

use crate::{
    state::{
        App,
        advice::{Advice, Pick},
        connection::{Connection, Status},
        jobs::Jobs,
        notices::{Notice, Question},
        tasks::{Task, Tasks},
    },
    widgets::{Button, Choices, Dialog, Look, Select, When},
};

/// Finding a reader at 115200 baud takes less than this.
const USUAL_SEARCH: Duration = Duration::from_secs(1);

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
            {move || {
                notices
                    .tasks
                    .oldest()
                    .map(|task| view! { <TaskProgress tasks=&notices.tasks task /> })
            }}
            <When holds=move || status.get() == Status::Connecting>
                <SlowSearch connection=app.connection />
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
        {move || app.advice.pick.get().map(|pick| view! { <PickDialog advice=app.advice pick /> })}
    }
}

/// Nothing is chosen at first, so that the page never picks for the user.
#[component]
fn PickDialog(advice: &'static Advice, pick: Pick) -> impl IntoView {
    let Pick { label, choices } = pick;
    let noun = label.to_lowercase();
    let text = format!(
        "This reader does not transmit without a {noun}. You must choose the one that is legal \
         where you are. The reader keeps it until it loses power, unless you save it in \
         Configuration."
    );
    let named = choices.iter().map(|choice| (choice.code, choice.name));
    let choices = Choices::new(named, |(_, name)| name).or_none("Choose…");
    let chosen = RwSignal::new(None);
    let answer = move |agreed: bool| {
        let choice = chosen.get_untracked().filter(|_| agreed);
        advice.answer(choice.map(|(code, _)| code));
    };
    view! {
        <Dialog
            action=format!("Set the {noun}")
            text
            digits=None
            look=Look::Primary
            is_complete=move || chosen.read().is_some()
            answer
        >
            <Select label choices chosen />
        </Dialog>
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

#[component]
fn TaskProgress(tasks: &'static Tasks, task: Task) -> impl IntoView {
    let Task { doing, done, .. } = task;
    let done = move || Some(done.get()).filter(|&done| done > 0.0);
    view! {
        <div class="toast">
            <span>{doing}</span>
            <progress aria-label=doing value=done></progress>
            <Button
                label=format!("Cancel {}", doing.to_lowercase())
                short="Cancel"
                act=move || tasks.cancel_oldest()
            />
        </div>
    }
}

/// Appears once finding the reader takes longer than it usually does.
#[component]
fn SlowSearch(connection: &'static Connection) -> impl IntoView {
    const NOTE: &str = "Trying each baud rate, and then waiting at each for a board that \
        restarts. That takes up to 30 seconds. Disconnect stops it.";
    let rate = move || format!("Listening at {}. ", connection.search.get().baud);
    let is_slow = RwSignal::new(false);
    if let Ok(timer) = set_timeout_with_handle(move || is_slow.set(true), USUAL_SEARCH) {
        on_cleanup(move || timer.clear());
    }
    view! {
        <When holds=is_slow>
            <div class="toast">
                <p>
                    <b>{rate}</b>
                    <span role="status">{NOTE}</span>
                </p>
                <progress aria-label="Search" value=move || connection.search.get().done></progress>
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
