//! Buttons and fields, each with a label.

use std::sync::atomic::{AtomicUsize, Ordering};

use leptos::prelude::*;
use web_sys::{File, HtmlInputElement};

pub fn fresh_id() -> String {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    format!("control-{}", NEXT.fetch_add(1, Ordering::Relaxed))
}

/// A value, and the way to change it.
#[derive(Clone, Copy)]
pub struct Binding<T: Send + Sync + 'static> {
    get: Signal<T>,
    set: Callback<T>,
}

impl<T: Send + Sync + 'static> Binding<T> {
    pub fn new(
        get: impl Fn() -> T + Send + Sync + 'static,
        set: impl Fn(T) + Send + Sync + 'static,
    ) -> Self {
        Self {
            get: Signal::derive(get),
            set: Callback::new(set),
        }
    }
}

impl<T: Copy + Send + Sync + 'static> From<RwSignal<T>> for Binding<T> {
    fn from(signal: RwSignal<T>) -> Self {
        Self::new(move || signal.get(), move |value| signal.set(value))
    }
}

/// It keeps the keyboard's focus while it is disabled.
#[component]
pub fn Button(
    #[prop(into)] label: String,
    #[prop(into)] act: Callback<()>,
    #[prop(into, default = true.into())] enabled: Signal<bool>,
    /// `primary` or `danger`.
    #[prop(optional)]
    look: &'static str,
) -> impl IntoView {
    let click = move |_| {
        if enabled.get_untracked() {
            act.run(());
        }
    };
    view! {
        <button type="button" class=look aria-disabled=move || (!enabled.get()).then_some("true") on:click=click>
            {label}
        </button>
    }
}

fn labelled(label: String, look: &'static str, control: impl FnOnce(String) -> AnyView) -> AnyView {
    let id = fresh_id();
    view! {
        <div class=format!("field {look}")>
            <label for=id.clone()>{label}</label>
            {control(id)}
        </div>
    }
    .into_any()
}

/// `look` takes `hex`, and `short` or `wide`.
#[component]
pub fn TextField(
    #[prop(into)] label: String,
    value: RwSignal<String>,
    #[prop(optional)] hint: &'static str,
    #[prop(optional)] look: &'static str,
) -> impl IntoView {
    labelled(label, look, |id| {
        view! {
            <input id=id type="text" autocomplete="off" spellcheck="false" placeholder=hint prop:value=value
                on:input=move |event| value.set(event_target_value(&event)) />
        }
        .into_any()
    })
}

#[component]
pub fn TextArea(
    #[prop(into)] label: String,
    value: RwSignal<String>,
    #[prop(optional)] hint: &'static str,
) -> impl IntoView {
    labelled(label, "hex wide", |id| {
        view! {
            <textarea id=id rows="5" spellcheck="false" placeholder=hint prop:value=value
                on:input=move |event| value.set(event_target_value(&event)) />
        }
        .into_any()
    })
}

/// `chosen` is a position in `choices`.
#[component]
pub fn Select(
    #[prop(into)] label: String,
    choices: Vec<String>,
    #[prop(into)] chosen: Binding<usize>,
) -> impl IntoView {
    let change = move |event| {
        chosen
            .set
            .run(event_target_value(&event).parse().unwrap_or(0))
    };
    let option = move |(position, name): (usize, String)| view! { <option value=position prop:selected=move || chosen.get.get() == position>{name}</option> };
    labelled(label, "", |id| {
        view! { <select id=id on:change=change>{choices.into_iter().enumerate().map(option).collect_view()}</select> }
            .into_any()
    })
}

#[component]
pub fn Check(
    #[prop(into)] label: String,
    #[prop(into)] value: Binding<bool>,
    #[prop(optional)] is_disabled: bool,
) -> impl IntoView {
    view! {
        <label class="check">
            <input
                type="checkbox"
                disabled=is_disabled
                prop:checked=value.get
                on:change=move |event| value.set.run(event_target_checked(&event))
            />
            {label}
        </label>
    }
}

/// Looks like a button. The same file can be picked twice in a row.
#[component]
pub fn FilePick(label: &'static str, #[prop(into)] take: UnsyncCallback<(File,)>) -> impl IntoView {
    let change = move |event| {
        let input: HtmlInputElement = event_target(&event);
        if let Some(file) = input.files().and_then(|files| files.get(0)) {
            take.run((file,));
        }
        input.set_value("");
    };
    view! { <label class="button file">{label}<input type="file" on:change=change /></label> }
}
