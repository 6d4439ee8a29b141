//! Standing notes above a page, and passing ones over its foot.

use std::time::Duration;

use leptos::{prelude::*, task::spawn_local};

use super::{simulator, when};
use crate::{
    state::{App, connection::Status, notices::Notice, storage::Trouble, workspace::Space},
    widgets::{Button, Dialog},
};

pub fn banners(app: &'static App) -> impl IntoView {
    let storage = move || {
        let text = match app.storage.trouble.get()? {
            Trouble::SecondTab => "Backscatter is open in another tab, which keeps the stored data. What you do here is not stored. Close the other tab and reload to take over.".into(),
            Trouble::Unusable(why) => format!("{why} The page works on, but a reload loses what you do now, so export it first."),
        };
        Some(view! { <p class="banner" role="alert">{text}</p> })
    };
    let is_elsewhere = move || {
        app.workspace.space.get() != Space::Own && app.connection.status.get() == Status::Idle
    };
    let elsewhere = move || {
        let origin = move || {
            if app.workspace.space.get() == Space::Replay {
                "These tags are replayed from a capture."
            } else {
                "These tags are simulated."
            }
        };
        view! {
            <div class="banner row">
                <span>{origin}" Your own are kept apart."</span>
                <Button label="Show my own" act=move || spawn_local(app.workspace.enter(Space::Own)) />
            </div>
        }
        .into_any()
    };
    let model = Memo::new(move |_| app.connection.simulated.get());
    let is_open = StoredValue::new(false);
    view! { {storage} {when(is_elsewhere, elsewhere)} {move || model.get().map(|model| simulator::panel(app, model, is_open))} }
}

pub fn tray(app: &'static App) -> impl IntoView {
    let notices = app.notices;
    let progress = app.jobs.progress;
    let working = move || {
        view! {
            <div class="toast">
                <span>{move || progress.get().map(|progress| progress.doing)}</span>
                <progress aria-label="Progress" value=move || progress.get().map(|progress| progress.done).filter(|&done| done > 0.0)></progress>
                <Button label="Cancel" act=move || app.jobs.cancel_all() />
            </div>
        }
        .into_any()
    };
    let outage = move || {
        let radio = app
            .connection
            .was_transmitting
            .get()
            .then_some(" If it has a power supply of its own, it may still be transmitting.");
        view! {
            <div class="toast failure">
                <p role="alert">
                    <b>"The reader was unplugged."</b>{radio}
                    " Your data is kept. Plug it in again: the page reconnects by itself, or else press Connect."
                </p>
            </div>
        }
        .into_any()
    };
    let question = move || {
        notices.question.get().map(|question| view! { <Dialog action=question.action text=question.text digits=question.digits answer=move |agreed| notices.answer(agreed) /> })
    };
    view! {
        <div class="tray">
            {when(move || progress.read().is_some(), working)}
            {when(move || app.connection.status.get() == Status::Connecting, still_looking)}
            <div role="status">{move || toast(notices.news, None)}</div>
            {move || toast(notices.failure, Some("alert"))}
            {when(move || app.connection.status.get() == Status::Waiting, outage)}
        </div>
        {question}
    }
}

/// Appears once finding the reader takes longer than it usually does.
fn still_looking() -> AnyView {
    let is_slow = RwSignal::new(false);
    if let Ok(timer) = set_timeout_with_handle(move || is_slow.set(true), Duration::from_secs(2)) {
        on_cleanup(move || timer.clear());
    }
    let note = || {
        view! {
            <div class="toast">
                <p role="status">"Trying each baud rate, and then waiting at each for a board that restarts. That takes up to 30 seconds. Disconnect stops it."</p>
            </div>
        }
    };
    (move || is_slow.get().then(note)).into_any()
}

fn toast(slot: RwSignal<Option<Notice>>, role: Option<&'static str>) -> Option<AnyView> {
    let Notice { text, remedy, undo } = slot.get()?;
    let undo = undo.map(|undo| {
        view! { <Button label="Undo" act=move || { slot.set(None); undo() } /> }
    });
    Some(
        view! {
            <div class="toast" class:failure=role.is_some()>
                <p role=role><b>{text.trim().to_owned()}</b>" "{remedy}</p>
                {undo}
                <button type="button" class="close" aria-label="Dismiss" on:click=move |_| slot.set(None)>"×"</button>
            </div>
        }
        .into_any(),
    )
}
