//! The field that a barcode scanner types into.

use leptos::{ev::KeyboardEvent, html, prelude::*};
use wasm_bindgen::JsCast;

use crate::{
    state::encode::Encode,
    widgets::{TextField, Width},
};

/// It takes the keyboard's focus, since a scanner types wherever that is.
#[component]
pub fn ScannerField(encode: &'static Encode) -> impl IntoView {
    let row = NodeRef::<html::Div>::new();
    Effect::new(move || {
        let field = row.get().and_then(|row| row.query_selector("input").ok()?);
        if let Some(field) = field {
            let _ = field.unchecked_into::<web_sys::HtmlElement>().focus();
        }
    });

    let text = RwSignal::new(String::new());
    let pressed = move |event: KeyboardEvent| {
        if matches!(event.key().as_str(), "Enter" | "Tab")
            && !text.read_untracked().trim().is_empty()
        {
            event.prevent_default();
            encode.scan(&std::mem::take(&mut *text.write()));
        }
    };
    view! {
        <div class="row" node_ref=row on:keydown=pressed on:input=move |_| encode.withdraw_scan()>
            <TextField
                label="Barcode"
                value=text
                hint="Scan into this field"
                hex=true
                width=Width::Wide
            />
        </div>
        <p class="empty">{move || encode.scanned.get()}</p>
    }
}
