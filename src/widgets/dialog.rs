//! A question that has to be answered before anything else.

use leptos::{html, prelude::*};

use super::{
    button::{Button, Look},
    fields::{TextField, Width},
};

/// The return value of a dialog that was closed by agreeing. Escape leaves it empty.
const AGREED: &str = "agree";

/// A modal question. Escape declines it.
#[component]
pub fn Dialog(
    /// What is to be done. It is the heading, and the label of the button that agrees.
    action: String,
    text: String,
    /// The last digits of an EPC. Agreeing is possible only once they have been typed.
    digits: Option<String>,
    /// Whether agreeing is possible, where that depends on a field among the children.
    #[prop(into, default = true.into())]
    is_complete: Signal<bool>,
    #[prop(default = Look::Danger)] look: Look,
    #[prop(optional)] children: Option<Children>,
    /// Takes whether the user agreed.
    #[prop(into)]
    answer: Callback<(bool,)>,
) -> impl IntoView {
    let dialog = NodeRef::<html::Dialog>::new();
    Effect::new(move || {
        if let Some(dialog) = dialog.get() {
            let _ = dialog.show_modal();
        }
    });

    let typed = RwSignal::new(String::new());
    let field = digits.is_some().then(|| {
        let label = "Last four digits of the EPC";
        view! { <TextField label value=typed hex=true width=Width::Short /> }
    });
    let may_agree = move || match &digits {
        Some(digits) => typed.read().trim().eq_ignore_ascii_case(digits),
        None => is_complete.get(),
    };

    // Closing it, and not just removing it, gives the focus back to where it was.
    let close = move |return_value| {
        if let Some(dialog) = dialog.get_untracked() {
            dialog.close_with_return_value(return_value);
        }
    };
    let closed = move |_| {
        let return_value = dialog.get_untracked().map(|dialog| dialog.return_value());
        answer.run((return_value.as_deref() == Some(AGREED),));
    };
    view! {
        <dialog
            node_ref=dialog
            aria-labelledby="question"
            aria-describedby="question-text"
            on:close=closed
        >
            <h2 id="question">{format!("{action}?")}</h2>
            <p id="question-text">{text}</p>
            {field}
            {children.map(|children| children())}
            <div class="row">
                <Button label="Cancel" act=move || close("") />
                <Button label=action look enabled=may_agree act=move || close(AGREED) />
            </div>
        </dialog>
    }
}
