//! Standing notes above a page.

use backscatter_core::jobs::collapse::{Collapse, Pace, Symptom};
use leptos::{prelude::*, task::spawn_local};

use super::simulator::SimulatorPanel;
use crate::{
    browser::time::clock,
    plural::count,
    state::{
        App,
        connection::Status,
        inventory::{Alarm, Ending},
        storage::Trouble,
        workspace::Space,
    },
    widgets::{Button, When},
};

/// Whatever the user should know on every page.
#[component]
pub fn Banners(app: &'static App) -> impl IntoView {
    let storage = move || {
        let text = explain(app.storage.trouble.get()?);
        Some(view! {
            <p class="banner" role="alert">
                {text}
            </p>
        })
    };
    let is_idle = move || app.connection.status.get() == Status::Idle;
    let shows_other_tags = move || app.workspace.space.get() != Space::Own && is_idle();
    view! {
        {storage}
        <When holds=shows_other_tags>
            <OtherTags app />
        </When>
        <SimulatorPanel app />
        <ReaderAdvice app />
        {move || {
            app.inventory.collapses.alarm.get().map(|alarm| view! { <CollapseAlarm app alarm /> })
        }}
    }
}

/// What the connected reader needs the user to decide.
#[component]
fn ReaderAdvice(app: &'static App) -> impl IntoView {
    let advice = app.advice;
    let enabled = app.jobs.is_free;
    let advisory = Memo::new(move |_| advice.advisory());
    let unset = Memo::new(move |_| advice.unset_setting());
    let choose = move || {
        spawn_local(async move {
            advice.make_ready().await;
        })
    };
    let of_advisory = move || {
        let advisory = advisory.get()?;
        let action = advisory.action;
        Some(view! {
            <div class="banner row" role="note">
                <span>{advisory.text}</span>
                <Button label=action.label enabled act=move || app.settings.perform(action) />
            </div>
        })
    };
    let of_unset = move || {
        let key = unset.get()?;
        Some(view! {
            <div class="banner row" role="note">
                <span>
                    {format!("This reader has no {key} yet, and does not transmit without one.")}
                </span>
                <Button label=format!("Choose a {key}") enabled act=choose />
            </div>
        })
    };
    view! {
        {of_advisory}
        {of_unset}
    }
}

#[component]
fn CollapseAlarm(app: &'static App, alarm: Alarm) -> impl IntoView {
    let Collapse {
        since,
        symptom,
        before,
        during,
        ..
    } = alarm.collapse;
    let headline = format!("The reads collapsed at {}. ", clock(since));
    let cause = match symptom {
        Symptom::Weaker(loss) => format!("Tags answer {loss:.0} dB weaker than before."),
        _ => "The same tags answer far less often.".into(),
    };
    let pace = |pace: Pace| {
        format!(
            "{} of {}",
            count(pace.reads as usize, "read"),
            count(pace.tags as usize, "tag")
        )
    };
    let ending = match alarm.ending {
        Some(Ending::Recovered(at)) => format!("They were back at {}. ", clock(at)),
        Some(Ending::Interrupted) => {
            "They had not come back when the run was stopped or changed. ".into()
        }
        None => String::new(),
    };
    let details = format!(
        "{cause} A second brought {}, against {} before. {ending}{}",
        pace(during),
        pace(before),
        symptom.causes()
    );
    view! {
        <div class="warning alarm">
            <p role="alert">
                <b>{headline}</b>
                {details}
            </p>
            <Button
                label="Dismiss the alarm"
                short="Dismiss"
                act=move || app.inventory.collapses.alarm.set(None)
            />
        </div>
    }
}

fn explain(trouble: Trouble) -> String {
    match trouble {
        Trouble::SecondTab => "Backscatter is open in another tab, which keeps the stored data. \
            What you do here is not stored. Close the other tab and reload to take over."
            .into(),
        Trouble::Unusable(why) => format!(
            "{why} The page works on, but a reload loses what you do now, so export it first."
        ),
    }
}

/// Says that the tags on show are not the user's own, now that no reader in the header says so.
#[component]
fn OtherTags(app: &'static App) -> impl IntoView {
    let origin = move || match app.workspace.space.get() {
        Space::Replay => "These tags are replayed from a capture or a log.",
        _ => "These tags are simulated.",
    };
    let show_own = move || spawn_local(app.workspace.enter(Space::Own));
    view! {
        <div class="banner row">
            <span>{origin}" Your own are kept apart."</span>
            <Button label="Show my own" act=show_own />
        </div>
    }
}
