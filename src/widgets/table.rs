//! Tables.

use std::{
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use leptos::{html, prelude::*};

/// In pixels. The style sheet gives rows the same height.
const ROW_HEIGHT: usize = 32;
/// More than fit the tallest table that the style sheet allows.
const ROWS_DRAWN: usize = 30;
/// So many of those lie above the top edge, ready for scrolling up.
const ROWS_ABOVE: usize = 4;
/// A table that is scrolled to within this distance of its end counts as being there.
const NEAR_END: usize = 2 * ROW_HEIGHT;

/// Drawing a whole screen of rows at once would hold the page up, so each frame draws so many.
const NEW_ROWS_A_FRAME: usize = 4;

/// What stands at one position of a long table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    /// The row with this key.
    Row(usize),
    /// Holds the room at this position until the row's turn comes.
    Blank(usize),
}

/// The slots for these positions and keys. New rows are drawn from the top one in sight down, and
/// then those above it.
fn fill_slots(wanted: &[(usize, usize)], top: usize, former: &[Slot]) -> Vec<Slot> {
    let mut new: Vec<_> = wanted
        .iter()
        .filter(|&&(_, key)| !former.contains(&Slot::Row(key)))
        .collect();
    new.sort_by_key(|&&(position, _)| position < top);
    let waiting = new.get(NEW_ROWS_A_FRAME..).unwrap_or_default();
    let slot = |place @ &(position, key)| {
        if waiting.contains(&place) {
            Slot::Blank(position)
        } else {
            Slot::Row(key)
        }
    };
    wanted.iter().map(slot).collect()
}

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

    let next_frame = ArcTrigger::new();
    let awaits_frame = Arc::new(AtomicBool::new(false));
    let slots = Memo::new(move |former: Option<&Vec<Slot>>| {
        next_frame.track();
        let with_key = |position| Some((position, key_at.run((position,))?));
        let wanted: Vec<_> = drawn.get().filter_map(with_key).collect();
        let slots = fill_slots(
            &wanted,
            top.get_untracked(),
            former.map_or(&[], Vec::as_slice),
        );
        if slots.iter().any(|slot| matches!(slot, Slot::Blank(_)))
            && !awaits_frame.swap(true, Ordering::Relaxed)
        {
            let (next_frame, awaits_frame) = (next_frame.clone(), awaits_frame.clone());
            request_animation_frame(move || {
                awaits_frame.store(false, Ordering::Relaxed);
                next_frame.notify();
            });
        }
        slots
    });
    let draw = move |slot| match slot {
        Slot::Row(key) => row.run((key,)),
        Slot::Blank(_) => view! { <Gap rows=1_usize /> }.into_any(),
    };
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
                    <For each=move || slots.get() key=|&slot| slot children=draw />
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
