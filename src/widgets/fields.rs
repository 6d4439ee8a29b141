//! Text fields and check boxes, each with a label.

use std::sync::atomic::{AtomicUsize, Ordering};

use leptos::{ev::KeyboardEvent, prelude::*};

use super::binding::Binding;

/// An id that no other element has, to tie a label to its control.
pub fn fresh_id() -> String {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    format!("control-{}", NEXT.fetch_add(1, Ordering::Relaxed))
}

/// How much of its row a field takes.
#[derive(Clone, Copy, Default)]
pub enum Width {
    /// Room for a number or a password.
    Short,
    #[default]
    Usual,
    /// All that is left.
    Wide,
}

/// A control under its label.
#[component]
pub(super) fn Field(
    label: String,
    control_id: String,
    #[prop(optional)] width: Width,
    #[prop(optional)] hex: bool,
    children: Children,
) -> impl IntoView {
    let font = if hex { " hex" } else { "" };
    let width = match width {
        Width::Short => " short",
        Width::Usual => "",
        Width::Wide => " wide",
    };
    view! {
        <div class=format!("field{font}{width}")>
            <label for=control_id>{label}</label>
            {children()}
        </div>
    }
}

/// A barcode scanner types its GS separator as Ctrl and ], which a field would drop. This puts the
/// symbol for it in its place.
fn keep_separator(event: &KeyboardEvent, value: RwSignal<String>) {
    let is_bracket = event.key() == "]" || event.code() == "BracketRight";
    // Windows reports AltGr, with which many keyboards type a bracket, as Ctrl and Alt.
    if (event.ctrl_key() && !event.alt_key() && is_bracket) || event.key() == "\u{1D}" {
        event.prevent_default();
        value.write().push('\u{241D}');
    }
}

/// One line of text.
#[component]
pub fn TextField(
    #[prop(into)] label: String,
    value: RwSignal<String>,
    /// Shown while the field is empty.
    #[prop(into, optional)]
    hint: Signal<String>,
    #[prop(optional)] width: Width,
    /// Whether it holds hex, which is set in a monospace font.
    #[prop(optional)]
    hex: bool,
) -> impl IntoView {
    let id = fresh_id();
    view! {
        <Field label control_id=id.clone() width hex>
            <input
                id=id
                type="text"
                autocomplete="off"
                spellcheck="false"
                placeholder=hint
                prop:value=value
                on:keydown=move |event| {
                    if hex {
                        keep_separator(&event, value)
                    }
                }
                on:input=move |event| value.set(event_target_value(&event))
            />
        </Field>
    }
}

/// Several lines of hex.
#[component]
pub fn TextArea(
    #[prop(into)] label: String,
    value: RwSignal<String>,
    /// Shown while the field is empty.
    #[prop(optional)]
    hint: &'static str,
) -> impl IntoView {
    let id = fresh_id();
    view! {
        <Field label control_id=id.clone() width=Width::Wide hex=true>
            <textarea
                id=id
                rows="5"
                on:keydown=move |event| keep_separator(&event, value)
                spellcheck="false"
                placeholder=hint
                prop:value=value
                on:input=move |event| value.set(event_target_value(&event))
            />
        </Field>
    }
}

/// A check box.
#[component]
pub fn Check(
    #[prop(into)] label: String,
    #[prop(into)] value: Binding<bool>,
    #[prop(optional)] is_disabled: bool,
) -> impl IntoView {
    let change = move |event| value.set.run(event_target_checked(&event));
    view! {
        <label class="check">
            <input type="checkbox" disabled=is_disabled prop:checked=value.value on:change=change />
            {label}
        </label>
    }
}
