//! The table of the tags, of the missing entries of the list, or of the products.

use backscatter_core::jobs::{
    stocktake::{Filled, Show},
    table::{Column, Order},
};
use leptos::prelude::*;

use super::{
    columns::{self, Reading},
    rows::{MissingRow, ProductRow, TagRow},
};
use crate::{
    browser::time::clock,
    plural::count,
    state::{App, inventory::Inventory},
    widgets::{Check, Headings, VirtualTable},
};

/// What the rows stand for.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Tags,
    Missing,
    Products,
}

impl Kind {
    fn on_show(inventory: &Inventory) -> Self {
        let arranged = inventory.arranged.read();
        if arranged.show == Show::Missing {
            Self::Missing
        } else if arranged.rows.products.is_empty() {
            Self::Tags
        } else {
            Self::Products
        }
    }
}

/// The table, and a note where it is empty or filtered.
#[component]
pub fn TagTable(app: &'static App) -> impl IntoView {
    let inventory = app.inventory;
    let kind = Memo::new(move |_| Kind::on_show(inventory));
    let filled = Memo::new(move |_| inventory.read(|stock| stock.filled()));
    let doubts = Memo::new(move |_| inventory.read(|stock| stock.doubts().len()));
    let table = move || {
        // A row is drawn once for its position, so all are dropped when positions change meaning.
        inventory.edition.track();
        // A tag that matches an entry exactly takes it from one that did so loosely.
        doubts.track();
        view! { <Table inventory kind=kind.get() filled=filled.get() /> }
    };
    view! {
        {table}
        <p class="help empty">{move || note(app)}</p>
    }
}

fn note(app: &App) -> String {
    let inventory = app.inventory;
    if let Some(silence) = inventory.collapses.silence.get() {
        return format!(
            "No tag has answered since {}. {}",
            clock(silence.since),
            silence.symptom.causes()
        );
    }
    let rows = inventory.arranged.read().count();
    let has_no_tags = inventory.read(|stock| stock.count(Show::All)) == 0;
    let awaits_tags = has_no_tags && inventory.view.show.get() == Show::All;
    match rows {
        0 if awaits_tags && app.connection.is_running.get() => {
            "No tag yet. Hold one in front of the antenna.".into()
        }
        0 if awaits_tags => "No tags yet. Press Start to read them.".into(),
        0 => "Nothing to show in this view.".into(),
        _ if inventory.view.search.read().is_empty() => estimates_note(inventory).into(),
        _ => format!(
            "The filter leaves {}, and exports hold only those.",
            count(rows, "row")
        ),
    }
}

/// The latest tag shows what kind of reader is in use.
fn estimates_note(inventory: &Inventory) -> &'static str {
    let is_estimate = inventory.read(|stock| {
        stock
            .tally()
            .rows()
            .last()
            .is_some_and(|row| row.latest.rssi_raw.is_some())
    });
    if is_estimate {
        "A level marked ≈ is an estimate: the reader gives a number with no documented unit."
    } else {
        ""
    }
}

#[component]
fn Table(inventory: &'static Inventory, kind: Kind, filled: Filled) -> impl IntoView {
    let count = move || inventory.arranged.read().count();
    let key_at = move |row| inventory.arranged.read().key_at(row);
    let row = move |position: usize| match kind {
        Kind::Tags => view! { <TagRow inventory position=position as u32 filled /> }.into_any(),
        Kind::Missing => view! { <MissingRow inventory position /> }.into_any(),
        Kind::Products => view! { <ProductRow inventory position /> }.into_any(),
    };
    let headings = match kind {
        Kind::Tags => view! { <TagHeadings inventory filled /> }.into_any(),
        Kind::Missing => view! {
            <Headings names=&["Expected", "List row"] />
            <ListHeadings inventory />
        }
        .into_any(),
        Kind::Products => {
            view! { <Headings names=&["Product (GTIN)", "Tags", "Reads"] /> }.into_any()
        }
    };
    view! {
        <VirtualTable label="Tags" count key_at row>
            {headings}
        </VirtualTable>
    }
}

/// In the order in which `TagRow` fills them.
#[component]
fn TagHeadings(inventory: &'static Inventory, filled: Filled) -> impl IntoView {
    let order = inventory.view.order;
    let has_list = inventory.read_untracked(|stock| stock.list().is_some());
    let identity = filled.meaning.then(
        || view! { <th>"Identity" <Check label="as URI" value=inventory.view.shows_uris /></th> },
    );
    let reading = move |reading: &Reading| match reading.sorts_by {
        Some(column) => view! { <SortingHeading name=reading.heading column order /> }.into_any(),
        None => view! { <th>{reading.heading}</th> }.into_any(),
    };
    view! {
        <SortingHeading name="EPC" column=Column::Epc order />
        {filled
            .rssi
            .then(|| view! { <SortingHeading name="RSSI (dBm)" column=Column::Rssi order /> })}
        <SortingHeading name="Reads" column=Column::Reads order />
        {has_list.then(|| view! { <Headings names=&["Status"] /> })}
        <ListHeadings inventory />
        {identity}
        <th>"Find"</th>
        {columns::filled(filled).map(reading).collect_view()}
    }
}

/// The expected list's own columns, if there is a list.
#[component]
fn ListHeadings(inventory: &'static Inventory) -> impl IntoView {
    let names = inventory.read_untracked(|stock| Some(stock.list()?.columns().to_vec()));
    let heading = |name: String| view! { <th>{name}</th> };
    names.into_iter().flatten().map(heading).collect_view()
}

/// A click sorts by its column, and another turns the order round.
#[component]
fn SortingHeading(name: &'static str, column: Column, order: RwSignal<Order>) -> impl IntoView {
    let state = move || match order.get() {
        order if order.column != column => None,
        order if order.descending => Some("descending"),
        _ => Some("ascending"),
    };
    let sort = move |_| {
        let former = order.get_untracked();
        let descending = former.column == column && !former.descending;
        order.set(Order { column, descending });
    };
    view! {
        <th aria-sort=state>
            <button type="button" on:click=sort>
                {name}
            </button>
        </th>
    }
}
