//! Choosing how long an EPC that is made from text has to be.

use leptos::prelude::*;

use crate::{
    state::encode::USUAL_EPC_WORDS,
    widgets::{Choices, Select},
};

/// A choice of the least number of words.
#[component]
pub fn Padding(least_words: RwSignal<usize>) -> impl IntoView {
    let name = |words: usize| match words {
        0 => "a whole word".into(),
        words => format!("{} bits", words * u16::BITS as usize),
    };
    view! {
        <Select
            label="Pad with zeros to"
            choices=Choices::new([USUAL_EPC_WORDS, 8, 0], name)
            chosen=least_words
        />
    }
}
