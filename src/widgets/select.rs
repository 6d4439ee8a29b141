//! A drop-down list over values of any type.

use leptos::prelude::*;

use super::{
    binding::Binding,
    fields::{Field, fresh_id},
};

/// The values that a [`Select`] offers, each with its name.
pub struct Choices<T> {
    values: Vec<T>,
    names: Vec<String>,
}

impl<T: Copy> Choices<T> {
    /// These values, in this order.
    pub fn new<N: ToString>(values: impl IntoIterator<Item = T>, name: impl Fn(T) -> N) -> Self {
        let values: Vec<T> = values.into_iter().collect();
        let names = values.iter().map(|&value| name(value).to_string());
        Self {
            names: names.collect(),
            values,
        }
    }

    /// Puts a choice for `None` before the others.
    pub fn or_none(mut self, name: &str) -> Choices<Option<T>> {
        let mut values = vec![None];
        values.extend(self.values.into_iter().map(Some));
        self.names.insert(0, name.into());
        Choices {
            values,
            names: self.names,
        }
    }
}

/// A drop-down list with a label.
#[component]
pub fn Select<T>(
    label: &'static str,
    choices: Choices<T>,
    #[prop(into)] chosen: Binding<T>,
) -> impl IntoView
where
    T: Copy + PartialEq + Send + Sync + 'static,
{
    let Choices { values, names } = choices;
    let offered = values.clone();
    let position = move || {
        let chosen = chosen.value.get();
        offered.iter().position(|&value| value == chosen)
    };
    let choose = move |position: usize| {
        if let Some(&value) = values.get(position) {
            chosen.set.run(value);
        }
    };
    view! { <Dropdown label names position choose /> }
}

/// The markup of a [`Select`]. It knows only positions, and so is compiled once for all types.
#[component]
fn Dropdown(
    label: &'static str,
    names: Vec<String>,
    #[prop(into)] position: Signal<Option<usize>>,
    #[prop(into)] choose: Callback<(usize,)>,
) -> impl IntoView {
    let id = fresh_id();
    let change = move |event| {
        if let Ok(position) = event_target_value(&event).parse() {
            choose.run((position,));
        }
    };
    let option = move |(own, name): (usize, String)| {
        let is_chosen = move || position.get() == Some(own);
        view! {
            <option value=own prop:selected=is_chosen>
                {name}
            </option>
        }
    };
    let options = names.into_iter().enumerate().map(option).collect_view();
    view! {
        <Field label=label.into() control_id=id.clone()>
            <select id=id on:change=change>
                {options}
            </select>
        </Field>
    }
}
