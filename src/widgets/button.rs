//! Buttons.

use leptos::prelude::*;
use web_sys::{File, HtmlInputElement};

/// How much a button stands out.
#[derive(Clone, Copy, Default)]
pub enum Look {
    #[default]
    Plain,
    /// The usual next step.
    Primary,
    /// It cannot be undone, or it stops something.
    Danger,
}

impl Look {
    fn class(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Primary => "primary",
            Self::Danger => "danger",
        }
    }
}

/// A button that keeps the keyboard's focus while it is disabled.
#[component]
pub fn Button(
    #[prop(into)] label: String,
    #[prop(into)] act: Callback<()>,
    #[prop(into, default = true.into())] enabled: Signal<bool>,
    #[prop(optional)] look: Look,
    /// What it shows in place of its whole name, where its surroundings say the rest.
    #[prop(optional)]
    short: Option<&'static str>,
) -> impl IntoView {
    let disabled = move || (!enabled.get()).then_some("true");
    let name = short.map(|_| label.clone());
    let shown = short.map_or(label, String::from);
    let click = move |_| {
        if enabled.get_untracked() {
            act.run(());
        }
    };
    view! {
        <button
            type="button"
            class=look.class()
            aria-label=name
            aria-disabled=disabled
            on:click=click
        >
            {shown}
        </button>
    }
}

/// A file input that looks like a button.
#[component]
pub fn FilePick(label: &'static str, #[prop(into)] take: UnsyncCallback<(File,)>) -> impl IntoView {
    let change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        if let Some(file) = input.files().and_then(|files| files.get(0)) {
            take.run((file,));
        }
        // Otherwise the same file could not be picked twice in a row.
        input.set_value("");
    };
    view! { <label class="button file">{label}<input type="file" on:change=change /></label> }
}
