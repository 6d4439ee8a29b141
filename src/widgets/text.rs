//! Ways to show a value.

use std::ops::Range;

use leptos::prelude::*;

use super::fields::fresh_id;

/// The levels, in dBm, at which a meter is empty and full.
const METER_SCALE: Range<f64> = -85.0..-30.0;
const DIGITS_PER_WORD: usize = 4;

/// A titled part of a page.
#[component]
pub fn Card(
    #[prop(into)] title: String,
    /// A sentence or two under the title.
    #[prop(optional)]
    help: &'static str,
    children: Children,
) -> impl IntoView {
    let help = (!help.is_empty()).then(|| view! { <p class="help">{help}</p> });
    view! {
        <section class="card">
            <h2>{title}</h2>
            {help}
            {children()}
        </section>
    }
}

/// A figure with its label. It changes too often to be read aloud at each change.
#[component]
pub fn Stat(label: &'static str, #[prop(into)] value: Signal<String>) -> impl IntoView {
    let id = fresh_id();
    view! {
        <div class="stat">
            <label for=id.clone()>{label}</label>
            <output id=id aria-live="off">
                {value}
            </output>
        </div>
    }
}

/// Hex that looks grouped in words, and is copied and searched without spaces.
#[component]
pub fn HexWords(digits: String) -> impl IntoView {
    let word = |word| view! { <span>{String::from_utf8_lossy(word).into_owned()}</span> };
    let words = digits.as_bytes().chunks(DIGITS_PER_WORD).map(word);
    let placeholder = digits.is_empty().then_some("(empty)");
    view! { <span class="words">{placeholder}{words.collect_view()}</span> }
}

/// A name, and its value if there is one.
pub type Fact = (&'static str, Option<String>);

/// A list of names and values. Those without a value are left out.
#[component]
pub fn Facts(facts: Vec<Fact>) -> impl IntoView {
    let entry = |(name, value): Fact| {
        let value = value?;
        Some(view! {
            <dt>{name}</dt>
            <dd>{value}</dd>
        })
    };
    view! { <dl class="facts">{facts.into_iter().filter_map(entry).collect_view()}</dl> }
}

/// A bar for a signal level. The number stands beside it, so screen readers skip the bar.
#[component]
pub fn Meter(#[prop(into)] dbm: Signal<Option<f64>>) -> impl IntoView {
    let transform = move || {
        let Range { start, end } = METER_SCALE;
        let share = (dbm.get().unwrap_or(start) - start) / (end - start);
        format!("scaleX({:.2})", share.clamp(0.0, 1.0))
    };
    view! {
        <span class="meter" aria-hidden="true">
            <span style:transform=transform></span>
        </span>
    }
}

/// Whether something went well. It chooses a colour, which the text beside it must not rely on.
#[derive(Clone, Copy)]
pub enum Tone {
    Neutral,
    Pass,
    Warn,
    Fail,
}

impl Tone {
    /// Its class in the style sheet.
    pub fn class(self) -> &'static str {
        match self {
            Self::Neutral => "",
            Self::Pass => "pass",
            Self::Warn => "warn",
            Self::Fail => "fail",
        }
    }
}

/// A few words on how something went.
#[component]
pub fn Mark(tone: Tone, #[prop(into)] text: String) -> impl IntoView {
    view! { <span class=format!("mark {}", tone.class())>{text}</span> }
}
