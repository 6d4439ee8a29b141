//! The bar at the foot of the page: what would be sent, and the buttons that send or drop it.

use backscatter_core::reader::{Persistence, Setting};
use leptos::prelude::*;

use crate::{
    plural::count,
    state::{App, settings::Settings},
    widgets::{Button, Choices, Look, PlainTable, Select, When},
};

/// It stays in sight while the settings scroll.
#[component]
pub fn ApplyBar(app: &'static App, can_choose_persistence: bool) -> impl IntoView {
    let settings = app.settings;
    let pending = Memo::new(move |_| settings.pending());
    let has_pending = move || !pending.read().is_empty();
    let can_apply = move || has_pending() && app.jobs.is_free.get();
    let has_edits = move || !settings.edits.read().is_empty();
    let summary = move || match pending.read().len() {
        0 => "No edits".into(),
        number => format!("{} to send", count(number, "setting")),
    };
    view! {
        <section class="card bar">
            <When holds=has_pending>
                <Differences settings pending />
            </When>
            <div class="row">
                <Button
                    label="Apply"
                    look=Look::Primary
                    enabled=can_apply
                    act=move || settings.apply()
                />
                <Button
                    label="Discard edits"
                    enabled=has_edits
                    act=move || settings.edits.write().clear()
                />
                <ReadAgain app />
                <When holds=can_choose_persistence>
                    <Select
                        label="Keep"
                        choices=persistence_choices()
                        chosen=settings.persistence
                    />
                </When>
                <span class="help">{summary}</span>
            </div>
        </section>
    }
}

/// A button that reads every setting from the reader.
#[component]
pub fn ReadAgain(app: &'static App) -> impl IntoView {
    view! { <Button label="Read again" enabled=app.jobs.is_free act=move || app.settings.read() /> }
}

fn persistence_choices() -> Choices<Persistence> {
    let both = [Persistence::Saved, Persistence::UntilPowerOff];
    Choices::new(both, |persistence| match persistence {
        Persistence::Saved => "Saved in the reader",
        Persistence::UntilPowerOff => "Until power-off",
    })
}

#[component]
fn Differences(settings: &'static Settings, pending: Memo<Vec<Setting>>) -> impl IntoView {
    const COLUMNS: [&str; 3] = ["Setting", "In the reader", "To be sent"];
    move || {
        let rows = pending
            .read()
            .iter()
            .map(|setting| difference(settings, setting))
            .collect();
        view! { <PlainTable label="Differences" columns=&COLUMNS rows /> }
    }
}

fn difference(settings: &Settings, setting: &Setting) -> Vec<String> {
    let show = |value| setting.show(&value);
    let held = settings.held(setting.key).map_or("unknown".into(), show);
    let mut wanted = settings.shown(setting.key).map_or("not valid".into(), show);
    if !settings.is_changed(setting.key) {
        wanted += ", to be saved";
    }
    vec![setting.label.into(), held, wanted]
}
