//! Forms that turn text into an EPC or into User words.

use backscatter_core::{
    gen2::{Bank, PaddedText},
    jobs::access::Method,
};
use leptos::prelude::*;

use crate::{
    state::{encode::USUAL_EPC_WORDS, memory::Memory},
    views::padding::Padding,
    widgets::{Button, Card, Check, TextField, Width},
};

/// Fills the field for the new EPC from a text, as that is typed.
#[component]
pub fn EpcFromText(new_epc: RwSignal<String>) -> impl IntoView {
    let text = RwSignal::new(String::new());
    let least_words = RwSignal::new(USUAL_EPC_WORDS);
    let padded = Memo::new(move |_| PaddedText::new(&text.read(), least_words.get()));
    Effect::new(move |former: Option<()>| {
        let epc = padded.get().and_then(|padded| padded.to_epc());
        // A text that has become invalid must not leave its last valid form to be written.
        if former.is_some() {
            new_epc.set(epc.map(|epc| epc.to_string()).unwrap_or_default());
        }
    });
    let checked = move || {
        padded
            .get()
            .and_then(|padded| padded.to_epc().map(|_| padded))
    };
    view! {
        <details>
            <summary>"Make it from text"</summary>
            <div class="row">
                <TextField label="EPC as text" value=text width=Width::Wide />
                <Padding least_words />
            </div>
            <Preview text padded=Signal::derive(checked) />
        </details>
    }
}

/// Writes a text from the start of User memory.
#[component]
pub fn UserText(memory: &'static Memory) -> impl IntoView {
    const HELP: &str = "It is written from word 0, and read back.";
    let text = RwSignal::new(String::new());
    let clears_the_rest = RwSignal::new(true);
    let padded = Signal::derive(move || {
        let bank = memory
            .open
            .bank_size(Bank::User)
            .filter(|_| clears_the_rest.get());
        PaddedText::new(&text.read(), bank.unwrap_or(0))
    });
    let write = move || {
        if let Some(padded) = memory.notices.or_fail(padded.get_untracked()) {
            memory.write_run(Bank::User, 0, &padded.words(), Method::Words);
        }
    };
    view! {
        <Card title="Text in User memory" help=HELP>
            <div class="row">
                <TextField label="User text" value=text width=Width::Wide />
                <Button label="Write text" enabled=memory.jobs.is_free act=write />
            </div>
            <Check label="Pad with zeros to the end of the bank" value=clears_the_rest />
            <Preview text padded />
        </Card>
    }
}

/// The words that a text comes to with its padding, or why it comes to none.
#[component]
fn Preview(text: RwSignal<String>, padded: Signal<Result<PaddedText, String>>) -> impl IntoView {
    let preview = move || match padded.get() {
        _ if text.read().is_empty() => String::new(),
        Ok(padded) => padded.to_string(),
        Err(why) => why,
    };
    view! { <p class="help empty">{preview}</p> }
}
