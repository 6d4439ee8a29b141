//! Tables.

use std::ops::Range;

use leptos::{html, prelude::*};

/// In pixels. The style sheet gives rows the same height.
const ROW_HEIGHT: usize = 32;
/// More than fit the tallest table that the style sheet allows.
const ROWS_DRAWN: usize = 30;
/// So many of those lie above the top edge, ready for scrolling up.
const ROWS_ABOVE: usize = 4;
/// A table that is scrolled to within this distance of its end counts as being there.
const NEAR_END: usize = 2 * ROW_HEIGHT;

/// The positions of the rows that are drawn while this one is at the top.
fn drawn_rows(top: usize, count: usize) -> Range<usize> {
    let last_first = count.saturating_sub(ROWS_DRAWN);
    let first = top.saturating_sub(ROWS_ABOVE).min(last_first);
    first..count.min(first + ROWS_DRAWN)
}

/// A table of any length. Only the rows in sight are in the document, and a row is drawn once for
/// as long as its key is in sight.
#[component]
pub fn VirtualTable(
    label: &'static str,
    #[prop(into)] count: Signal<usize>,
    /// The key of the row at a position.
    #[prop(into)]
    key_at: Callback<(usize,), Option<usize>>,
    /// Draws the `tr` for a key.
    #[prop(into)]
    row: Callback<(usize,), AnyView>,
    /// Keeps the last row in sight, unless the user has scrolled away from it.
    #[prop(optional)]
    follows: bool,
    /// The heading's cells.
    children: Children,
) -> impl IntoView {
    let frame = NodeRef::<html::Div>::new();
    let top = RwSignal::new(0);
    let is_at_end = StoredValue::new(true);
    let count = Memo::new(move |_| count.get());
    let drawn = Memo::new(move |_| drawn_rows(top.get(), count.get()));

    let scrolled = move |_| {
        if let Some(frame) = frame.get_untracked() {
            let top_edge = frame.scroll_top() as usize;
            let bottom_edge = top_edge + frame.client_height() as usize;
            top.set(top_edge / ROW_HEIGHT);
            is_at_end.set_value(bottom_edge + NEAR_END >= frame.scroll_height() as usize);
        }
    };
    Effect::new(move || {
        count.track();
        if let Some(frame) = frame.get()
            && follows
            && is_at_end.get_value()
        {
            request_animation_frame(move || frame.set_scroll_top(frame.scroll_height().into()));
        }
    });

    let keys = move || Vec::from_iter(drawn.get().filter_map(|position| key_at.run((position,))));
    view! {
        <div
            class="scroller virtual"
            node_ref=frame
            role="group"
            aria-label=label
            tabindex="0"
            on:scroll=scrolled
        >
            <table aria-rowcount=move || count.get() + 1>
                <thead>
                    <tr>{children()}</tr>
                </thead>
                <tbody>
                    <Gap rows=move || drawn.read().start />
                    <For each=keys key=|&key| key children=move |key| row.run((key,)) />
                    <Gap rows=move || count.get().saturating_sub(drawn.read().end) />
                </tbody>
            </table>
        </div>
    }
}

/// Takes the room of the rows that are not drawn.
#[component]
fn Gap(#[prop(into)] rows: Signal<usize>) -> impl IntoView {
    let height = move || format!("{}px", rows.get() * ROW_HEIGHT);
    view! { <tr class="gap" aria-hidden="true" style:height=height></tr> }
}

/// A table of a few rows of text.
#[component]
pub fn PlainTable(
    label: &'static str,
    columns: &'static [&'static str],
    rows: Vec<Vec<String>>,
) -> impl IntoView {
    let columns = columns.iter().map(|&name| name.into()).collect();
    view! { <TextTable label columns rows /> }
}

/// The same, for headings that are known only at run time.
#[component]
pub fn TextTable(
    label: &'static str,
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
) -> impl IntoView {
    let heading = |name| view! { <th>{name}</th> };
    let row = |texts| {
        view! {
            <tr>
                <Cells texts />
            </tr>
        }
    };
    view! {
        <div class="scroller" role="group" aria-label=label tabindex="0">
            <table>
                <thead>
                    <tr>{columns.into_iter().map(heading).collect_view()}</tr>
                </thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
}

/// A `th` for each name.
#[component]
pub fn Headings(names: &'static [&'static str]) -> impl IntoView {
    let heading = |&name| view! { <th>{name}</th> };
    names.iter().map(heading).collect_view()
}

/// A `td` for each text.
#[component]
pub fn Cells(texts: Vec<String>) -> impl IntoView {
    let cell = |text| view! { <td>{text}</td> };
    texts.into_iter().map(cell).collect_view()
}
