//! One setting: its control, what it does, and what became of it.

use backscatter_core::{
    jobs::configure::Outcome,
    reader::{Block, Kind, Setting, Storage, Value},
};
use leptos::prelude::*;

use crate::{state::settings::Settings, widgets::fresh_id};

pub fn row(settings: &'static Settings, block: &Block, setting: Setting) -> AnyView {
    let key = setting.key;
    let label = setting.label;
    let id = fresh_id();
    let notes = [
        Some(setting.help.into()),
        limits(&setting.kind),
        (!block.is_readable())
            .then(|| "The reader cannot report this, so only what you send is shown.".into()),
        (block.storage == Storage::Saved).then(|| "Always saved.".into()),
    ];
    let help = notes
        .into_iter()
        .flatten()
        .collect::<Vec<String>>()
        .join(" ");
    let setting = StoredValue::new(setting);
    let band = move || {
        setting
            .with_value(|setting| {
                setting
                    .choice(&settings.shown(key)?)
                    .map(|choice| choice.note.clone())
            })
            .filter(|note| !note.is_empty())
    };
    let control = match setting.read_value().kind {
        Kind::Choice(_) | Kind::Switch => chooser(settings, setting, id.clone()),
        _ => field(settings, setting, id.clone()),
    };
    view! {
        <div class="setting" class:changed=move || settings.is_changed(key)>
            <label for=id.clone()>{label}</label>
            <div class="row">{control}{move || state(settings, key).map(|(look, text)| view! { <span class=format!("mark {look}")>{text}</span> })}</div>
            <p class="help" id=format!("{id}-help")>{move || band().map(|band| view! { <b>"Frequencies: "{band}". "</b> })}{help}</p>
        </div>
    }
    .into_any()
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

fn state(settings: &Settings, key: &str) -> Option<(&'static str, String)> {
    let configuration = settings.configuration.read();
    let (held, _) = configuration.as_ref()?.find(key)?;
    let unsaved = if held.is_unsaved() {
        ", until power-off"
    } else {
        ""
    };
    Some(
        match (
            settings
                .edits
                .read()
                .get(key)
                .and_then(|edit| edit.value.clone().err()),
            settings.outcomes.read().get(key),
        ) {
            (Some(why), _) => ("fail", why),
            (_, Some(Outcome::Failed(error))) => {
                ("fail", format!("Not applied. {error} {}", error.remedy()))
            }
            _ if settings.is_changed(key) => ("warn", "Edited".into()),
            (_, Some(Outcome::Differs)) => ("fail", "The reader took another value".into()),
            (_, Some(Outcome::Unverified)) => ("", format!("Sent, not read back{unsaved}")),
            (_, Some(Outcome::Confirmed)) => ("pass", format!("✓ Read back{unsaved}")),
            _ if held.is_unsaved() => ("", "Until power-off".into()),
            _ => ("warn", format!("Not read. {}", held.problem.as_ref()?)),
        },
    )
}

fn chooser(settings: &'static Settings, setting: StoredValue<Setting>, id: String) -> AnyView {
    let key = setting.read_value().key;
    // A code that the manual lacks stays among the choices.
    let values = Memo::new(move |_| {
        let mut values: Vec<_> = match &setting.read_value().kind {
            Kind::Choice(choices) => choices
                .iter()
                .map(|choice| Some(Value::Code(choice.code)))
                .collect(),
            _ => vec![Some(Value::Switch(false)), Some(Value::Switch(true))],
        };
        for value in [settings.held(key), settings.shown(key)] {
            if !values.contains(&value) {
                values.insert(0, value);
            }
        }
        values
    });
    let change = move |event| match values
        .read_untracked()
        .get(event_target_value(&event).parse().unwrap_or(0))
        .cloned()
        .flatten()
    {
        Some(value) => settings.edit(&setting.read_value(), None, Ok(value)),
        None => drop(settings.edits.write().remove(key)),
    };
    let option = move |(position, value): (usize, Option<Value>)| {
        let name = value
            .as_ref()
            .map_or("unknown".into(), |value| setting.read_value().show(value));
        view! { <option value=position prop:selected=move || settings.shown(key) == value>{name}</option> }
    };
    view! { <select id=id.clone() aria-describedby=format!("{id}-help") on:change=change>{move || values.get().into_iter().enumerate().map(option).collect_view()}</select> }.into_any()
}

fn field(settings: &'static Settings, setting: StoredValue<Setting>, id: String) -> AnyView {
    let key = setting.read_value().key;
    let (unit, look) = match setting.read_value().kind {
        Kind::Number(range) | Kind::PerAntenna(range, _) | Kind::List(range, ..) => {
            (range.unit, "")
        }
        _ => ("", "hex long"),
    };
    let text = move || {
        let typed = settings
            .edits
            .read()
            .get(key)
            .and_then(|edit| edit.text.clone());
        typed
            .or_else(|| {
                Some(
                    setting
                        .read_value()
                        .show(&settings.shown(key)?)
                        .trim_end_matches(unit)
                        .trim()
                        .into(),
                )
            })
            .unwrap_or_default()
    };
    let input = move |event| {
        let text = event_target_value(&event);
        let setting = setting.read_value();
        match untrack(|| settings.held(key)) {
            None if text.is_empty() => drop(settings.edits.write().remove(key)),
            _ => settings.edit(&setting, Some(text.clone()), setting.parse(&text)),
        }
    };
    let is_invalid = move || {
        settings
            .edits
            .read()
            .get(key)
            .and_then(|edit| edit.value.is_err().then_some("true"))
    };
    view! {
        <input id=id.clone() class=look type="text" autocomplete="off" spellcheck="false" placeholder="unknown"
            aria-describedby=format!("{id}-help") aria-invalid=is_invalid prop:value=text on:input=input />
        {(!unit.is_empty()).then(|| view! { <span>{unit}</span> })}
    }
    .into_any()
}
