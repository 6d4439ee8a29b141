//! The rows of the Inventory's table.

use backscatter_core::{
    identity,
    jobs::{
        list::Key,
        stocktake::{Filled, Known, Stocktake},
        tally::Row,
    },
    units::Timestamp,
};
use leptos::prelude::*;

use super::columns::{self, Reading};
use crate::{
    state::{inventory::Inventory, route::Route},
    widgets::{Cells, HexWords, Meter},
};

/// A tag that has not been read for this long is shown faintly.
const QUIET_AFTER_MS: u64 = 3000;

/// What a tag's row shows that no later read changes.
struct Fixed {
    row: Row,
    in_words: Option<String>,
    uri: Option<String>,
    /// Its status and its entry's cells. There are none without an expected list.
    listed: Vec<String>,
}

impl Fixed {
    fn of(stock: &Stocktake, position: u32) -> Option<Self> {
        let known = stock.tag(position)?;
        let in_words = match known.in_words {
            Some(words) => Some(words.into()),
            None => identity::text(&known.row.latest.epc).map(|text| format!("Text: {text}")),
        };
        let listed = match stock.list() {
            Some(list) => list_cells(&known, list.columns().len()),
            None => Vec::new(),
        };
        Some(Self {
            row: known.row.clone(),
            in_words,
            uri: known.identity.map(String::from),
            listed,
        })
    }
}

fn list_cells(known: &Known, columns: usize) -> Vec<String> {
    let mut cells = Vec::new();
    match known.entry {
        Some(entry) => {
            cells.push("✓ Found".into());
            cells.extend(entry.cells().map(String::from));
        }
        None => cells.push("⚠ Unexpected".into()),
    }
    cells.resize(1 + columns, String::new());
    cells
}

/// A tag that has been read. A further read changes only the cells that it affects.
#[component]
pub fn TagRow(inventory: &'static Inventory, position: u32, filled: Filled) -> impl IntoView {
    let fixed = inventory.read_untracked(|stock| Fixed::of(stock, position))?;
    let locate = Route::Locate(fixed.row.latest.epc).href();
    let uri = fixed.uri.clone();
    let identity = move || {
        let uri = fixed
            .uri
            .clone()
            .filter(|_| inventory.view.shows_uris.get());
        uri.or_else(|| fixed.in_words.clone())
    };
    // The row outlives its tag for a moment when the inventory is cleared.
    let row = Memo::new(move |_| {
        inventory.read(|stock| {
            stock
                .tag(position)
                .map_or(&fixed.row, |known| known.row)
                .clone()
        })
    });
    let is_quiet =
        move || Timestamp(row.read().last_seen.0 + QUIET_AFTER_MS) < inventory.painted.get();
    let reading = |&Reading { class, text, .. }| view! { <LiveCell row class text /> };
    let tr = view! {
        <tr class:quiet=is_quiet>
            <EpcCell row />
            {filled.rssi.then(|| view! { <SignalCell row /> })}
            <LiveCell row class="number" text=|row| Some(row.reads.to_string()) />
            <Cells texts=fixed.listed />
            {filled
                .meaning
                .then(|| {
                    view! {
                        <td class="identity" title=uri>
                            {identity}
                        </td>
                    }
                })}
            <td>
                <a href=locate>"Locate"</a>
            </td>
            {columns::filled(filled).map(reading).collect_view()}
        </tr>
    };
    Some(tr)
}

#[component]
fn LiveCell(
    row: Memo<Row>,
    class: &'static str,
    text: fn(&Row) -> Option<String>,
) -> impl IntoView {
    view! { <td class=class>{move || row.with(text)}</td> }
}

/// A link that opens the tag in Memory.
#[component]
fn EpcCell(row: Memo<Row>) -> impl IntoView {
    let digits = row.read_untracked().latest.epc.to_string();
    let name = if digits.is_empty() {
        "Empty EPC".into()
    } else {
        digits.clone()
    };
    let href = move || memory_route(&row.read()).href();
    view! {
        <td class="epc-cell">
            <a href=href aria-label=name>
                <HexWords digits />
            </a>
        </td>
    }
}

fn memory_route(row: &Row) -> Route {
    let read = &row.latest;
    if let (false, Ok(uid)) = (read.is_gen2(), read.epc.as_bytes().try_into()) {
        return Route::Tag6b(uid);
    }
    let tid = row.chip().map(|chip| chip.tid().to_vec());
    Route::Tag(read.epc, tid.unwrap_or_default())
}

#[component]
fn SignalCell(row: Memo<Row>) -> impl IntoView {
    let dbm = Signal::derive(move || Some(row.read().latest.rssi?.value()));
    let raw = move || row.read().latest.rssi_raw;
    let number = move || {
        let mark = if raw().is_some() { "≈ " } else { "" };
        dbm.get().map(|dbm| format!("{mark}{dbm:.0}"))
    };
    let details = move || match (raw(), row.read().latest.phase) {
        (Some(raw), _) => Some(format!("An estimate from the reader's RSSI byte {raw}")),
        (None, phase) => phase.map(|phase| format!("Phase {phase}")),
    };

    view! {
        <td class="number" title=details>
            {number}
            <Meter dbm />
        </td>
    }
}

/// An entry of the expected list that has not been read.
#[component]
pub fn MissingRow(inventory: &'static Inventory, position: usize) -> impl IntoView {
    let entry = inventory.read_untracked(|stock| stock.list()?.entries().get(position).cloned())?;
    let key = match &entry.key {
        &Key::Epc(epc) => view! {
            <a href=Route::Locate(epc).href() title="Locate">
                <HexWords digits=epc.to_string() />
            </a>
        }
        .into_any(),
        Key::Identity(uri) => uri.clone().into_any(),
    };
    let mut texts = vec![entry.row.to_string()];
    texts.extend(entry.cells().map(String::from));
    Some(view! {
        <tr>
            <td>{key}</td>
            <Cells texts />
        </tr>
    })
}

/// The tags of one GTIN, counted.
#[component]
pub fn ProductRow(inventory: &'static Inventory, position: usize) -> impl IntoView {
    let cells = move || {
        let product = inventory
            .arranged
            .read()
            .rows
            .products
            .get(position)?
            .clone();
        let texts = vec![
            product.gtin.unwrap_or("Not a trade item".into()),
            product.tags.to_string(),
            product.reads.to_string(),
        ];
        Some(view! { <Cells texts /> })
    };
    view! { <tr>{cells}</tr> }
}
