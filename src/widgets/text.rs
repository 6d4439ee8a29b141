//! Ways to show a value.

use leptos::prelude::*;

use super::fresh_id;

#[component]
pub fn Card(
    #[prop(into)] title: String,
    #[prop(optional)] help: &'static str,
    children: Children,
) -> impl IntoView {
    view! {
        <section class="card">
            <h2>{title}</h2>
            {(!help.is_empty()).then(|| view! { <p class="help">{help}</p> })}
            {children()}
        </section>
    }
}

/// It changes too often to be read aloud at each change.
#[component]
pub fn Stat(label: &'static str, #[prop(into)] value: Signal<String>) -> impl IntoView {
    let id = fresh_id();
    view! {
        <div class="stat">
            <label for=id.clone()>{label}</label>
            <output id=id aria-live="off">{value}</output>
        </div>
    }
}

/// Hex that looks grouped in words, and is copied and searched without spaces.
pub fn hex_words(digits: &str) -> AnyView {
    if digits.is_empty() {
        return view! { <span class="words">"(empty)"</span> }.into_any();
    }
    let words = digits
        .as_bytes()
        .chunks(4)
        .map(|word| view! { <span>{String::from_utf8_lossy(word).into_owned()}</span> });
    view! { <span class="words">{words.collect_view()}</span> }.into_any()
}

/// Names and values. Those without a value are left out.
pub fn facts(facts: impl IntoIterator<Item = (&'static str, Option<String>)>) -> AnyView {
    let pair = |(name, value): (&'static str, Option<String>)| {
        Some(view! { <dt>{name}</dt><dd>{value?}</dd> })
    };
    view! { <dl class="facts">{facts.into_iter().filter_map(pair).collect_view()}</dl> }.into_any()
}

/// A bar for a signal level in dBm. The number stands beside it.
pub fn meter(dbm: Signal<Option<f64>>) -> AnyView {
    let share = move || {
        format!(
            "scaleX({:.2})",
            dbm.get()
                .map_or(0.0, |dbm| (dbm + 85.0) / 55.0)
                .clamp(0.0, 1.0)
        )
    };
    view! { <span class="meter" aria-hidden="true"><span style:transform=share></span></span> }
        .into_any()
}

/// Such as `1 tag` and `3 tags`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
