//! Sending a command by its name, with a field for each parameter.

use backscatter_core::{
    console::{Parameter, Request},
    reader::{Kind, Setting, Value},
};
use leptos::prelude::*;

use crate::{
    state::App,
    widgets::{Button, Choices, Look, Select, TextField, Width},
};

/// The connected family's commands, and the form of the one that is chosen.
#[component]
pub fn ByName(app: &'static App) -> impl IntoView {
    let dialect = app.connection.info.read_untracked().as_ref()?.dialect;
    let mut requests = Request::all(dialect);
    requests.sort_by_key(|request| request.name().to_lowercase());
    let choices =
        Choices::new(0..requests.len(), |position| requests[position].name()).or_none("Choose…");
    let chosen = RwSignal::new(None);
    let form = move || {
        let request = requests.get::<usize>(chosen.get()?)?.clone();
        Some(untrack(|| view! { <RequestForm app request /> }))
    };
    Some(view! {
        <div class="row">
            <Select label="Command" choices chosen />
        </div>
        {form}
    })
}

#[component]
fn RequestForm(app: &'static App, request: Request) -> impl IntoView {
    let entries: Vec<_> = request
        .parameters()
        .map(|parameter| Entry::new(app, parameter))
        .collect();
    let fields = entries
        .iter()
        .cloned()
        .map(|entry| view! { <EntryField entry /> })
        .collect_view();
    let sets_the_reader = entries.iter().any(|entry| !entry.setting.key.is_empty());
    let is_unread = sets_the_reader && app.settings.configuration.read_untracked().is_none();
    let tip = is_unread
        .then_some("Once you have opened Configuration, settings start as the reader has them.");
    let send = move || {
        let values = entries.iter().map(Entry::value).collect();
        app.console.send_request(&request, values);
    };
    view! {
        <div class="row">
            {fields} <Button label="Send" look=Look::Primary enabled=app.jobs.is_free act=send />
        </div>
        <p class="help empty">{tip}</p>
    }
}

/// What the user has entered for a parameter. A list uses the code, and a field the text.
#[derive(Clone)]
struct Entry {
    setting: Setting,
    code: RwSignal<Option<u32>>,
    text: RwSignal<String>,
}

impl Entry {
    /// It starts with what the reader is known to hold. Otherwise nothing is chosen for the user.
    fn new(app: &App, parameter: Parameter) -> Self {
        let setting = parameter.setting.clone();
        let held = app
            .settings
            .known()
            .and_then(|known| known.value(setting.key).cloned());
        let first = held.or_else(|| parameter.usual.cloned());
        let (code, text) = match first {
            Some(Value::Code(code)) => (Some(code), String::new()),
            Some(Value::Switch(on)) => (Some(on.into()), String::new()),
            Some(Value::Number(number)) => (None, number.to_string()),
            Some(bytes @ Value::Bytes(_)) => (None, setting.show(&bytes)),
            _ => (None, String::new()),
        };
        Self {
            setting,
            code: RwSignal::new(code),
            text: RwSignal::new(text),
        }
    }

    fn value(&self) -> Result<Value, String> {
        let code = self.code.get_untracked().ok_or("Choose one.".to_owned());
        let value = match self.setting.kind {
            Kind::Choice(_) => code.map(Value::Code),
            Kind::Switch => code.map(|code| Value::Switch(code != 0)),
            _ => self.setting.parse(&self.text.read_untracked()),
        };
        value.map_err(|why| format!("{}: {why}", self.setting.label))
    }
}

#[component]
fn EntryField(entry: Entry) -> impl IntoView {
    let Entry {
        setting,
        code,
        text,
    } = entry;
    let label = setting.label;
    let list = |named: Vec<(u32, &str)>| {
        let name = |code| {
            named
                .iter()
                .find(|&&(own, _)| own == code)
                .map_or("", |&(_, name)| name)
        };
        let choices = Choices::new(named.iter().map(|&(code, _)| code), name).or_none("Choose…");
        view! { <Select label choices chosen=code /> }.into_any()
    };
    match setting.kind {
        Kind::Choice(choices) => list(
            choices
                .iter()
                .map(|choice| (choice.code, choice.name))
                .collect(),
        ),
        Kind::Switch => list(vec![(0, "off"), (1, "on")]),
        Kind::Number(range) | Kind::PerAntenna(range, _) | Kind::List(range, ..) => {
            let hint = format!("{} to {}", range.min, range.max);
            let label = match range.unit {
                "" => label.into(),
                unit => format!("{label} ({unit})"),
            };
            view! { <TextField label value=text hint width=Width::Short /> }.into_any()
        }
        _ => view! { <TextField label value=text hint="hex" hex=true /> }.into_any(),
    }
}
