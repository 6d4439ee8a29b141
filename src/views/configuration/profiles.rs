//! Exporting, importing and keeping profiles.

use backscatter_core::jobs::profile::Profile;
use leptos::prelude::*;

use crate::{
    state::profiles::Profiles,
    widgets::{Button, Card, FilePick, TextField},
};

const HELP: &str = "A profile is what the reader holds now. Importing or comparing one marks its \
    differences as edits, and sends nothing.";

/// Profiles as files, and those that are kept in this browser.
#[component]
pub fn ProfilesCard(profiles: &'static Profiles) -> impl IntoView {
    let row = move |(name, profile)| view! { <KeptProfile profiles name profile /> };
    let kept = move || profiles.kept.get().into_iter().map(row).collect_view();
    view! {
        <Card title="Profiles" help=HELP>
            <div class="row">
                <Button label="Export profile" act=move || profiles.export() />
                <FilePick label="Import profile" take=move |file| profiles.import(file) />
            </div>
            <div class="row">
                <TextField label="Profile name" value=profiles.name />
                <Button label="Keep in this browser" act=move || profiles.keep() />
            </div>
            {kept}
        </Card>
    }
}

#[component]
fn KeptProfile(profiles: &'static Profiles, name: String, profile: Profile) -> impl IntoView {
    let family = format!(" ({})", profile.family());
    let name = StoredValue::new(name);
    view! {
        <div class="row" role="group" aria-label=name.get_value()>
            <span>
                <b>{name.get_value()}</b>
                {family}
            </span>
            <span class="spacer"></span>
            <Button label="Compare" act=move || profiles.compare(&profile) />
            <Button label="Delete" act=move || profiles.delete(name.get_value()) />
        </div>
    }
}
