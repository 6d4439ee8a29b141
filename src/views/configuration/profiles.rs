//! Exporting, importing and keeping profiles.

use backscatter_core::jobs::profile::Profile;
use leptos::prelude::*;

use crate::{
    state::App,
    widgets::{Button, Card, FilePick, TextField},
};

pub fn card(app: &'static App) -> impl IntoView {
    let profiles = app.profiles;
    let kept = move |(name, profile): (String, Profile)| {
        let label = name.clone();
        view! {
            <div class="row" role="group" aria-label=label>
                <span><b>{name.clone()}</b>{format!(" ({})", profile.family())}</span>
                <span class="spacer"></span>
                <Button label="Compare" act=move || profiles.compare(&profile) />
                <Button label="Delete" act=move || profiles.set(name.clone(), None) />
            </div>
        }
    };
    view! {
        <Card title="Profiles" help="A profile is what the reader holds now. Importing or comparing one marks its differences as edits, and sends nothing.">
            <div class="row">
                <Button label="Export profile" act=move || profiles.export() />
                <FilePick label="Import profile" take=move |file| profiles.import(file) />
            </div>
            <div class="row">
                <TextField label="Profile name" value=profiles.name />
                <Button label="Keep in this browser" act=move || profiles.keep() />
            </div>
            {move || profiles.kept.get().into_iter().map(kept).collect_view()}
        </Card>
    }
}
