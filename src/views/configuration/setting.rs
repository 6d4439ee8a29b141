//! One setting: its control, what it does, and what became of it.

use backscatter_core::{
    jobs::configure::Outcome,
    reader::{Kind, Setting, Storage},
};
use leptos::prelude::*;

use super::control::{Control, help_id};
use crate::{
    state::settings::Settings,
    widgets::{Mark, Tone, fresh_id},
};

/// A setting's row in its group.
#[component]
pub fn SettingRow(
    settings: &'static Settings,
    setting: Setting,
    /// Whether the reader can report it.
    is_readable: bool,
    storage: Storage,
) -> impl IntoView {
    let Setting { key, label, .. } = setting;
    let id = fresh_id();
    let help = help(&setting, is_readable, storage);
    let setting = StoredValue::new(setting);
    let mark = move || state(settings, key).map(|(tone, text)| view! { <Mark tone text /> });
    // Of the choices, only a region has a note.
    let band = move || {
        let band = setting
            .read_value()
            .choice(&settings.shown(key)?)?
            .note
            .clone();
        (!band.is_empty()).then(|| view! { <b>"Frequencies: "{band}". "</b> })
    };
    view! {
        <div class="setting" class:changed=move || settings.is_changed(key)>
            <label for=id.clone()>{label}</label>
            <div class="row">
                <Control settings setting id=id.clone() />
                {mark}
            </div>
            <p class="help" id=help_id(&id)>
                {band}
                {help}
            </p>
        </div>
    }
}

fn help(setting: &Setting, is_readable: bool, storage: Storage) -> String {
    let mut sentences = vec![setting.help.to_owned()];
    sentences.extend(limits(&setting.kind));
    if !is_readable {
        sentences.push("The reader cannot report this, so only what you send is shown.".into());
    }
    if storage == Storage::Saved {
        sentences.push("Always saved.".into());
    }
    sentences.join(" ")
}

fn limits(kind: &Kind) -> Option<String> {
    match kind {
        Kind::Number(range) => Some(format!("From {} to {}.", range.min, range.max)),
        Kind::PerAntenna(range, ports) => Some(format!(
            "From {} to {}: one value, or {ports} with commas, one for each antenna.",
            range.min, range.max
        )),
        Kind::List(_, 0, _) | Kind::Bytes(0, _) => Some("Type “none” to empty it.".into()),
        _ => None,
    }
}

/// What there is to say of a setting, with the most pressing thing first.
fn state(settings: &Settings, key: &str) -> Option<(Tone, String)> {
    let configuration = settings.configuration.read();
    let (held, _) = configuration.as_ref()?.find(key)?;
    if let Some(edit) = settings.edits.read().get(key)
        && let Err(why) = &edit.value
    {
        return Some((Tone::Fail, why.clone()));
    }
    let unsaved = if held.is_unsaved() {
        ", until power-off"
    } else {
        ""
    };
    Some(match settings.outcomes.read().get(key) {
        Some(Outcome::Failed(error)) => (
            Tone::Fail,
            format!("Not applied. {error} {}", error.remedy()),
        ),
        _ if settings.is_changed(key) => (Tone::Warn, "Edited".into()),
        Some(Outcome::Differs) => (Tone::Fail, "The reader took another value".into()),
        Some(Outcome::Unverified) => (Tone::Neutral, format!("Sent, not read back{unsaved}")),
        Some(Outcome::Confirmed) => (Tone::Pass, format!("✓ Read back{unsaved}")),
        _ if held.is_unsaved() => (Tone::Neutral, "Until power-off".into()),
        _ => (Tone::Warn, format!("Not read. {}", held.problem.as_ref()?)),
    })
}
