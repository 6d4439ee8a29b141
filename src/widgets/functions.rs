//! The components as functions, for the views that are not components yet.

use leptos::prelude::*;

use super::{Fact, Facts, HexWords, Meter, PlainTable};

pub fn hex_words(digits: &str) -> AnyView {
    view! { <HexWords digits=digits.to_owned() /> }.into_any()
}

pub fn facts(facts: impl IntoIterator<Item = Fact>) -> AnyView {
    view! { <Facts facts=Vec::from_iter(facts) /> }.into_any()
}

pub fn meter(dbm: Signal<Option<f64>>) -> AnyView {
    view! { <Meter dbm /> }.into_any()
}

pub fn plain_table(
    label: &'static str,
    columns: &'static [&'static str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> AnyView {
    view! { <PlainTable label columns rows=Vec::from_iter(rows) /> }.into_any()
}
