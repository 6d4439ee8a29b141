//! Running trials, and choosing which of them to compare.

use leptos::{prelude::*, task::spawn_local};

use super::comparison::SideBySide;
use crate::{
    browser::time::date_and_clock,
    state::{App, tuning::Kept},
    widgets::{Binding, Button, Check, Look, TextField, When, Width},
};

const HELP: &str = "A trial is a timed inventory, kept with the settings that it ran under. Run \
    one, change something, and run another. Load an expected list first to have strays counted.";

/// The form for the next trial, the trials so far, and their comparison.
#[component]
pub fn TrialsPanel(app: &'static App) -> impl IntoView {
    app.follow_trials();
    let has_compared = move || app.kept_trials().iter().any(|kept| kept.is_compared);
    view! {
        <div class="page">
            <p class="help">{HELP}</p>
            <NextTrial app />
            <ul class="trials">
                <For
                    each=move || app.kept_trials()
                    key=|kept| (kept.number, kept.trial.started())
                    let:kept
                >
                    <TrialItem app kept />
                </For>
            </ul>
            <When holds=has_compared>
                <SideBySide app />
            </When>
        </div>
    }
}

#[component]
fn NextTrial(app: &'static App) -> impl IntoView {
    let name = RwSignal::new(String::new());
    let seconds = RwSignal::new("10".to_owned());
    let run = move || {
        let (typed_name, typed_seconds) = (name.get_untracked(), seconds.get_untracked());
        spawn_local(async move {
            if app.run_trial(&typed_name, &typed_seconds).await.is_some() {
                name.try_set(String::new());
            }
        });
    };
    view! {
        <div class="row">
            <TextField label="Trial name" value=name hint=move || app.next_trial_name() />
            <TextField label="Seconds" value=seconds width=Width::Short />
            <Button label="Run trial" look=Look::Primary enabled=app.jobs.is_free act=run />
        </div>
    }
}

#[component]
fn TrialItem(app: &'static App, kept: Kept) -> impl IntoView {
    let number = kept.number;
    let is_compared = Binding::new(
        move || {
            app.kept_trials()
                .iter()
                .any(|kept| kept.number == number && kept.is_compared)
        },
        move |is_compared| app.set_compared(number, is_compared),
    );
    let name = kept.trial.name.clone();
    let delete = format!("Delete {name}");
    let started = date_and_clock(kept.trial.started());
    view! {
        <li class="row">
            <Check label=name value=is_compared />
            <span class="help">{started}</span>
            <Button label=delete short="Delete" act=move || app.delete_trial(&kept) />
        </li>
    }
}
