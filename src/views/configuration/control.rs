//! The list or the text field in which a setting is edited.

use backscatter_core::reader::{Kind, Setting, Value};
use leptos::prelude::*;

use crate::state::settings::{Edit, Settings};

/// The id of the text that describes the control with this id.
pub fn help_id(control_id: &str) -> String {
    format!("{control_id}-help")
}

/// The control that suits a setting's kind.
#[component]
pub fn Control(
    settings: &'static Settings,
    setting: StoredValue<Setting>,
    id: String,
) -> impl IntoView {
    let has_choices = matches!(setting.read_value().kind, Kind::Choice(_) | Kind::Switch);
    if has_choices {
        view! { <ChoiceList settings setting id /> }.into_any()
    } else {
        view! { <TypedValue settings setting id /> }.into_any()
    }
}

/// The values on offer. `None` stands for a value that is not known.
fn values(settings: &Settings, setting: &Setting) -> Vec<Option<Value>> {
    let mut values: Vec<_> = match &setting.kind {
        Kind::Choice(choices) => choices
            .iter()
            .map(|choice| Some(Value::Code(choice.code)))
            .collect(),
        _ => vec![Some(Value::Switch(false)), Some(Value::Switch(true))],
    };
    // A code that the manual lacks stays among the choices.
    for value in [settings.held(setting.key), settings.shown(setting.key)] {
        if !values.contains(&value) {
            values.insert(0, value);
        }
    }
    values
}

#[component]
fn ChoiceList(
    settings: &'static Settings,
    setting: StoredValue<Setting>,
    id: String,
) -> impl IntoView {
    let key = setting.read_value().key;
    let values = Memo::new(move |_| values(settings, &setting.read_value()));
    let change = move |event| {
        let position: usize = event_target_value(&event).parse().unwrap_or(0);
        let value = values.read_untracked().get(position).cloned();
        match value.flatten() {
            Some(value) => settings.edit(&setting.read_value(), Edit::chosen(value)),
            None => settings.discard(key),
        }
    };
    let option = move |(position, value): (usize, Option<Value>)| {
        let name = match &value {
            Some(value) => setting.read_value().show(value),
            None => "unknown".into(),
        };
        let is_chosen = move || settings.shown(key) == value;
        view! {
            <option value=position prop:selected=is_chosen>
                {name}
            </option>
        }
    };
    let options = move || {
        values
            .get()
            .into_iter()
            .enumerate()
            .map(option)
            .collect_view()
    };
    view! {
        <select id=id.clone() aria-describedby=help_id(&id) on:change=change>
            {options}
        </select>
    }
}

/// `None` for a setting that is typed as hex.
fn unit(kind: &Kind) -> Option<&'static str> {
    match kind {
        Kind::Number(range) | Kind::PerAntenna(range, _) | Kind::List(range, ..) => {
            Some(range.unit)
        }
        _ => None,
    }
}

/// What the user has typed, or else the value without its unit, which stands beside the field.
fn text(settings: &Settings, setting: &Setting) -> Option<String> {
    if let Some(Edit {
        text: Some(typed), ..
    }) = settings.edits.read().get(setting.key)
    {
        return Some(typed.clone());
    }
    let with_unit = setting.show(&settings.shown(setting.key)?);
    let unit = unit(&setting.kind).unwrap_or_default();
    Some(with_unit.trim_end_matches(unit).trim().into())
}

#[component]
fn TypedValue(
    settings: &'static Settings,
    setting: StoredValue<Setting>,
    id: String,
) -> impl IntoView {
    let key = setting.read_value().key;
    let unit = unit(&setting.read_value().kind);
    let class = if unit.is_some() { "" } else { "hex long" };
    let text = move || text(settings, &setting.read_value()).unwrap_or_default();
    let invalid = move || {
        settings
            .edits
            .read()
            .get(key)?
            .value
            .is_err()
            .then_some("true")
    };
    let input = move |event| {
        let typed = event_target_value(&event);
        if typed.is_empty() && untrack(|| settings.held(key)).is_none() {
            return settings.discard(key);
        }
        let setting = setting.read_value();
        let value = setting.parse(&typed);
        settings.edit(
            &setting,
            Edit {
                text: Some(typed),
                value,
            },
        );
    };
    let unit = unit.filter(|unit| !unit.is_empty());
    view! {
        <input
            id=id.clone()
            class=class
            type="text"
            autocomplete="off"
            spellcheck="false"
            placeholder="unknown"
            aria-describedby=help_id(&id)
            aria-invalid=invalid
            prop:value=text
            on:input=input
        />
        {unit.map(|unit| view! { <span>{unit}</span> })}
    }
}
