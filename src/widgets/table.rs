//! Tables.

use leptos::{html, prelude::*};

/// In pixels. The style sheet gives rows the same height.
const ROW: usize = 32;
/// More than fit the tallest table that the style sheet allows.
const WINDOW: usize = 30;
const ABOVE: usize = 4;

/// Only the rows in sight are in the document. A row is drawn once for as long as its key is in sight.
#[component]
pub fn VirtualTable(
    label: &'static str,
    #[prop(into)] count: Signal<usize>,
    /// The key of the row at a position.
    #[prop(into)]
    key_at: Callback<(usize,), Option<u64>>,
    #[prop(into)] row: Callback<(u64,), AnyView>,
    /// Keeps the last row in sight, unless the user has scrolled away from it.
    #[prop(optional)]
    follows: bool,
    /// The heading's cells.
    children: Children,
) -> impl IntoView {
    let frame = NodeRef::<html::Div>::new();
    let top = RwSignal::new(0_usize);
    let at_end = StoredValue::new(true);
    let count = Memo::new(move |_| count.get());
    let range = Memo::new(move |_| {
        let first = top
            .get()
            .saturating_sub(ABOVE)
            .min(count.get().saturating_sub(WINDOW));
        (first, count.get().min(first + WINDOW))
    });
    let scrolled = move |_| {
        if let Some(frame) = frame.get_untracked() {
            top.set(frame.scroll_top() as usize / ROW);
            at_end.set_value(
                frame.scroll_top() as usize + frame.client_height() as usize + 2 * ROW
                    >= frame.scroll_height() as usize,
            );
        }
    };
    Effect::new(move || {
        count.track();
        if let Some(frame) = frame.get().filter(|_| follows && at_end.get_value()) {
            request_animation_frame(move || frame.set_scroll_top(frame.scroll_height().into()));
        }
    });
    let keys = move || {
        (range.get().0..range.get().1)
            .filter_map(|position| key_at.run((position,)))
            .collect::<Vec<_>>()
    };
    let height = |rows: usize| format!("{}px", rows * ROW);
    view! {
        <div class="scroller virtual" node_ref=frame role="group" aria-label=label tabindex="0" on:scroll=scrolled>
            <table aria-rowcount=move || count.get() + 1>
                <thead><tr>{children()}</tr></thead>
                <tbody>
                    <tr class="gap" aria-hidden="true" style:height=move || height(range.get().0)></tr>
                    <For each=keys key=|&key| key children=move |key| row.run((key,)) />
                    <tr class="gap" aria-hidden="true" style:height=move || height(count.get().saturating_sub(range.get().1))></tr>
                </tbody>
            </table>
        </div>
    }
}

/// For a few rows of text.
pub fn plain_table(
    label: &'static str,
    columns: &[&'static str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> AnyView {
    let row = |cells: Vec<String>| view! { <tr>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> };
    view! {
        <div class="scroller" role="group" aria-label=label tabindex="0">
            <table>
                <thead><tr>{columns.iter().map(|&name| view! { <th>{name}</th> }).collect_view()}</tr></thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}
