//! A question that has to be answered before anything else.

use leptos::{html, prelude::*};

use super::{Button, TextField};

/// Escape declines. With `digits`, agreeing is possible only once they have been typed.
#[component]
pub fn Dialog(
    action: String,
    text: String,
    digits: Option<String>,
    #[prop(into)] answer: Callback<(bool,)>,
) -> impl IntoView {
    let dialog = NodeRef::<html::Dialog>::new();
    let typed = RwSignal::new(String::new());
    Effect::new(move || drop(dialog.get().map(|dialog| dialog.show_modal())));
    let field = digits.is_some().then(
        || view! { <TextField label="Last four digits of the EPC" value=typed look="hex short" /> },
    );
    let may_agree = Signal::derive(move || {
        digits
            .as_ref()
            .is_none_or(|digits| typed.read().trim().eq_ignore_ascii_case(digits))
    });
    // Closing it, and not just removing it, gives the focus back to where it was.
    let close = move |verdict| {
        dialog
            .get_untracked()
            .into_iter()
            .for_each(|dialog| dialog.close_with_return_value(verdict))
    };
    let closed = move |_| {
        answer.run((dialog
            .get_untracked()
            .is_some_and(|dialog| dialog.return_value() == "agree"),))
    };
    view! {
        <dialog node_ref=dialog aria-labelledby="question" aria-describedby="question-text" on:close=closed>
            <h2 id="question">{action.clone()}"?"</h2>
            <p id="question-text">{text}</p>
            {field}
            <div class="row">
                <Button label="Cancel" act=move || close("") />
                <Button label=action look="danger" enabled=may_agree act=move || close("agree") />
            </div>
        </dialog>
    }
}
