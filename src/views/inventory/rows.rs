//! The rows of the Inventory's table.

use backscatter_core::{
    hex, identity,
    jobs::{
        list::Key,
        stocktake::{Known, Stocktake},
        tally::Row,
    },
    units::Timestamp,
};
use leptos::prelude::*;

use crate::{
    browser::time::clock,
    state::{inventory::Inventory, route::Route},
    widgets::{Cells, HexWords, Meter},
};

/// A tag that has not been read for this long is shown faintly.
const QUIET_AFTER_MS: u64 = 3000;

/// What a tag's row shows that no later read changes.
struct Fixed {
    row: Row,
    identity: Option<String>,
    /// Its status and its entry's cells. There are none without an expected list.
    listed: Vec<String>,
}

impl Fixed {
    fn of(stock: &Stocktake, position: u32) -> Option<Self> {
        let known = stock.tag(position)?;
        let identity = match known.identity {
            Some(identity) => Some(identity.into()),
            None => identity::text(&known.row.latest.epc).map(|text| format!("Text: {text}")),
        };
        let listed = match stock.list() {
            Some(list) => list_cells(&known, list.columns().len()),
            None => Vec::new(),
        };
        Some(Self {
            row: known.row.clone(),
            identity,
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
pub fn TagRow(inventory: &'static Inventory, position: u32) -> impl IntoView {
    let fixed = inventory.read_untracked(|stock| Fixed::of(stock, position))?;
    let first_seen = clock(fixed.row.first_seen);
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
    let tr = view! {
        <tr class:quiet=is_quiet>
            <EpcCell row />
            <Cells texts=fixed.listed />
            <td class="identity">{fixed.identity}</td>
            <LiveCell row class="number" text=|row| Some(row.reads.to_string()) />
            <SignalCell row />
            <LiveCell row class="number" text=|row| Some(row.latest.antenna.to_string()) />
            <LiveCell row class="number" text=megahertz />
            <td>{first_seen}</td>
            <LiveCell row class="" text=|row| Some(clock(row.last_seen)) />
            <LiveCell row class="hex" text=pc />
            <LiveCell row class="hex" text=tid />
        </tr>
    };
    Some(tr)
}

fn megahertz(row: &Row) -> Option<String> {
    Some(format!("{:.2}", row.latest.frequency?.mhz()))
}

/// An ISO 18000-6B tag has none, and some readers leave it out.
fn pc(row: &Row) -> Option<String> {
    if !row.latest.is_gen2() {
        return Some("6B".into());
    }
    Some(row.latest.pc?.to_string())
}

fn tid(row: &Row) -> Option<String> {
    Some(hex::grouped(row.latest.tid?.as_bytes(), 2))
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
        <td>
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
    let tid = read.tid.map(|tid| tid.words());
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
    let href = Route::Locate(row.read_untracked().latest.epc).href();
    view! {
        <td class="number" title=details>
            {number}
            <Meter dbm />
            <a href=href>"Locate"</a>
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
        let product = inventory.arranged.read().products.get(position)?.clone();
        let texts = vec![
            product.gtin.unwrap_or("Not a trade item".into()),
            product.tags.to_string(),
            product.reads.to_string(),
        ];
        Some(view! { <Cells texts /> })
    };
    view! { <tr>{cells}</tr> }
}
