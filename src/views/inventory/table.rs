//! The tags, the missing entries of the list, or the products.

use backscatter_core::{
    hex, identity,
    jobs::{
        list::Key,
        stocktake::Show,
        table::{Column, Order},
        tally::Row,
    },
    units::Timestamp,
};
use leptos::prelude::*;

use crate::{
    browser::time::clock,
    state::{App, inventory::Inventory, route::Route},
    widgets::{VirtualTable, count, hex_words, meter},
};

const QUIET_AFTER_MS: u64 = 3000;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Tags,
    Missing,
    Products,
}

pub fn table(app: &'static App) -> impl IntoView {
    let inventory = app.inventory;
    let kind = Memo::new(move |_| {
        let kind = match inventory.arranged.read() {
            arranged if arranged.show == Show::Missing => Kind::Missing,
            arranged if arranged.products.is_empty() => Kind::Tags,
            _ => Kind::Products,
        };
        (kind, inventory.edition.get())
    });
    let rows = Signal::derive(move || {
        inventory
            .arranged
            .with(|arranged| arranged.positions.len() + arranged.products.len())
    });
    let key_at = move |at: usize| {
        inventory.arranged.with(|arranged| {
            arranged
                .positions
                .get(at)
                .map(|&position| position as usize)
                .or((at < arranged.products.len()).then_some(at))
        })
    };
    let table = move || {
        let (kind, _) = kind.get();
        let row = move |key: usize| {
            [tag, missing, product][kind as usize](inventory, key as u32)
                .unwrap_or_else(|| ().into_any())
        };
        view! { <VirtualTable label="Tags" count=rows key_at=key_at row=row>{headings(inventory, kind)}</VirtualTable> }
    };
    let note = move || match (rows.get(), inventory.read(|stock| stock.count(Show::All))) {
        (0, 0) if inventory.view.show.get() == Show::All && app.connection.is_running.get() => {
            "No tag yet. Hold one in front of the antenna.".into()
        }
        (0, 0) if inventory.view.show.get() == Show::All => {
            "No tags yet. Press Start to read them.".into()
        }
        (0, _) => "Nothing to show in this view.".into(),
        (shown, _) if !inventory.view.search.read().is_empty() => {
            format!(
                "The filter leaves {}, and exports hold only those.",
                count(shown, "row")
            )
        }
        _ => String::new(),
    };
    view! { {table} <p class="help empty">{note}</p> }
}

fn headings(inventory: &'static Inventory, kind: Kind) -> Vec<AnyView> {
    let plain = |name: &str| view! { <th>{name.to_owned()}</th> }.into_any();
    let sortable = |(name, column): (&'static str, Column)| {
        let order = inventory.view.order;
        let state = move || {
            (order.get().column == column).then(|| {
                if order.get().descending {
                    "descending"
                } else {
                    "ascending"
                }
            })
        };
        let sort = move |_| {
            order.update(|order| {
                *order = Order {
                    column,
                    descending: order.column == column && !order.descending,
                }
            })
        };
        view! { <th aria-sort=state><button type="button" on:click=sort>{name}</button></th> }
            .into_any()
    };
    let listed = inventory.peek(|stock| {
        stock.list().map(|list| {
            list.columns()
                .iter()
                .map(|name| plain(name))
                .collect::<Vec<_>>()
        })
    });
    match kind {
        Kind::Products => ["Product (GTIN)", "Tags", "Reads"].map(plain).into(),
        Kind::Missing => ["Expected", "List row"]
            .map(plain)
            .into_iter()
            .chain(listed.unwrap_or_default())
            .collect(),
        Kind::Tags => {
            use Column::*;
            let mut headings = vec![sortable(("EPC", Epc))];
            headings.extend(
                listed
                    .into_iter()
                    .flat_map(|listed| [plain("Status")].into_iter().chain(listed)),
            );
            headings.push(plain("Identity"));
            let readings = [
                ("Reads", Reads),
                ("RSSI (dBm)", Rssi),
                ("Antenna", Antenna),
                ("MHz", Frequency),
                ("First seen", FirstSeen),
                ("Last seen", LastSeen),
                ("PC", Pc),
                ("TID", Tid),
            ];
            headings.extend(readings.map(sortable));

            headings
        }
    }
}

fn cell(text: impl ToString) -> AnyView {
    view! { <td>{text.to_string()}</td> }.into_any()
}

fn memory_link(row: &Row) -> String {
    match (row.latest.pc, row.latest.epc.as_bytes().try_into()) {
        (None, Ok(uid)) => Route::Tag6b(uid),
        _ => Route::Tag(
            row.latest.epc,
            row.latest.tid.map(|tid| tid.words()).unwrap_or_default(),
        ),
    }
    .href()
}

fn tag(inventory: &'static Inventory, position: u32) -> Option<AnyView> {
    let (first, identity, listed) = inventory.peek(|stock| {
        let known = stock.tag(position)?;
        let text = identity::text(&known.row.latest.epc).map(|text| format!("Text: {text}"));
        let listed = stock.list().map(|list| {
            let cells = known
                .entry
                .into_iter()
                .flat_map(|entry| entry.cells())
                .chain(std::iter::repeat(""));
            let status = if known.entry.is_some() {
                "✓ Found"
            } else {
                "⚠ Unexpected"
            };
            [status]
                .into_iter()
                .chain(cells)
                .take(1 + list.columns().len())
                .map(cell)
                .collect::<Vec<_>>()
        });
        Some((
            known.row.clone(),
            known.identity.map(String::from).or(text),
            listed,
        ))
    })?;
    let epc = first.latest.epc;
    let first_seen = clock(first.first_seen);
    let row = Memo::new(move |_| {
        inventory.read(|stock| {
            stock
                .tag(position)
                .map_or_else(|| first.clone(), |known| known.row.clone())
        })
    });
    let live = move |class: &'static str, text: fn(&Row) -> Option<String>| view! { <td class=class>{move || row.with(text)}</td> };
    let level = Signal::derive(move || row.read().latest.rssi.map(|level| level.value()));
    let name = if epc.is_empty() {
        "Empty EPC".into()
    } else {
        epc.to_string()
    };
    let is_quiet =
        move || Timestamp(row.read().last_seen.0 + QUIET_AFTER_MS) < inventory.painted.get();
    let view = view! {
        <tr class:quiet=is_quiet>
            <td><a href=move || row.with(memory_link) aria-label=name>{hex_words(&epc.to_string())}</a></td>
            {listed}
            <td class="identity">{identity}</td>
            {live("number", |row| Some(row.reads.to_string()))}
            <td class="number">{move || level.get().map(|level| format!("{level:.0}"))}{meter(level)}<a href=Route::Locate(epc).href()>"Locate"</a></td>
            {live("number", |row| Some(row.latest.antenna.to_string()))}
            {live("number", |row| Some(format!("{:.2}", row.latest.frequency?.mhz())))}
            <td>{first_seen}</td>
            {live("", |row| Some(clock(row.last_seen)))}
            {live("hex", |row| Some(row.latest.pc.map_or("6B".into(), |pc| pc.to_string())))}
            {live("hex", |row| Some(hex::grouped(row.latest.tid?.as_bytes(), 2)))}
        </tr>
    };
    Some(view.into_any())
}

fn missing(inventory: &'static Inventory, position: u32) -> Option<AnyView> {
    let entry = inventory.peek(|stock| stock.list()?.entries().get(position as usize).cloned())?;
    let key = match &entry.key {
        Key::Epc(epc) => {
            view! { <a href=Route::Locate(*epc).href() title="Locate">{hex_words(&epc.to_string())}</a> }.into_any()
        }
        Key::Identity(uri) => uri.clone().into_any(),
    };
    Some(view! { <tr><td>{key}</td>{cell(entry.row)}{entry.cells().map(cell).collect::<Vec<_>>()}</tr> }.into_any())
}

fn product(inventory: &'static Inventory, position: u32) -> Option<AnyView> {
    let cells = move || {
        let product = inventory
            .arranged
            .read()
            .products
            .get(position as usize)?
            .clone();
        Some([
            cell(product.gtin.unwrap_or("Not a trade item".into())),
            cell(product.tags),
            cell(product.reads),
        ])
    };
    Some(view! { <tr>{cells}</tr> }.into_any())
}
