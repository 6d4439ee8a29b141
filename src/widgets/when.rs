//! Showing something only while a condition holds.

use leptos::prelude::*;

/// Like Leptos's `Show`, which is compiled anew for each use. This is compiled once, which keeps
/// the download small.
#[component]
pub fn When(
    #[prop(into)] holds: Signal<bool>,
    /// They are drawn when the condition becomes true, and not again while it stays so.
    children: ChildrenFn,
) -> impl IntoView {
    let holds = Memo::new(move |_| holds.get());
    move || holds.get().then(|| untrack(|| children()))
}
